import type { Column } from '../../../sql/plan/expr.js';
import type { Filled, Interp } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { floorDivide } from '../../functions/local-time.js';
import { type Compiler, clause, type Needed, nameOf, namesOf, selectList } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import { Layers } from '../layers.js';
import { rowsContextOf, timelineColumns } from '../neighbours.js';
import { interpolated, orForcedPartitions, withinRowLimit } from './gaps.js';

export function compileInterp(interp: Interp, needed: Needed, compiler: Compiler): Sql {
  const { keys, step, radius, method } = interp;
  const values = interp.values.filter(({ column }) => needed.has(column));
  const layers = new Layers(compiler);
  const timeline = { ...interp.timeline, isDescending: false, compositeKey: undefined };
  const { time, timeline: neighbours } = rowsContextOf(keys, timeline, layers, compiler);
  const ofNextRow = (value: Sql): Sql => layers.add(sql`lead(${value}) ${neighbours.inOrder()}`);

  const [from, to] = [compileValue(interp.range.from, compiler), compileValue(interp.range.to, compiler)];
  const count = sql`greatest(${floorDivide(sql`${to}::HUGEINT - ${from}`, step)} + 1, 0)`;
  const pointsBefore = (moment: Sql): Sql =>
    sql`least(greatest(-${floorDivide(sql`${from}::HUGEINT - ${moment}`, step)}, 0), ${count})`;
  const isFirst = layers.add(sql`row_number() ${neighbours.inOrder()} = 1`);
  const nextTime = ofNextRow(time);
  const gapStart = sql`if(${isFirst}, 0, ${pointsBefore(time)})`;
  const gapEnd = withinRowLimit(
    sql`if(${nextTime} IS NULL, ${count}, ${pointsBefore(nextTime)})`,
    count,
    isFirst,
    keys,
    neighbours,
  );
  const point = nameOf(interp.point);

  // The row's own values serve a point up to its time, and by some methods later points too.
  const isBeforeRow = sql`${point} <= ${time}`;
  const isNearerThanNext = sql`(${nextTime} IS NULL OR ${point} - ${time} <= ${nextTime} - ${point})`;
  const chosen = (own: Sql): Sql => {
    if (method === 'prev') return sql`if(${point} >= ${time}, ${own}, NULL)`;
    return sql`if(${method === 'next' ? isBeforeRow : isNearerThanNext}, ${own}, ${ofNextRow(own)})`;
  };
  const isInReach = radius === undefined ? sql`true` : sql`abs(${chosen(time)} - ${point}) <= ${radius}`;
  const filled = ({ column, fallback }: Filled): Sql => {
    const value = nameOf(column);
    if (method === 'value') return sql`if(${point} = ${time}, ${value}, ${compileValue(fallback, compiler)})`;
    if (method !== 'linear') return sql`if(${isInReach}, ${chosen(value)}, ${compileValue(fallback, compiler)})`;
    const between = interpolated(
      point,
      { time, value },
      { time: nextTime, value: ofNextRow(value) },
      column.type,
      compiler,
    );
    return sql`if(${point} = ${time}, ${value}, ${between})`;
  };
  const define = (column: Column): Sql | undefined => {
    if (column === interp.isFilled) return sql`${point} IS DISTINCT FROM ${time}`;
    if (column === interp.origin) return sql`if(${isInReach}, ${chosen(time)}, NULL)`;
    const value = values.find((candidate) => candidate.column === column);
    return value && filled(value);
  };
  const list = selectList(needed, define);

  const isOnLine = sql`${point} = ${time} OR ${point} > ${time} AND ${nextTime} IS NOT NULL`;
  const conditions = method === 'value' ? [] : [method === 'linear' ? isOnLine : sql`${chosen(time)} IS NOT NULL`];
  const source = layers.over(
    orForcedPartitions(knownRows(interp, values, compiler), interp.forcedPartitions, keys, compiler),
  );
  const points = sql`${from} + unnest(range(${gapStart}::BIGINT, (${gapEnd})::BIGINT)) * ${step}`;
  return sql`SELECT ${list} FROM (SELECT *, ${points} AS ${point} FROM (${source}))${clause(sql`WHERE`, conditions)}`;
}

/** The rows to interpolate between, with each value under the name of its result. */
function knownRows({ input, keys, timeline }: Interp, values: readonly Filled[], compiler: Compiler): Sql {
  const layers = new Layers(compiler);
  const hasLeastKey = rowsContextOf(keys, timeline, layers, compiler).hasOuterKey('least');
  const kept = [...new Set([...keys, timeline.time, ...timeline.ties])];
  const rows = compiler.select(input, [
    ...kept,
    ...timelineColumns(timeline),
    ...columnsIn(values.map(({ source }) => source)),
  ]);
  const sources = values.map(({ column, source }) => sql`${compileValue(source, compiler)} AS ${nameOf(column)}`);
  const conditions = [sql`${nameOf(timeline.time)} IS NOT NULL`, ...(hasLeastKey ? [hasLeastKey] : [])];
  return sql`SELECT ${join([...namesOf(kept), ...sources])} FROM (${layers.over(rows)}) WHERE ${join(conditions, sql` AND `)}`;
}
