import type { NamedBatch, TableWrite } from '../core/backend.js';
import { quoteName } from '../sql/names.js';
import { type ByteText, bytesOf, byteTextOf, literalWritersOf, tupleOf } from './literals.js';
import { qualifiedName } from './schema.js';

/** Half of TDengine's limit. Longer statements load no faster, and take longer to build without a pause. */
const STATEMENT_BYTES = 512 * 1024;
const OPENING = 'INSERT INTO';

/** The rows of one table: what precedes them, and which they are. */
interface Clause {
  readonly head: ByteText;
  readonly rows: Iterable<number>;
}

/** The INSERT statements that store the writes. Rows of one table keep their order. */
export function* insertsOf(writes: readonly TableWrite[]): Generator<Buffer> {
  let text = OPENING;
  for (const write of writes) {
    const writers = literalWritersOf(write.rows);
    for (const { head, rows } of clausesOf(write)) {
      let lead = head;
      for (const row of rows) {
        const tuple = tupleOf(writers, row);
        if (text !== OPENING && text.length + lead.length + tuple.length > STATEMENT_BYTES) {
          yield bytesOf(text);
          [text, lead] = [OPENING, head];
        }
        text += lead + tuple;
        lead = '';
      }
    }
  }
  if (text !== OPENING) yield bytesOf(text);
}

/** `` (`a`,`b`) `` */
export function nameListOf({ fields }: Pick<NamedBatch, 'fields'>): ByteText {
  return byteTextOf(`(${fields.map(({ name }) => quoteName(name)).join(',')})`);
}

function* clausesOf({ database, table, rows, subtables }: TableWrite): Generator<Clause> {
  const nameOf = (name: string): ByteText => byteTextOf(qualifiedName(database, name));
  const values = `${nameListOf(rows)} VALUES `;
  if (subtables === undefined) {
    yield { head: ` ${nameOf(table)} ${values}`, rows: new Uint8Array(rows.rowCount).keys() };
    return;
  }
  const { names, tags, ofRow, ttlDays } = subtables;
  const using = `USING ${nameOf(table)} ${nameListOf(tags)} TAGS`;
  const tagWriters = literalWritersOf(tags);
  const ttl = ttlDays ? `TTL ${ttlDays} ` : '';
  for (const [subtable, itsRows] of rowsByIndex(ofRow)) {
    yield {
      head: ` ${nameOf(names[subtable])} ${using} ${tupleOf(tagWriters, subtable)} ${ttl}${values}`,
      rows: itsRows,
    };
  }
}

function rowsByIndex(ofRow: Uint32Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  ofRow.forEach((index, row) => {
    const rows = groups.get(index);
    if (rows === undefined) groups.set(index, [row]);
    else rows.push(row);
  });
  return groups;
}
