import { isUtf8 } from 'node:buffer';
import type { Value } from '../../core/batch.js';
import { SqlError, withPosition } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/schema.js';
import type { Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { scannedKindOf } from '../../sql/insert/clauses.js';
import { Cursor, END } from '../../sql/insert/cursor.js';
import { readLiteral } from '../../sql/insert/literal.js';
import { Clock } from '../../sql/insert/timestamps.js';
import type { StatementContext } from '../context.js';
import { planCreateSubtables } from './create-subtables.js';
import type { QueryInsert } from './insert-query.js';
import { planInsert } from './insert-rows.js';
import { tagValueOf } from './tags.js';

export { insertQuery } from './insert-query.js';
export { writeTables } from './write-tables.js';

/** INSERT and CREATE TABLE … USING carry bulk data, so they are scanned as bytes and never parsed into a tree. */
export function isScannedStatement(bytes: Buffer): boolean {
  return scannedKindOf(bytes) !== undefined;
}

/** Resolves to the number of rows affected; or for an INSERT … SELECT, to the query that has yet to run. */
export async function runScannedStatement(bytes: Buffer, context: StatementContext): Promise<number | QueryInsert> {
  if (!isUtf8(bytes)) throw new SqlError('invalidEncoding', 'the statement is not valid UTF-8');
  const planner = scannedKindOf(bytes) === 'insert' ? planInsert : planCreateSubtables;
  const plan = await context.store.commit(() => locatingErrors(bytes, () => planner(new Cursor(bytes), context)));
  return 'query' in plan ? plan.query : plan.rowCount;
}

/** Reads the text of one literal as INSERT would read it into the tag. */
export function readTagValue(literal: string, tag: ColumnSchema, precision: Precision, zone: Zone): Value {
  const cursor = new Cursor(Buffer.from(literal));
  try {
    const value = readLiteral(cursor);
    if (cursor.peek() !== END) throw cursor.unexpected('a single value');
    return tagValueOf(value, tag, new Clock(precision, zone));
  } catch (error) {
    // An offset into the literal would be taken for one into its statement.
    throw error instanceof SqlError ? new SqlError(error.code, error.message) : error;
  }
}

function locatingErrors<Result>(bytes: Buffer, scan: () => Result): Result {
  try {
    return scan();
  } catch (error) {
    if (!(error instanceof SqlError) || error.offset === undefined) throw error;
    const before = bytes.toString('utf8', 0, error.offset);
    throw withPosition(new SqlError(error.code, error.message, before.length), before);
  }
}
