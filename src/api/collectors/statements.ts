import type { Backend, ResultColumn, ResultSet, Session } from '../../core/backend.js';
import { type Batch, type Value, valueAt } from '../../core/batch.js';
import { ErrorCode, type ErrorName, SqlError } from '../../core/errors.js';
import type { Precision } from '../../core/time/precision.js';
import type { DataType } from '../../core/types.js';
import { quoteName, quoteString } from '../../sql/names.js';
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
  for await (const batch of outcome.batches) {
    for (const cells of cellsOf(batch, outcome.columns)) rows.push(cells);
  }
  return rows;
}

/** Starts a query. */
export async function resultOf({ backend, session }: Destination, query: string): Promise<ResultSet> {
  const outcome = await backend.run(Buffer.from(query), session);
  if (outcome.kind !== 'rows') throw new Error('a query gave no result');
  return outcome;
}

export function cellsOf({ rowCount, columns: vectors }: Batch, columns: readonly ResultColumn[]): Value[][] {
  return Array.from({ length: rowCount }, (_, row) => {
    return vectors.map((vector, index) => valueAt(vector, columns[index].type, row));
  });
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

export async function precisionOf(destination: Destination): Promise<Precision> {
  const { database } = destination;
  const query = `SELECT \`precision\` FROM information_schema.ins_databases WHERE name = ${quoteString(database)}`;
  const precision = (await rowsOf(destination, query)).at(0)?.[0];
  if (precision === 'ms' || precision === 'us' || precision === 'ns') return precision;
  throw new SqlError('databaseNotFound', `there is no database ${quoteName(database)} that holds tables`);
}

/** TDengine's longest KEEP. */
export const KEEP_FOREVER_DAYS = 365_000;

/** Creates the database so that nothing in it expires. It looks first: a user may be let into one, but not create any. */
export async function createIfMissing(destination: Destination): Promise<void> {
  const database = quoteName(destination.database);
  try {
    await rowsOf(destination, `USE ${database}`);
  } catch (error) {
    if (!isAnyOf(error, ['databaseNotFound'])) throw error;
    await rowsOf(destination, `CREATE DATABASE IF NOT EXISTS ${database} KEEP ${KEEP_FOREVER_DAYS}`);
  }
}

/** Whether a failure says only that a database or a table is not there. */
export function isMissing(error: unknown): boolean {
  return isMissingTable(error) || isAnyOf(error, ['databaseNotFound', 'invalidName']);
}

/** Undefined when there is no such table. */
export async function storedColumnsOf(
  destination: Destination,
  name: string,
): Promise<(ResultColumn & { isTag: boolean })[] | undefined> {
  try {
    const rows = await rowsOf(destination, `DESCRIBE ${qualifiedName(destination, name)}`);
    return rows.map(([column, typeName, length, note]) => {
      const type = { name: String(typeName).replace(/\(.*/, ''), length: Number(length) } as DataType;
      return { name: String(column), type, isTag: note === 'TAG' };
    });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
