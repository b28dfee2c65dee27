import type { ColumnSchema } from '../../core/schema.js';
import { type Sql, sql } from '../duckdb/sql.js';

// The names under which a `Reader` shows stored data. None of them holds a user's text.

/** UINTEGER, in both the rows and the subtables of a table. */
export const SUBTABLE_ID = sql`sid`;
/** VARCHAR, in the subtables of a table. */
export const SUBTABLE_NAME = sql`name`;
/** BIGINT, INTEGER and VARCHAR, in the subtables of a table: the rest of a `SubtableDefinition`. */
export const SUBTABLE_CREATED_AT = sql`created_at`;
export const SUBTABLE_TTL_DAYS = sql`ttl_days`;
export const SUBTABLE_COMMENT = sql`remark`;

/** A column among the rows, or a tag among the subtables. */
export function storedName(column: ColumnSchema): Sql {
  return sql`c${column.id}`;
}
