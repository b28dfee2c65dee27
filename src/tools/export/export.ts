import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Client } from '../../client/client.js';
import type { ResultSet } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import { Zone } from '../../core/time/zone.js';
import { isText } from '../../core/types.js';
import { spellerOf } from '../cell-text.js';
import { checkComplete } from '../completeness.js';
import { ToolFailure } from '../failure.js';
import type { Format } from '../formats.js';
import { type Advance, counted, type Reporter } from '../progress.js';
import { withScratchFile } from '../scratch-file.js';
import { convertToParquet } from './parquet.js';
import { replacing } from './replacing.js';
import { type Selection, selectionOf } from './selection.js';
import { csvFormat, jsonLinesFormat } from './text-formats.js';

export interface ExportOptions {
  /** Standard output, if there is none. */
  readonly output?: string | undefined;
  readonly format: Format;
  readonly spreadsheet?: boolean | undefined;
  readonly zone: Zone;
}

/** Writes a table, or the result of a query, to a file. */
export async function exportRows(
  client: Client,
  what: string,
  options: ExportOptions,
  reporter: Reporter,
): Promise<void> {
  const { output, format } = options;
  if (format === 'parquet' && output === undefined) {
    throw new ToolFailure('Parquet needs a file: name one with --output');
  }
  if (format !== 'csv' && options.spreadsheet) throw new ToolFailure('--spreadsheet is for CSV');
  const selection = await selectionOf(client, what);
  const result = await client.query(selection.query);
  if (output === undefined) return pipeline(linesOf(result, selection, options), process.stdout, { end: false });

  let rowCount = 0;
  const write = (advance?: Advance): Promise<void> =>
    replacing(output, (path) =>
      writeFile(path, result, selection, options, (rows) => {
        rowCount += rows;
        advance?.(rows);
      }),
    );
  await (selection.rowCount === undefined ? write() : reporter.during('Exporting', selection.rowCount, write));
  reporter.say(`Exported ${counted(rowCount, 'row')} to ${output}`);
}

function writeFile(
  path: string,
  result: ResultSet,
  selection: Selection,
  options: ExportOptions,
  advance: Advance,
): Promise<void> {
  if (options.format !== 'parquet') {
    return pipeline(linesOf(result, selection, options, advance), createWriteStream(path));
  }
  const { columns, precision } = result;
  return withScratchFile(async (csv) => {
    await writeFile(csv, result, selection, { format: 'csv', zone: Zone.UTC }, advance);
    await convertToParquet(csv, path, columns, selection.schema ?? { columns, tags: [], keyLength: 1, precision });
  });
}

async function* linesOf(
  result: ResultSet,
  selection: Selection,
  options: ExportOptions,
  advance?: Advance,
): AsyncGenerator<string> {
  const { columns } = result;
  const repeated = columns.find(({ name }, index) => columns.findIndex((column) => column.name === name) < index);
  if (repeated !== undefined) throw new ToolFailure(`two columns are called ${repeated.name}; rename one with AS`);
  const format =
    options.format === 'jsonl' ? jsonLinesFormat(columns) : csvFormat(columns, options.spreadsheet === true);
  const spell = spellerOf(result, { zone: options.zone, style: 'rfc3339' });

  yield format.opening;
  let rowCount = 0;
  for await (const batch of result.batches) {
    checkIsUnicode(result, batch);
    yield spell(batch).map(format.line).join('');
    rowCount += batch.rowCount;
    advance?.(batch.rowCount);
  }
  checkComplete('row', 'the table', selection.rowCount ?? 0, rowCount);
}

/** TDengine lets a VARCHAR hold any bytes, which a file of text would have to change. */
export function checkIsUnicode({ columns }: ResultSet, batch: Batch): void {
  batch.columns.forEach((vector, index) => {
    const { name, type } = columns[index];
    if (vector.kind !== 'bytes' || !isText(type) || isUtf8(vector.bytes)) return;
    throw new ToolFailure(`${name} holds text that is not UTF-8; export a query that casts it to VARBINARY`);
  });
}
