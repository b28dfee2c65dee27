import type { TableDescription } from '../../core/table-description.js';
import { ToolFailure } from '../failure.js';
import { type Format, formatOfName } from '../formats.js';
import { startOf } from '../text-file.js';
import { openCsv } from './csv.js';
import { openJsonLines } from './json-lines.js';
import type { ImportOptions } from './options.js';
import { openParquet } from './parquet.js';
import type { Source } from './source.js';

const ZIP_OR_OLD_WORKBOOK = /^(?:504b0304|d0cf11e0)/;
const GZIP = /^1f8b/;

/** Opens a file in the format that the flag, its content or its name tells, and otherwise as CSV. */
export async function openSource(
  path: string,
  table: TableDescription | undefined,
  options: ImportOptions,
): Promise<Source> {
  const format = options.format ?? formatOfContent(await startOf(path)) ?? formatOfName(path);
  if (options.columns !== undefined && format !== undefined && format !== 'csv') {
    throw new ToolFailure('--columns is for CSV: this file names its own columns');
  }
  if (format === 'parquet') return openParquet(path);
  if (format === 'jsonl') return openJsonLines(path, options);
  return openCsv(path, table, options);
}

function formatOfContent(start: Buffer): Format | undefined {
  const magic = start.toString('hex', 0, 4);
  if (ZIP_OR_OLD_WORKBOOK.test(magic)) {
    throw new ToolFailure('the file is a workbook or a ZIP archive; save or unpack it as CSV');
  }
  if (GZIP.test(magic)) {
    throw new ToolFailure('the file is gzipped; pipe it in, as in: gunzip -c FILE | tidegate import -');
  }
  const text = start.toString('utf8', 0, 256);
  if (text.startsWith('PAR1')) return 'parquet';
  return /^\s*(\[\s*)?\{\s*"/.test(text) ? 'jsonl' : undefined;
}
