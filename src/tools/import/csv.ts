import { stat } from 'node:fs/promises';
import { isGuarded } from '../../core/formula-guard.js';
import type { TableDescription } from '../../core/table-description.js';
import type { TextRow } from '../cell-text.js';
import { encodingOf } from '../encoding.js';
import { ToolFailure } from '../failure.js';
import { type Advance, counted } from '../progress.js';
import { type Encoding, textOf } from '../text-file.js';
import { recordsOf } from './csv-dialect.js';
import { type Layout, layoutOf, looseNamesOf } from './csv-layout.js';
import { isClock, writtenTimeOf } from './dates.js';
import type { ImportOptions } from './options.js';
import { quotingOf } from './quoting.js';
import { looseName, type Source, type SourceRecord } from './source.js';

const SAMPLE_CHARACTERS = 256 * 1024;

export async function openCsv(
  path: string,
  table: TableDescription | undefined,
  options: ImportOptions,
): Promise<Source> {
  const encoding = await encodingOf(path, options.encoding);
  const start = await startOfText(path, encoding);
  const quoting = await quotingOf(() => textOf(path, encoding), await layoutOf(start, table, options), options);
  const layout = await layoutOf(start, table, { ...options, quotes: quoting.quotes });
  const { delimiter, header, sample, passedOver } = layout;
  const width = header === undefined ? (sample.at(0)?.cells.length ?? 0) : widthOf(header, sample);
  const clock = clockColumnOf(layout, looseNamesOf(table));
  const unguarded = (cell: string | null): string | null => (cell !== null && isGuarded(cell) ? cell.slice(1) : cell);
  const tidy = (cells: TextRow): TextRow => (options.spreadsheet ? cells.map(unguarded) : cells);

  const names = options.columns ?? (header && tidy(header.cells));
  if (options.columns !== undefined && options.columns.length !== width) {
    throw new ToolFailure(`--columns has ${counted(options.columns.length, 'name')}, and the file has ${width}`);
  }
  const fields = Array.from({ length: width }, (_, index) => ({
    name: names && (names[index] || `column${index + 1}`),
  }));
  const lastLineAbove = Math.max(header?.line ?? 0, ...passedOver);
  const skipped = `Passed over line ${passedOver.join(', ')}, taking line ${header?.line} for the header (see --header-line).`;

  async function* records(advance: Advance): AsyncGenerator<SourceRecord> {
    const dialect = { ...options, delimiter, quotes: quoting.quotes };
    for await (const record of recordsOf(textOf(path, encoding, advance), dialect)) {
      const { line, cells } = record;
      // Files that were joined end to end repeat their header.
      if (line <= lastLineAbove || header?.cells.every((name, index) => name === cells[index])) continue;
      checkWidth(record, width, delimiter);
      yield { line, cells: tidy(clock === undefined ? cells : withClockJoined(cells, clock)) };
    }
  }

  return {
    fields: fields.filter((_, index) => index !== clock),
    unit: 'line',
    size: (await stat(path)).size,
    // Semicolons are how spreadsheets save where the comma is the decimal mark, and the point groups thousands.
    usualMark: delimiter === ';' ? undefined : 'point',
    notices: [encoding.notice ?? [], passedOver.length > 0 ? skipped : [], quoting.notices].flat(),
    records,
  };
}

async function startOfText(path: string, encoding: Encoding): Promise<string> {
  let start = '';
  for await (const text of textOf(path, encoding)) {
    start += text;
    if (start.length >= SAMPLE_CHARACTERS) return start.slice(0, start.lastIndexOf('\n') + 1) || start;
  }
  return start;
}

/** A spreadsheet may save columns that were once used, with neither a name nor a value. */
function widthOf(header: SourceRecord, sample: readonly SourceRecord[]): number {
  const isUsed = (name: string | null, index: number): boolean =>
    Boolean(name) || sample.some(({ cells }) => cells[index]);
  return header.cells.findLastIndex(isUsed) + 1;
}

function checkWidth({ line, cells }: SourceRecord, width: number, delimiter: string): void {
  if (cells.length === width || (cells.length > width && !cells.slice(width).some(Boolean))) return;
  const count = `${cells.length} ${cells.length === 1 ? 'field' : 'fields'}`;
  const hint = cells.length > width ? `; a value that contains ${JSON.stringify(delimiter)} needs quotes` : '';
  throw new ToolFailure(`line ${line} has ${count} where the others have ${width}${hint}`);
}

/** Loggers often write the time of day in a column of its own, after the date. */
function clockColumnOf({ header, sample }: Layout, knownNames: ReadonlySet<string>): number | undefined {
  const cells = sample.at(0)?.cells ?? [];
  const isBareDate = (cell: string | null | undefined): boolean =>
    !!cell && !cell.includes(':') && !!writtenTimeOf(cell);
  const index = cells.findIndex((cell, index) => cell !== null && isClock(cell) && isBareDate(cells[index - 1]));
  const isKnown = (name: string | null | undefined): boolean => knownNames.has(looseName(name ?? ''));
  const tableHasBoth = isKnown(header?.cells[index]) && isKnown(header?.cells[index - 1]);
  return index < 0 || tableHasBoth ? undefined : index;
}

function withClockJoined(cells: TextRow, clock: number): TextRow {
  return cells.toSpliced(clock - 1, 2, `${cells[clock - 1] ?? ''} ${cells[clock] ?? '(no time)'}`);
}
