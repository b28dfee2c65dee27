import { type Column, type Expr, ticksOfBound } from '../../../sql/plan/expr.js';
import type { Fill } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Cells, cellsOf } from '../../cells/cells.js';
import { Declined } from '../compute/declined.js';
import { carried, frameOfGrid, gridOfWindows, interpolated, orElse } from '../compute/fill.js';
import { partitionStarts } from '../compute/order.js';
import { windowNumberAt, windowStarts } from '../compute/window-grid.js';
import { type Flow, frameFlow, isPlain, type Splitter } from './flow.js';
import { gridsOf } from './grids.js';
import { maxRowsOf } from './running.js';
import { ascending, inOrder } from './timelines.js';
import { withValues } from './values.js';

export function fillFlow(fill: Fill, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, number } = fill;
  const grids = gridsOf(fill.interval, splitter.environment);
  const [from, to] = [ticksOfBound(fill.range.from), ticksOfBound(fill.range.to)];
  if (grids === undefined || from === undefined || to === undefined || from > to || !keys.every(isPlain))
    return undefined;

  const values = new Map<
    number,
    { readonly sourceId: number; readonly method: Fill['method']; readonly fallback: Cells }
  >();
  const sources = new Map<number, Expr>();
  for (const { column, source, fallback, staysNull } of fill.values.filter((value) => needed.has(value.column))) {
    const method = staysNull ? 'value' : fill.method;
    const constant = splitter.formulaOf(fallback);
    if (constant?.kind !== 'constant' || (method === 'linear' && column.type.name !== 'DOUBLE')) return undefined;
    const sourceId = splitter.newId();
    sources.set(sourceId, source);
    values.set(column.id, { sourceId, method, fallback: constant.cell });
  }
  const input = withValues(
    splitter.flowOf(fill.input, [...keys, number, ...columnsIn([...sources.values()])]),
    sources,
    splitter,
  );
  if (input?.kind !== 'frame') return undefined;

  return frameFlow(async () => {
    const known = inOrder(await input.compute(), [...keys, number].map(ascending));
    const starts = partitionStarts(known, keys);
    const first = windowNumberAt(from, grids.ends) + 1;
    const width = windowNumberAt(to, grids.starts) - first + 1;
    const isTooMany = width * Math.max(1, starts.length - 1) > Math.min(fill.maxRows, maxRowsOf([...needed]));
    if (isTooMany || width < 1 || (known.rowCount === 0 && fill.forcedPartitions)) throw new Declined();

    const grid = gridOfWindows(known.cells(number.id).numbers, starts, first, width);
    const numbers = (count: number): Cells =>
      cellsOf(new Float64Array(count).map((_, point) => first + (point % width)));
    // These are computed now, since one may decline.
    const columns = new Map([[number.id, numbers(grid.own.length)]]);
    for (const [id, { sourceId, method, fallback }] of values) {
      const source = known.cells(sourceId);
      if (method === 'linear') columns.set(id, interpolated(source, grid, windowStarts(numbers(width), grids.starts)));
      else
        columns.set(
          id,
          method === 'value' ? orElse(source, grid, fallback) : carried(source, grid, method === 'prev' ? 1 : -1),
        );
    }
    return frameOfGrid(known, grid).withColumns((id) => columns.get(id));
  });
}
