import { join, type Sql, sql } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';

// The week of the year, in MySQL's eight modes.

export const WEEK_MODES = ['0', '1', '2', '3', '4', '5', '6', '7'];
export const ISO_WEEK_MODE = 3;
const MODES_BY_FOURTH_DAY = [1, 3, 4, 6];
const MODES_WITH_WEEK_ZERO = [0, 1, 4, 5];

/** A week belongs to the year of its first day, or in some modes of its fourth. */
export function weekOf(date: Sql, mode: number): Sql {
  const startsOnMonday = mode % 2 === 1;
  const daysIntoWeek = startsOnMonday ? sql`(isodow(${date}) - 1)` : sql`dayofweek(${date})`;
  const toDecidingDay = sql`(${MODES_BY_FOURTH_DAY.includes(mode) ? 3 : 0} - ${daysIntoWeek})::INTEGER`;
  const hasWeekZero = MODES_WITH_WEEK_ZERO.includes(mode);
  const day = hasWeekZero ? sql`dayofyear(${date}) + ${toDecidingDay}` : sql`dayofyear(${date} + ${toDecidingDay})`;
  return sql`((${day} + 6) // 7)`;
}

/** A NULL mode is 0. One in a column counts by its three low bits. */
export function weekIn(date: Sql, mode: Operand | undefined): Sql {
  if (mode === undefined || mode.constant) return weekOf(date, Number(mode?.constant?.value ?? 0));
  const branches = WEEK_MODES.map(Number).map((each) => sql`WHEN ${each} THEN ${weekOf(date, each)}`);
  return sql`CASE coalesce(${mode.sql} & 7, 0) ${join(branches, sql` `)} END`;
}
