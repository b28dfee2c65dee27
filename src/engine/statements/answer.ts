import type { ResultColumn, ResultSet } from '../../core/backend.js';
import { type Batch, batchOf, type Value, valueAt } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import type { Reader } from '../compile/reader.js';
import type { Sql } from '../duckdb/sql.js';
import { readWhole } from '../query/index.js';
import type { AdminContext } from './context.js';

/** Keeps a list of a million names from holding up other requests. */
const ROWS_PER_BATCH = 4096;

export type Row = readonly Value[];
/** Types by column name, in the columns' order. */
export type Columns = Readonly<Record<string, DataType>>;

/** An answer whose rows are in memory. */
export function answerOf(columns: Columns, rows: readonly Row[]): ResultSet {
  const types = Object.values(columns);
  async function* batches(): AsyncIterable<Batch> {
    for (let at = 0; at < rows.length; at += ROWS_PER_BATCH) yield batchOf(types, rows.slice(at, at + ROWS_PER_BATCH));
  }
  const named = Object.entries(columns).map(([name, type]): ResultColumn => ({ name, type }));
  return { kind: 'rows', columns: named, precision: 'ms', batches: batches() };
}

/** The few rows of a SELECT, along with whatever else its plan found out. */
export async function fetchRows<Plan extends { sql: Sql; types: readonly DataType[] }>(
  context: AdminContext,
  makePlan: (reader: Reader) => Plan,
): Promise<{ plan: Plan; rows: Row[] }> {
  const { plan, batches } = await readWhole(makePlan, context);
  const rows: Row[] = [];
  for (const { rowCount, columns } of batches) {
    for (let row = 0; row < rowCount; row++) rows.push(plan.types.map((type, at) => valueAt(columns[at], type, row)));
  }
  return { plan, rows };
}
