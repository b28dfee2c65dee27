import { setImmediate as nextTurn } from 'node:timers/promises';
import type { NamedBatch } from '../../core/backend.js';
import { type Value, valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { convertPrecision, type Precision } from '../../core/time/precision.js';
import { FIRST_ROW_MS, ROW_COLUMN, type StoredTable } from '../../sql/bigobject/table.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { ROWS_PER_TURN } from './new-rows.js';
import type { Workspace } from './workspace.js';

/** Beyond this many characters of keys, the table's keys are read and compared here. */
const MAX_LISTED_LENGTH = 200_000;

/** A row whose key the table has takes that row's number, and so overwrites it. Any other takes the next. */
export async function numberRows(
  rows: NamedBatch,
  table: StoredTable,
  precision: Precision,
  workspace: Workspace,
): Promise<BigInt64Array> {
  const last = await workspace.value(`SELECT LAST_ROW(${quoteName(ROW_COLUMN)}) FROM ${table.sql}`);
  let next = last === null ? convertPrecision(FIRST_ROW_MS, 'ms', precision) : (last as bigint) + 1n;
  const numbers = new BigInt64Array(rows.rowCount);
  if (table.key.length === 0) return numbers.map(() => next++);

  const { keys, leading } = await keysOf(rows, table);
  const known = new Map<string, bigint | undefined>(keys.map((key) => [key, undefined]));
  if (last !== null && keys.length > 0) {
    const columns = [ROW_COLUMN, ...table.key].map(quoteName);
    const { pages } = await workspace.query({
      sql: `SELECT ${columns.join(', ')} FROM ${table.sql} ${narrowing(columns[1], leading)}`,
    });
    for await (const page of pages) {
      for (const [number, ...cells] of page) {
        const key = keyOf(cells);
        if (known.has(key)) known.set(key, number as bigint);
      }
    }
  }
  keys.forEach((key, row) => {
    numbers[row] = known.get(key) ?? next++;
    known.set(key, numbers[row]);
  });
  return numbers;
}

/** The key of each row, and the values of the key's first attribute. */
async function keysOf(rows: NamedBatch, table: StoredTable): Promise<{ keys: string[]; leading: Value[] }> {
  const indexes = table.key.map((name) => rows.fields.findIndex((field) => field.name === name));
  const keys: string[] = [];
  const leading: Value[] = [];
  for (let row = 0; row < rows.rowCount; row++) {
    const cells = indexes.map((index) =>
      index < 0 ? null : valueAt(rows.columns[index], rows.fields[index].type, row),
    );
    const missing = table.key[cells.indexOf(null)];
    if (missing !== undefined) {
      throw new SqlError('nullKey', `row ${row + 1}: \`${missing}\` is in the key, so it needs a value`);
    }
    keys.push(keyOf(cells));
    leading.push(cells[0]);
    if (keys.length % ROWS_PER_TURN === 0) await nextTurn();
  }
  return { keys, leading };
}

function keyOf(cells: readonly Value[]): string {
  const texts = cells.map((cell) => (cell instanceof Uint8Array ? Buffer.from(cell).toString('hex') : String(cell)));
  return texts.length === 1 ? texts[0] : JSON.stringify(texts);
}

/** A WHERE that admits at least the rows with these values. */
function narrowing(column: string, values: readonly Value[]): string {
  const isExact = (value: Value): boolean =>
    typeof value === 'bigint' || typeof value === 'string' || Number.isSafeInteger(value);
  if (!values.every(isExact)) return '';
  const spell = (value: Value): string => (typeof value === 'string' ? quoteString(value) : String(value));
  const list = values.length < MAX_LISTED_LENGTH ? [...new Set(values)].map(spell).join(',') : undefined;
  if (list !== undefined && list.length <= MAX_LISTED_LENGTH) return `WHERE ${column} IN (${list})`;
  if (typeof values[0] === 'string') return '';
  let least = values[0] as bigint;
  for (const value of values as bigint[]) if (value < least) least = value;
  return `WHERE ${column} >= ${least}`;
}
