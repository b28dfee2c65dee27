import { type DataType, DOUBLE } from '../../../core/types.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Fill, Filled, Interp, Timeline } from '../../../sql/plan/plan.js';
import { raise } from '../../duckdb/raised-errors.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../../functions/conversion/convert.js';
import type { Point } from '../../functions/rows/curves.js';
import { type Compiler, clause, nameOf, namesOf } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import type { Layers } from '../layers.js';
import { neighboursOf } from '../neighbours.js';

// FILL and INTERP work alike, in one pass and with no join: each known row is repeated for the gap that follows it, and
// the first of a partition also for the gap before it.

/** A known row, as each point of its gap sees it. */
export interface KnownRow {
  /** Its time, or the number of its window. */
  readonly place: Sql;
  readonly nextPlace: Sql;
  readonly isFirst: Sql;
  /** A window function over the known rows of its partition. */
  among(call: Sql): Sql;
  /** `value`, but a refusal if `count` rows for each partition are too many. */
  withinRowLimit(value: Sql, count: Sql): Sql;
}

export function knownRow({ keys, maxRows }: Fill | Interp, timeline: Timeline, layers: Layers): KnownRow {
  const { inOrder } = neighboursOf(namesOf(keys), { ...timeline, isDescending: false }, layers);
  const among = (call: Sql): Sql => layers.add(sql`${call} ${inOrder()}`);
  const place = nameOf(timeline.time);
  const isFirst = sql`(${among(sql`row_number()`)} = 1)`;
  const withinRowLimit = (value: Sql, count: Sql): Sql => {
    const partitions = keys.length > 0 ? layers.add(sql`count_if(${isFirst}) OVER ()`) : sql`1`;
    const isTooMany = sql`${partitions}::DOUBLE * ${count} > ${maxRows}`;
    const message = `this would make more than ${maxRows} rows (maxFilledRows): narrow the time range, or lengthen the step`;
    return sql`(CASE WHEN ${isTooMany} THEN ${raise('invalidFillRange', message)} ELSE ${value} END)`;
  };
  return { place, nextPlace: among(sql`lead(${place})`), isFirst, among, withinRowLimit };
}

/** Some columns as they are, and each value to fill under the name of its result. */
export function sourceList(kept: Iterable<Column>, values: readonly Filled[], compiler: Compiler): Sql {
  const sources = values.map(({ column, source }) => sql`${compileValue(source, compiler)} AS ${nameOf(column)}`);
  return join([...namesOf(kept), ...sources]);
}

/** The rows, and a row of NULLs for each forced partition: in INTERP if it has no rows, and in FILL if none has. */
export function withForcedPartitions(rows: Sql, step: Fill | Interp, compiler: Compiler): Sql {
  const { forcedPartitions: forced, keys } = step;
  if (forced === undefined) return rows;
  const known = compiler.newName();
  const sameKeys = namesOf(keys).map((key) => sql`${known}.${key} IS NOT DISTINCT FROM forced.${key}`);
  const rivals = sql`FROM ${known}${clause(sql`WHERE`, step.kind === 'interp' ? sameKeys : [], sql` AND `)}`;
  const standIns = sql`FROM (${compiler.select(forced, keys)}) forced WHERE NOT EXISTS (${rivals})`;
  return sql`WITH ${known} AS MATERIALIZED (${rows}) FROM ${known} UNION ALL BY NAME ${standIns}`;
}

/** The value at a time on the straight line through two points. An integer is cut towards zero. */
export function interpolated(time: Sql, from: Point, to: Point, type: DataType, { environment }: Compiler): Sql {
  const rise = sql`(${to.value}::DOUBLE - ${from.value}::DOUBLE)`;
  const share = sql`((${time} - ${from.time})::DOUBLE / (${to.time} - ${from.time}))`;
  const value = sql`(${from.value}::DOUBLE + ${rise} * ${share})`;
  return convert({ sql: type.name === 'BOOL' ? sql`trunc(${value})` : value, type: DOUBLE }, type, environment);
}
