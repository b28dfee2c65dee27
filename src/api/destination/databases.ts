import { SqlError } from '../../core/errors.js';
import { isAnyOf } from '../../core/failure-kinds.js';
import type { Precision } from '../../core/time/precision.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';
import { type Destination, rowsOf } from './destination.js';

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

const MS_BY_UNIT: Readonly<Record<string, number>> = { d: 86_400_000, h: 3_600_000, m: 60_000 };

/** A database's DURATION, and the age at which its rows expire. Undefined if the user sees no such database. */
export async function periodsOf(destination: Destination): Promise<{ durationMs: number; keepMs: number } | undefined> {
  const name = quoteString(destination.database);
  const sql = `SELECT \`duration\`, \`keep\` FROM information_schema.ins_databases WHERE name = ${name}`;
  const [periods] = await rowsOf(destination, sql);
  if (periods === undefined) return undefined;
  const [durationMs, keepMs] = periods.map((period) => {
    const [, count, unit] = /(\d+)([dhm])$/.exec(String(period)) ?? [];
    return Number(count) * MS_BY_UNIT[unit];
  });
  return { durationMs, keepMs };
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
