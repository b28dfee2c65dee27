import { type DataType, DOUBLE } from '../../../core/types.js';
import { MAX_FILLED_ROWS } from '../../../sql/analyze/select/fill.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Plan } from '../../../sql/plan/plan.js';
import { raise } from '../../duckdb/raised-errors.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../../functions/conversion/convert.js';
import type { Neighbours } from '../../functions/definition.js';
import type { Compiler } from '../compiler.js';

// FILL and INTERP work alike, in one pass and with no join: each known row is repeated for the gap that follows it, and
// the first of a partition also for the gap before it.

export interface Point {
  readonly time: Sql;
  readonly value: Sql;
}

/** The rows; or, when there are none, a row of NULLs for each of the forced partitions. */
export function orForcedPartitions(
  rows: Sql,
  forced: Plan | undefined,
  keys: readonly Column[],
  compiler: Compiler,
): Sql {
  if (forced === undefined) return rows;
  const known = compiler.newName();
  const standIns = sql`FROM (${compiler.select(forced, keys)}) WHERE NOT EXISTS (FROM ${known})`;
  return sql`WITH ${known} AS MATERIALIZED (${rows}) FROM ${known} UNION ALL BY NAME ${standIns}`;
}

/** `value`, but a refusal if `count` rows for each partition are too many. */
export function withinRowLimit(
  value: Sql,
  count: Sql,
  isFirst: Sql,
  keys: readonly Column[],
  { precomputed }: Neighbours,
): Sql {
  const partitions = keys.length > 0 ? precomputed(sql`count_if(${isFirst}) OVER ()`) : sql`1`;
  const message = `this would make more than ${MAX_FILLED_ROWS} rows: narrow the time range, or lengthen the step`;
  return sql`CASE WHEN ${partitions}::DOUBLE * ${count} > ${MAX_FILLED_ROWS} THEN ${raise('invalidFillRange', message)} ELSE ${value} END`;
}

/** The value at a time on the straight line through two points. An integer is cut towards zero. */
export function interpolated(time: Sql, from: Point, to: Point, type: DataType, { environment }: Compiler): Sql {
  const rise = sql`(${to.value}::DOUBLE - ${from.value}::DOUBLE)`;
  const value = sql`(${from.value}::DOUBLE + ${rise} * ((${time} - ${from.time})::DOUBLE / (${to.time} - ${from.time})))`;
  return convert({ sql: type.name === 'BOOL' ? sql`trunc(${value})` : value, type: DOUBLE }, type, environment);
}
