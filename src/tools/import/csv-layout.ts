import { SqlError } from '../../core/errors.js';
import type { TableDescription } from '../../core/table-description.js';
import { ToolFailure } from '../failure.js';
import { SUBTABLE_COLUMN } from '../formats.js';
import { type Dialect, recordsOf } from './csv-dialect.js';
import { writtenTimeOf } from './dates.js';
import { DECIMAL_MARKS, plainNumberOf } from './numbers.js';
import type { ImportOptions } from './options.js';
import { isNameOfTime, looseName, type SourceRecord } from './source.js';

/** Where the table is in a CSV file. */
export interface Layout {
  readonly delimiter: string;
  readonly header: SourceRecord | undefined;
  /** From the first row of data on. */
  readonly sample: readonly SourceRecord[];
  /** The lines before the data that are neither blank nor the header: a title, or a row of units. */
  readonly passedOver: readonly number[];
}

/** Between equals the earlier wins: a comma may also be a decimal mark, which the others never are. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_RECORDS = 300;
/** Excel's way to name the delimiter, on a first line of its own. */
const DELIMITER_LINE = /^"?sep=(.)"?\r?\n/i;

/** `start` is the start of the file. `table` is given if it exists. A `headerLine` of 0 means none. */
export async function layoutOf(
  start: string,
  table: TableDescription | undefined,
  given: ImportOptions,
): Promise<Layout> {
  const named = given.delimiter ?? DELIMITER_LINE.exec(start)?.[1];
  const delimiters = named === undefined ? DELIMITERS : [named];
  const candidates = await Promise.all(delimiters.map((each) => sampleOf(start, { ...given, delimiter: each })));
  const { delimiter, records } = candidates.reduce((best, next) => (next.score > best.score ? next : best));
  const { headerLine } = given;
  const header = headerLine === undefined ? headerOf(records, table) : records.find(({ line }) => line === headerLine);
  if (header === undefined && headerLine) {
    throw new ToolFailure(`line ${headerLine} is blank or missing, so it is no header`);
  }

  const after = records.filter(({ line }) => line > (header?.line ?? 0));
  const mayHaveUnits = headerLine === undefined && header !== undefined && !listsSubtables(header, table);
  const hasUnits = mayHaveUnits && after.length > 1 && isRowOfUnits(after[0]);
  const sample = hasUnits ? after.slice(1) : after;
  const passedOver = records.filter((record) => record !== header && !sample.includes(record)).map(({ line }) => line);
  return { delimiter, header, sample, passedOver };
}

interface Sample {
  readonly delimiter: string;
  readonly records: readonly SourceRecord[];
  /** The right delimiter splits most lines into equally many fields, and leaves dates and numbers whole. */
  readonly score: number;
}

async function sampleOf(start: string, dialect: Dialect): Promise<Sample> {
  const { delimiter } = dialect;
  const records: SourceRecord[] = [];
  try {
    for await (const record of recordsOf(start.match(/.{1,4096}/gsu) ?? [], dialect)) {
      if (records.push(record) === SAMPLE_RECORDS) break;
    }
  } catch (error) {
    // The start may end inside quotes. A real fault is met again when the whole file is read.
    if (!(error instanceof SqlError)) throw error;
  }
  const width = commonest(records.map(({ cells }) => cells.length));
  const regular = width === 1 ? [] : records.filter(({ cells }) => cells.length === width);
  return { delimiter, records, score: regular.length + regular.filter(({ cells }) => cells.some(isValue)).length };
}

/** Of the rows above the data, the one that looks most like names. Between equals, the nearest to the data. */
function headerOf(records: readonly SourceRecord[], table: TableDescription | undefined): SourceRecord | undefined {
  const ofSubtables = records.find((record) => listsSubtables(record, table));
  if (ofSubtables !== undefined) return ofSubtables;
  const known = looseNamesOf(table);
  const dateColumns = records.map(({ cells }) => cells.findIndex(isDate));
  const laterHalf = dateColumns.slice(-Math.ceil(dateColumns.length / 2));
  const timeColumn = commonest(laterHalf) ?? -1;
  const isData = ({ cells }: SourceRecord): boolean =>
    timeColumn >= 0 ? isDate(cells[timeColumn]) : cells.some(isValue);
  // A date alone is not the start of the data: a title may have one, as in "Exported, 2024-05-01".
  const start = records.findIndex(
    (record, index) => isData(record) && !records.slice(index + 1, index + 3).some(isRowOfNames),
  );

  const hasKnownName = ({ cells }: SourceRecord): boolean => cells.some((cell) => known.has(looseName(cell ?? '')));
  // A supertable's file must name a tag. Without that, rows of words are subtables and no header.
  if (table?.tags.length && !records.some(hasKnownName) && timeColumn < 0) return undefined;

  const scoreOf = ({ cells }: SourceRecord): number => {
    const names = cells.filter((cell) => cell !== null);
    const recognised = names.filter((name) => known.has(looseName(name))).length;
    return 4 * names.length + 2 * recognised + Number(names.some(isNameOfTime));
  };
  const hasWords = (record: SourceRecord): boolean =>
    !isData(record) && record.cells.some((cell) => cell && !isValue(cell));
  const candidates = records.slice(0, start < 0 ? undefined : start).filter(hasWords);
  const wordsOnly = candidates.filter(({ cells }) => !cells.some(isValue));
  const likely = wordsOnly.some(isRowOfNames) ? wordsOnly : candidates;
  const best = likely.toSorted((a, b) => scoreOf(a) - scoreOf(b)).at(-1);
  // Files that were joined end to end repeat their header, and the data starts after the first.
  return likely.find(({ cells }) => String(cells) === String(best?.cells));
}

export function looseNamesOf(table: TableDescription | undefined): Set<string> {
  return new Set([...(table?.columns ?? []), ...(table?.tags ?? [])].map(({ name }) => looseName(name)));
}

/** Whether it is the header of a file of names and tags, whose rows may be all words. */
function listsSubtables({ cells }: SourceRecord, table: TableDescription | undefined): boolean {
  const names = cells.filter((cell) => cell !== null).map(looseName);
  const isColumn = (name: string): boolean => table?.columns.some((column) => looseName(column.name) === name) ?? true;
  const isTag = (name: string): boolean => table?.tags.some((tag) => looseName(tag.name) === name) ?? false;
  return (
    names.includes(SUBTABLE_COLUMN) && !names.some((name) => isColumn(name) || (isNameOfTime(name) && !isTag(name)))
  );
}

function isRowOfNames({ cells }: SourceRecord): boolean {
  return (
    !cells.some(isValue) &&
    cells.some((cell) => cell !== null && isNameOfTime(cell)) &&
    cells.filter(Boolean).length > 1
  );
}

function isRowOfUnits({ cells }: SourceRecord): boolean {
  return !cells.some((cell) => isValue(cell) || /\d\d/.test(cell ?? ''));
}

function isDate(cell: string | null | undefined): boolean {
  return typeof cell === 'string' && writtenTimeOf(cell) !== undefined;
}

export function isValue(cell: string | null): boolean {
  if (cell === null) return false;
  return isDate(cell) || DECIMAL_MARKS.some((mark) => plainNumberOf(cell, mark) !== undefined);
}

function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || b - a).at(0)?.[0];
}
