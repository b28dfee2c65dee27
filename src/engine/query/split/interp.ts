import type { DataType } from '../../../core/types.js';
import { type Column, ticksOfBound } from '../../../sql/plan/expr.js';
import type { Interp } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Cells, cellsOf, repeated } from '../../cells/cells.js';
import { cellOfValue } from '../../cells/vectors.js';
import { timelineColumns } from '../../compile/neighbours.js';
import { timeArithmetic } from '../compute/arithmetic.js';
import { Declined } from '../compute/declined.js';
import { evaluate, type Formula } from '../compute/formula.js';
import { onLines, ownOrElse, pointsOf, timesSince } from '../compute/interp.js';
import { partitionStarts } from '../compute/order.js';
import { MAX_EXACT_TICKS } from '../compute/window-grid.js';
import { type Flow, frameFlow, type Splitter } from './flow.js';
import { aroundRange } from './outermost.js';
import { collected, maxRowsOf } from './running.js';
import { inTimelines } from './timelines.js';

export function interpFlow(interp: Interp, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, timeline, method, step } = interp;
  const [from, to] = [ticksOfBound(interp.range.from), ticksOfBound(interp.range.to)];
  if (from === undefined || to === undefined || from > to || to - from + step > MAX_EXACT_TICKS) return undefined;
  const isOriginKnown = !needed.has(interp.origin) || (method !== 'value' && method !== 'linear');
  const forcesKeys = interp.forcedPartitions !== undefined && keys.length > 0;
  if (timeline.compositeKey || interp.radius !== undefined || forcesKeys || !isOriginKnown) return undefined;

  const filled = interp.values.filter(({ column }) => needed.has(column));
  const values = new Map<number, { source: Formula; fallback: Cells; type: DataType }>();
  for (const { column, source: value, fallback: otherwise } of filled) {
    const [source, fallback] = [splitter.formulaOf(value), splitter.formulaOf(otherwise)];
    if (source === undefined || fallback?.kind !== 'constant') return undefined;
    values.set(column.id, { source, fallback: fallback.cell, type: column.type });
  }
  const read = [...keys, ...timelineColumns(timeline), ...columnsIn(filled.map(({ source }) => source))];
  const all = splitter.flowOf(interp.input, read);
  const isOfSubtables = all?.kind === 'scan' && all.table.columns[0].column === timeline.time;
  const near = isOfSubtables && keys.every((key) => key === all.table.subtableId) ? aroundRange(all, from, to) : all;
  const input = inTimelines(near, { keys, timeline: { ...timeline, isDescending: false } }, read, splitter.signal);
  if (input === undefined) return undefined;

  return frameFlow(async () => {
    const rows = await collected(input, read, splitter.signal);
    const starts = partitionStarts(rows, keys);
    const count = Number((to - from) / step) + 1;
    const isTooMany = count * (starts.length - 1) > Math.min(interp.maxRows, maxRowsOf([...needed]));
    if (isTooMany || (rows.rowCount === 0 && interp.forcedPartitions)) throw new Declined();

    const known = timesSince(rows.cells(timeline.time.id), from);
    const points = pointsOf(known, starts, Number(step), count, method);
    const sources = rows.withRows(new Int32Array(points.rows));
    const since = cellsOf(new Float64Array(points.times));
    const columns = new Map<number, Cells>([
      [interp.point.id, timeArithmetic('+', repeated(cellOfValue(from), sources.rowCount), since)],
      [interp.origin.id, sources.cells(timeline.time.id)],
      [interp.isFilled.id, cellsOf(since.numbers.map((time, point) => Number(time !== known[points.rows[point]])))],
    ]);
    for (const [id, { source, fallback, type }] of values) {
      if (method === 'linear') columns.set(id, onLines(evaluate(source, rows), known, points, narrowingTo(type)));
      else if (method === 'value') columns.set(id, ownOrElse(evaluate(source, rows), known, points, fallback));
      else columns.set(id, evaluate(source, sources));
    }
    return sources.withColumns((id) => columns.get(id));
  });
}

/** An integer is cut towards zero. */
function narrowingTo({ name }: DataType): (value: number) => number {
  if (name === 'DOUBLE') return (value) => value;
  return name === 'FLOAT' ? Math.fround : (value) => Math.trunc(value) + 0;
}
