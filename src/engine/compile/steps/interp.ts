import type { Filled, Interp } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { floorDivide } from '../../functions/local-time.js';
import { type Compiler, type Needed, nameOf, selectList } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import { Layers } from '../layers.js';
import { rowsContextOf, timelineColumns } from '../neighbours.js';
import { interpolated, type KnownRow, knownRow, sourceList, withForcedPartitions } from './gaps.js';

export function compileInterp(interp: Interp, needed: Needed, compiler: Compiler): Sql {
  const values = interp.values.filter(({ column }) => needed.has(column));
  const layers = new Layers(compiler);
  const known = knownRow(interp, interp.timeline, layers);
  const point = nameOf(interp.point);

  const list = selectList(needed, (column) => {
    if (column === interp.isFilled) return sql`${point} IS DISTINCT FROM ${known.place}`;
    if (column === interp.origin) return withinRadius(known.place, sql`NULL`, interp, known);
    const value = values.find((candidate) => candidate.column === column);
    return value && valueAtPoint(value, interp, known, compiler);
  });
  const points = pointsOfGap(interp, known, compiler);
  const condition = canBeFilled(interp, known);
  const rows = withForcedPartitions(knownRows(interp, values, compiler), interp, compiler);
  return sql`SELECT ${list} FROM (SELECT *, ${points} AS ${point} FROM (${layers.over(rows)})) WHERE ${condition}`;
}

/** The rows to interpolate between. Under a composite key, they are the first of each timestamp. */
function knownRows({ input, keys, timeline }: Interp, values: readonly Filled[], compiler: Compiler): Sql {
  const layers = new Layers(compiler);
  const isFirstOfTime = rowsContextOf(keys, timeline, layers, compiler).isFirstOfTime() ?? sql`true`;
  const kept = new Set([...keys, timeline.time, ...timeline.ties]);
  const read = [...kept, ...timelineColumns(timeline), ...columnsIn(values.map(({ source }) => source))];
  return sql`SELECT ${sourceList(kept, values, compiler)} FROM (${layers.over(compiler.select(input, read))})
    WHERE ${nameOf(timeline.time)} IS NOT NULL AND ${isFirstOfTime}`;
}

function pointsOfGap({ range, step }: Interp, known: KnownRow, compiler: Compiler): Sql {
  const [from, to] = [compileValue(range.from, compiler), compileValue(range.to, compiler)];
  const count = sql`greatest(${floorDivide(sql`${to}::HUGEINT - ${from}`, step)} + 1, 0)`;
  const countBefore = (time: Sql): Sql => {
    return sql`least(greatest(-${floorDivide(sql`${from}::HUGEINT - ${time}`, step)}, 0), ${count})`;
  };
  const start = sql`if(${known.isFirst}, 0, ${countBefore(known.place)})`;
  const end = sql`if(${known.nextPlace} IS NULL, ${count}, ${countBefore(known.nextPlace)})`;
  return sql`${from} + unnest(range(${start}::BIGINT, ${known.withinRowLimit(end, count)}::BIGINT)) * ${step}`;
}

function canBeFilled(interp: Interp, known: KnownRow): Sql {
  if (interp.method === 'value') return sql`true`;
  if (interp.method !== 'linear') return sql`${ofNeighbour(known.place, interp, known)} IS NOT NULL`;
  const point = nameOf(interp.point);
  return sql`${point} = ${known.place} OR ${point} > ${known.place} AND ${known.nextPlace} IS NOT NULL`;
}

function valueAtPoint({ column, fallback }: Filled, interp: Interp, known: KnownRow, compiler: Compiler): Sql {
  const [point, value] = [nameOf(interp.point), nameOf(column)];
  const otherwise = compileValue(fallback, compiler);
  if (interp.method === 'value') return sql`if(${point} = ${known.place}, ${value}, ${otherwise})`;
  if (interp.method !== 'linear') return withinRadius(value, otherwise, interp, known);
  const next = { time: known.nextPlace, value: known.among(sql`lead(${value})`) };
  const between = interpolated(point, { time: known.place, value }, next, column.type, compiler);
  return sql`if(${point} = ${known.place}, ${value}, ${between})`;
}

function withinRadius(value: Sql, otherwise: Sql, interp: Interp, known: KnownRow): Sql {
  const found = ofNeighbour(value, interp, known);
  if (interp.radius === undefined) return found;
  const distance = sql`abs(${ofNeighbour(known.place, interp, known)} - ${nameOf(interp.point)})`;
  return sql`if(${distance} <= ${interp.radius}, ${found}, ${otherwise})`;
}

/** A value of the row that PREV, NEXT or NEAR takes for the point: the known row, or the one after it. */
function ofNeighbour(value: Sql, interp: Interp, { place, nextPlace, among }: KnownRow): Sql {
  const point = nameOf(interp.point);
  if (interp.method === 'prev') return sql`if(${point} >= ${place}, ${value}, NULL)`;
  const isNearer = sql`${nextPlace} IS NULL OR ${point} - ${place} <= ${nextPlace} - ${point}`;
  const takesOwn = interp.method === 'next' ? sql`${point} <= ${place}` : isNearer;
  return sql`if(${takesOwn}, ${value}, ${among(sql`lead(${value})`)})`;
}
