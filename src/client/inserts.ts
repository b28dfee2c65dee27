import type { NamedBatch, TableWrite } from '../core/backend.js';
import { quoteName } from '../sql/names.js';
import { type ByteText, bytesOf, byteTextOf, type LiteralWriter, literalWritersOf, tupleOf } from './literals.js';
import { qualifiedName } from './names.js';

/** Half of TDengine's limit. Longer statements load no faster, and take longer to build without a pause. */
const STATEMENT_BYTES = 512 * 1024;

/** What a statement says of one table: a head, and then some rows of a batch. */
export interface Clause {
  readonly head: ByteText;
  readonly writers: readonly LiteralWriter[];
  readonly rows: Iterable<number>;
  /** Follows each row. */
  readonly tail?: ByteText | undefined;
}

/** The INSERT statements that store the writes. Rows of one table keep their order. */
export function insertsOf(writes: readonly TableWrite[]): Generator<Buffer> {
  return statementsOf('INSERT INTO', clausesOf(writes));
}

/** Fills statements with clauses. One whose rows do not fit is continued in the next statement. */
export function* statementsOf(opening: string, clauses: Iterable<Clause>): Generator<Buffer> {
  let text = '';
  for (const { head, writers, rows, tail = '' } of clauses) {
    let lead = ` ${head} `;
    for (const row of rows) {
      const tuple = tupleOf(writers, row) + tail;
      if (text !== '' && text.length + lead.length + tuple.length > STATEMENT_BYTES) {
        yield bytesOf(opening + text);
        [text, lead] = ['', ` ${head} `];
      }
      text += lead + tuple;
      lead = '';
    }
  }
  if (text !== '') yield bytesOf(opening + text);
}

/** For each value in `keys`, the rows that have it. */
export function rowsByKey(keys: Uint32Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  keys.forEach((key, row) => {
    const rows = groups.get(key);
    if (rows === undefined) groups.set(key, [row]);
    else rows.push(row);
  });
  return groups;
}

function* clausesOf(writes: readonly TableWrite[]): Generator<Clause> {
  for (const { database, table, rows, subtables } of writes) {
    const nameOf = (name: string): ByteText => byteTextOf(qualifiedName(database, name));
    const values = `${nameListOf(rows)} VALUES`;
    const writers = literalWritersOf(rows);
    if (subtables === undefined) {
      yield { head: `${nameOf(table)} ${values}`, writers, rows: new Uint8Array(rows.rowCount).keys() };
      continue;
    }
    const { names, tags, ofRow, ttlDays } = subtables;
    const using = `USING ${nameOf(table)} ${nameListOf(tags)} TAGS`;
    const tagWriters = literalWritersOf(tags);
    const ttl = ttlDays ? ` TTL ${ttlDays}` : '';
    for (const [subtable, itsRows] of rowsByKey(ofRow)) {
      const head = `${nameOf(names[subtable])} ${using} ${tupleOf(tagWriters, subtable)}${ttl} ${values}`;
      yield { head, writers, rows: itsRows };
    }
  }
}

export function nameListOf({ fields }: NamedBatch): ByteText {
  return byteTextOf(`(${fields.map(({ name }) => quoteName(name)).join(',')})`);
}
