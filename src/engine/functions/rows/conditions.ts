import { join, type Sql, sql } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';

/** Those that are undefined always hold. */
export function allOf(...conditions: readonly (Sql | undefined)[]): Sql {
  const given = conditions.filter((condition) => condition !== undefined);
  return sql`(${join(given, sql` AND `)})`;
}

export const isKnown = (value: Operand): Sql => sql`${value.sql} IS NOT NULL`;
