import type { Backend, Session } from '../../core/backend.js';
import { type Value, valueAt } from '../../core/batch.js';
import { ErrorCode, type ErrorName, SqlError } from '../../core/errors.js';
import { quoteName } from '../../sql/names.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';

/** Whose data is written, and where. */
export interface Destination {
  readonly backend: Backend;
  readonly session: Session;
  readonly database: string;
  /** Creates a missing database. */
  readonly autoCreateDatabase?: boolean;
  /** Of the subtables that are created. */
  readonly ttlDays?: number;
}

export function qualifiedName({ database }: Destination, table: string): string {
  return `${quoteName(database)}.${quoteName(table)}`;
}

/** Runs a statement whose answer is small. */
export async function rowsOf({ backend, session }: Destination, statement: string): Promise<Value[][]> {
  const outcome = await backend.run(Buffer.from(statement), session);
  const rows: Value[][] = [];
  if (outcome.kind !== 'rows') return rows;
  for await (const { rowCount, columns } of outcome.batches) {
    for (let row = 0; row < rowCount; row++) {
      rows.push(columns.map((vector, index) => valueAt(vector, outcome.columns[index].type, row)));
    }
  }
  return rows;
}

export function isAnyOf(error: unknown, reasons: readonly ErrorName[]): error is SqlError {
  return error instanceof SqlError && reasons.some((reason) => ErrorCode[reason] === error.code);
}

export function isMissingTable(error: unknown): boolean {
  return isAnyOf(error, ['tableNotFound', 'supertableNotFound', 'tableLookupFailed']);
}

/** A URL may spell a database in capitals, as a statement may. One that is still missing is created, if allowed. */
export async function inDatabase<Result>(
  given: Destination,
  work: (found: Destination) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(given);
  } catch (error) {
    if (!isAnyOf(error, ['databaseNotFound'])) throw error;
    const database = lowerAscii(given.database);
    if (database !== given.database) return inDatabase({ ...given, database }, work);
    if (!given.autoCreateDatabase) throw error;
    await rowsOf(given, `CREATE DATABASE IF NOT EXISTS ${quoteName(database)} PRECISION 'ns'`);
    return work(given);
  }
}
