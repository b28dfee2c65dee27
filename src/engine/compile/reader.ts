import type { ColumnSchema } from '../../core/schema.js';
import type { Sql } from '../duckdb/sql.js';
import type { TimeRange } from '../storage/files/stretch.js';
import type { StoredTable } from '../storage/store.js';

/** Which rows a statement needs. An absent field does not restrict. */
export interface RowRange extends TimeRange {
  readonly subtableIds?: readonly number[];
}

/** Stored data as one DuckDB statement sees it. Each `Sql` is a SELECT, with the names of `stored-names.ts`. */
export interface Reader {
  /** The subtable id and these columns of exactly the rows in the range, in no order. */
  rows(table: StoredTable, range: RowRange, columns: readonly ColumnSchema[]): Sql;
  /** The id, definition and every tag of each subtable, with or without rows. A normal table has one. */
  subtables(table: StoredTable, subtableIds?: readonly number[]): Sql;
  subtableId(table: StoredTable, name: string): number | undefined;
}
