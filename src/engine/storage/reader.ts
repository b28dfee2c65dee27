import type { DatabaseSchema, TableSchema } from '../../core/schema.js';
import type { Sql } from '../duckdb/sql.js';
import type { TimeSpan } from './time-span.js';

export interface StoredTable {
  readonly database: DatabaseSchema;
  readonly table: TableSchema;
}

/** Which rows a statement needs. An absent field does not restrict. */
export interface RowRange {
  readonly subtableIds?: readonly number[];
  /** Timestamps, both inclusive. */
  readonly from?: bigint;
  readonly to?: bigint;
}

/**
 * One consistent view of the stored data, for building one DuckDB statement. It holds every write acknowledged before
 * it was made, wherever the rows lie. Each `Sql` is a SELECT, with the column names of `layout.ts`, in no order.
 */
export interface Reader {
  /** The subtable id and every column of exactly the rows in the range, one row for each key. */
  rows(table: StoredTable, range: RowRange): Sql;
  /** As `rows`, but only the row with the greatest key in each subtable. Its cost does not grow with the history. */
  newestRows(table: StoredTable, subtableIds?: readonly number[]): Sql;
  /** No row lies outside these bounds, though after a delete none may lie on them. Undefined means no rows. */
  timeBounds(table: StoredTable, subtableIds?: readonly number[]): TimeSpan | undefined;
  /** The id, definition and every tag of each subtable, with or without rows. A normal table has one. */
  subtables(table: StoredTable, subtableIds?: readonly number[]): Sql;
  subtableId(table: StoredTable, name: string): number | undefined;
}
