import { SqlError } from '../../core/errors.js';
import type { TableName } from '../parse/query-tree.js';
import { RESERVED_WORDS } from '../parse/reserved-words.js';
import type { Name } from '../parse/statement-tree.js';
import { unquoteString } from '../syntax/tokens.js';
import { BACKTICK, CLOSE, COMMA, isQuote, OPEN, POINT } from './characters.js';
import { Cursor } from './cursor.js';
import { type Literal, readLiteral, readRun } from './literal.js';

// Everything in grammars/tdengine-insert.ohm but the rows themselves.

/** `USING supertable (tags) TAGS (values) options`. */
export interface Using {
  readonly supertable: TableName;
  readonly tagNames: readonly Name[] | undefined;
  readonly tagValues: readonly Literal[];
  readonly ttlDays: bigint | undefined;
  readonly comment: string | undefined;
}

/** What an INSERT says of a table before its rows. */
export interface InsertTarget {
  readonly table: TableName;
  /** The same array as for the table before, where the list is written alike. */
  readonly columns: readonly Name[] | undefined;
  readonly using: Using | undefined;
  /** What follows at the cursor. */
  readonly source: 'rows' | 'query';
}

export interface SubtableCreation {
  readonly table: TableName;
  readonly ifNotExists: boolean;
  readonly using: Using;
}

/** Which of the scanner's statements this is, going by its first words. */
export function scannedKindOf(bytes: Buffer): 'insert' | 'createSubtables' | undefined {
  const cursor = new Cursor(bytes);
  try {
    if (cursor.isAt('insert') || cursor.isAt('import')) return 'insert';
    if (!cursor.takeWord('create') || !cursor.takeWord('table')) return undefined;
    takeIfNotExists(cursor);
    if (!cursor.isAt('using')) readTableName(cursor);
    return cursor.isAt('using') ? 'createSubtables' : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

/** The caller reads each target's rows from the cursor before it asks for the next. */
export function* readInsertTargets(cursor: Cursor): Generator<InsertTarget> {
  if (!cursor.takeWord('import')) cursor.expectWord('insert');
  cursor.expectWord('into');
  cursor.takesQuotedNames = true;
  const [columnLists, tagLists] = [new NameLists(cursor, 'a column name'), new NameLists(cursor, 'a tag name')];
  let isFirst = true;
  do {
    const table = readTableName(cursor);
    let columns = isFirst && startsQuery(cursor) ? undefined : columnLists.read();
    if (isFirst && startsQuery(cursor)) {
      yield { table, columns, using: undefined, source: 'query' };
      return;
    }
    let using: Using | undefined;
    if (!cursor.takeWord('values')) {
      if (cursor.takeWord('using')) {
        cursor.syntaxError = 'invalidInsert';
        using = readUsing(cursor, tagLists);
        columns ??= columnLists.read();
      }
      refuseFile(cursor);
      cursor.expectWord('values');
    }
    cursor.syntaxError = 'invalidInsert';
    yield { table, columns, using, source: 'rows' };
    isFirst = false;
  } while (!cursor.takeEnd());
}

export function* readSubtableCreations(cursor: Cursor): Generator<SubtableCreation> {
  cursor.expectWord('create');
  cursor.expectWord('table');
  const tagLists = new NameLists(cursor, 'a tag name');
  do {
    const ifNotExists = takeIfNotExists(cursor);
    if (cursor.isAt('using')) throw fileRefusal(cursor);
    const table = readTableName(cursor);
    const isBare = cursor.bytes[table.span.end - 1] !== BACKTICK;
    if (isBare && RESERVED_WORDS.has(table.name.toUpperCase())) {
      throw new SqlError('syntax', `\`${table.name}\` is a reserved word: write it in backticks`, table.span.start);
    }
    cursor.expectWord('using');
    yield { table, ifNotExists, using: readUsing(cursor, tagLists) };
  } while (!cursor.takeEnd());
}

function takeIfNotExists(cursor: Cursor): boolean {
  if (!cursor.takeWord('if')) return false;
  cursor.expectWord('not');
  cursor.expectWord('exists');
  return true;
}

function readTableName(cursor: Cursor): TableName {
  const first = cursor.readName('a table name');
  if (!cursor.take(POINT)) return { database: undefined, name: first.name, span: first.span };
  const { name, span } = cursor.readName('a table name');
  return { database: first.name, name, span: { start: first.span.start, end: span.end } };
}

function startsQuery(cursor: Cursor): boolean {
  const start = cursor.at;
  while (cursor.peek() === OPEN) cursor.at++;
  const isQuery = cursor.isAt('select');
  cursor.at = start;
  return isQuery;
}

function readUsing(cursor: Cursor, tagLists: NameLists): Using {
  const supertable = readTableName(cursor);
  const tagNames = tagLists.read();
  cursor.expectWord('tags');
  const tagValues = readList(cursor, () => readLiteral(cursor));
  let ttlDays: bigint | undefined;
  let comment: string | undefined;
  for (;;) {
    if (cursor.takeWord('ttl')) ttlDays = readDays(cursor);
    else if (cursor.takeWord('comment')) comment = readString(cursor);
    else return { supertable, tagNames, tagValues, ttlDays, comment };
  }
}

function readDays(cursor: Cursor): bigint {
  cursor.peek();
  const start = cursor.at;
  const digits = readRun(cursor, start);
  if (/^\d+$/.test(digits)) return BigInt(digits);
  cursor.at = start;
  throw cursor.unexpected('a number of days');
}

function readString(cursor: Cursor): string {
  if (!isQuote(cursor.peek())) throw cursor.unexpected('a string');
  return unquoteString(cursor.readQuoted());
}

function readList<Item>(cursor: Cursor, readItem: () => Item): Item[] {
  cursor.expect(OPEN);
  const items = [readItem()];
  while (cursor.take(COMMA)) items.push(readItem());
  if (!cursor.take(CLOSE)) throw cursor.unexpected('"," or ")"');
  return items;
}

function refuseFile(cursor: Cursor): void {
  if (cursor.isAt('file')) throw fileRefusal(cursor);
}

/** Whoever may write a table could otherwise read any file of the server's. */
function fileRefusal(cursor: Cursor): SqlError {
  const message = "FILE is not supported: a statement never reads the server's files. Send the values themselves";
  return new SqlError('notSupported', message, cursor.at);
}

/** Reads lists of names in brackets. A statement tends to repeat one list for each of its tables. */
class NameLists {
  #last: { readonly names: readonly Name[]; readonly start: number; readonly end: number } | undefined;

  constructor(
    readonly cursor: Cursor,
    readonly what: string,
  ) {}

  read(): readonly Name[] | undefined {
    const { cursor } = this;
    if (cursor.peek() !== OPEN) return undefined;
    const { bytes, at: start } = cursor;
    if (this.#last !== undefined) {
      const end = start + this.#last.end - this.#last.start;
      if (end <= bytes.length && bytes.compare(bytes, this.#last.start, this.#last.end, start, end) === 0) {
        cursor.at = end;
        return this.#last.names;
      }
    }
    const names = readList(cursor, () => cursor.readName(this.what));
    this.#last = { names, start, end: cursor.at };
    return names;
  }
}
