import type { Backend, ResultSet, Session } from '../../core/backend.js';
import type { Value } from '../../core/batch.js';
import { rowsIn } from '../../core/result-rows.js';
import { quoteName } from '../../sql/names.js';

// The protocols ask what they need to know in SQL, so that any backend can answer, and with the user's own rights.

/** The database that a request is about, and whose request it is. */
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
  return rowsIn(await backend.run(Buffer.from(statement), session));
}

/** Starts a query. */
export async function resultOf({ backend, session }: Destination, query: string): Promise<ResultSet> {
  const outcome = await backend.run(Buffer.from(query), session);
  if (outcome.kind !== 'rows') throw new Error('a query gave no result');
  return outcome;
}
