import { earlier, later } from '../../../core/time/precision.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Group, Plan, Sort } from '../../../sql/plan/plan.js';
import { scanOf } from '../../../sql/plan/scans.js';
import { hasOver } from '../../../sql/plan/traverse.js';
import type { Frame } from '../compute/frame.js';
import { windowNumberAt, windowStart } from '../compute/window-grid.js';
import type { FrameFlow, ScanFlow, Splitter } from './flow.js';
import { gridsOf } from './grids.js';
import { outermostTimes } from './outermost.js';

/** Fewer rows than this are read sooner than their ends are found. */
const MIN_ROWS_WORTH_PAGING = 50_000;
const WIDENING = 8;

/**
 * With a LIMIT, the first windows lie at one end of the history. This aggregates a short time there, and longer ones
 * until it has `count` rows. It gives nothing if that takes the whole range, or if the plan is of another kind.
 */
export async function firstWindows(
  sort: Sort,
  columns: readonly Column[],
  count: number,
  splitter: Splitter,
): Promise<Frame | undefined> {
  const [key] = sort.order;
  const group =
    sort.slice && key && splitter.within === undefined ? windowsStartingAt(key.column, sort.input) : undefined;
  const grids =
    group?.windowing?.kind === 'interval' ? gridsOf(group.windowing.interval, splitter.environment) : undefined;
  const scan = group && scanOf(group.input);
  const flow = scan && (splitter.flowOf(scan, []) as ScanFlow | undefined);
  if (grids?.overlap !== 1 || grids.starts.zone || flow === undefined) return undefined;
  if (group?.timeline?.time !== flow.table.columns[0].column) return undefined;

  const { task, expectedRows } = await flow.open();
  if (expectedRows < MIN_ROWS_WORTH_PAGING) return undefined;
  // These are of the first subtables only, and a wrong guess costs no more than another try.
  const [oldest, newest] = [outermostTimes(task.source, 1), outermostTimes(task.source, -1)];
  if (oldest.length === 0) return undefined;
  const [first, last] = [oldest.reduce(earlier), newest.reduce(later)].map((time) =>
    windowNumberAt(time, grids.starts),
  );
  for (let windows = Math.max(1, count); 2 * windows < last - first; windows *= WIDENING) {
    const range = key.descending
      ? { from: windowStart(last + 1 - windows, grids.starts) }
      : { to: windowStart(first + windows, grids.starts) - 1n };
    const frame = await (splitter.narrowedTo(range).flowOf(sort.input, columns) as FrameFlow).compute();
    if (frame.rowCount >= count) return frame;
  }
  return undefined;
}

/** The INTERVAL step of which the column is an edge, if only steps that go row by row lie between. */
function windowsStartingAt(column: Column, plan: Plan, number?: Column): Group | undefined {
  if (plan.kind === 'group') return number !== undefined && plan.windowing?.number === number ? plan : undefined;
  if (plan.kind === 'filter' || plan.kind === 'withTags') return windowsStartingAt(column, plan.input, number);
  if (plan.kind !== 'extend' || plan.values.some(({ value }) => hasOver(value))) return undefined;
  const value = plan.values.find((one) => one.column === column)?.value;
  return windowsStartingAt(column, plan.input, value?.kind === 'windowEdge' ? (value.args[0] as Column) : number);
}
