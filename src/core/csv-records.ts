import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { SqlError } from './errors.js';

export interface CsvRecord {
  /** Where it starts, from 1. */
  readonly line: number;
  readonly cells: readonly (string | null)[];
}

export interface CsvDialect {
  readonly delimiter: string;
  /** Whether blanks around a field are dropped. Those inside quotes never are. */
  readonly trim: boolean;
  /** Whether the word NULL is no value, unless it is in quotes. */
  readonly hasNullWord?: boolean;
}

type BareCell = (field: string) => string | null;

/** Bounds the memory that a quote which is never closed can take. */
const MAX_RECORD_CHARACTERS = 32 * 1024 * 1024;
const LINE_ENDS = ['\r\n', '\n', '\r'];
const LINE_BREAK = /\r\n?|\n/g;

export const isNullWord = (field: string): boolean => field.length === 4 && field.toUpperCase() === 'NULL';

/** Every record that is not blank, of any length. An empty field is NULL unless it is in quotes. */
export async function* csvRecordsOf(
  text: Iterable<string> | AsyncIterable<string>,
  { hasNullWord, ...dialect }: CsvDialect,
): AsyncGenerator<CsvRecord> {
  const options: Options = {
    ...dialect,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_RECORD_CHARACTERS,
  };
  // Records are taken as the parser makes them: read as a stream, it would drop those before a fault.
  const ready: CsvRecord[] = [];
  let line = 1;
  const bareCell: BareCell = (field) => (field === '' || (hasNullWord && isNullWord(field)) ? null : field);
  const take = ({ record, raw }: { record: string[]; raw: string }): void => {
    if (record.some((field) => field !== '')) {
      const cells = record.map(bareCell);
      const mayBeQuoted = cells.some((cell, index) => cell === null && raw.includes(`"${record[index]}"`));
      ready.push({ line, cells: mayBeQuoted ? cellsWithQuoting(raw, options, bareCell) : cells });
    }
    line += Math.max(1, raw.match(LINE_BREAK)?.length ?? 0);
  };
  const parser = parse({ ...options, raw: true, on_record: take as unknown as Options['on_record'] });
  // A fault reaches the callback of the write that caused it.
  parser.on('error', () => {});

  for await (const piece of endedByUndefined(text)) {
    const fault = await new Promise((done) =>
      piece === undefined ? parser.end(done as () => void) : parser.write(piece, done),
    );
    yield* ready.splice(0);
    if (fault) throw fault instanceof CsvError ? refusalOf(fault, line) : fault;
  }
}

async function* endedByUndefined<T>(items: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T | undefined> {
  yield* items;
  yield undefined;
}

function refusalOf({ code, column }: CsvError, line: number): SqlError {
  const isUnclosed = code === 'CSV_QUOTE_NOT_CLOSED' || code === 'CSV_MAX_RECORD_SIZE';
  const place = typeof column === 'number' ? `line ${line}, column ${column + 1}` : `line ${line}`;
  const reason = isUnclosed ? 'a quote is never closed' : 'text follows a closing quote';
  return new SqlError('lineSyntax', `${place}: ${reason}`);
}

/** Asking the parser which fields were quoted makes it several times slower, so only the few rows that need it ask. */
function cellsWithQuoting(raw: string, options: Options, bareCell: BareCell): (string | null)[] {
  const cast = (field: string, { quoting }: { quoting: boolean }): string | null => (quoting ? field : bareCell(field));
  return parseAtOnce(raw, { ...options, cast, skip_empty_lines: true })[0];
}
