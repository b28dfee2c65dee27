import type { Column } from '../../../sql/plan/expr.js';
import { batchRowsFor } from '../../storage/scan/batch.js';
import { AGGREGATE, type Strategy } from '../compute/aggregate-job.js';
import { type Aggregation, Aggregator, mergingAll } from '../compute/aggregator.js';
import { COLLECT, type CollectTask, type Top } from '../compute/collect-job.js';
import { OUTCOMES } from '../compute/comparisons.js';
import { Declined } from '../compute/declined.js';
import type { Formula } from '../compute/formula.js';
import { type Frame, frameOf, type Rows, RowsBuilder } from '../compute/frame.js';
import type { OrderKey } from '../compute/order.js';
import type { Bounds, ScanTask } from '../compute/scanning.js';
import { readsTimelines } from '../compute/steps.js';
import type { Feed } from '../feed/supplying-reader.js';
import type { Flow, ScanFlow } from './flow.js';
import { partsOf, resultsOf } from './parts.js';

// Work is counted in values to decode, each of which takes some ten nanoseconds with all that is done to it.

/** Less than this is done on the event loop, where it needs no messages. */
const MAX_INLINE_WORK = 300_000;
/** A part is short, so that other queries get their turns and a cancelled one stops soon. */
const WORK_PER_PART = 4_000_000;
/** What it takes to find a subtable's rows in the index. */
const WORK_PER_SUBTABLE = 100;
/** The share of the work that is left where statistics may stand in for rows. */
const SUMMARIZED_SHARE = 1 / 12;
/** A frame on the event loop has at most this many usual batches. */
const MAX_FRAME_BATCHES = 24;

export async function feedOf(flow: ScanFlow): Promise<Feed> {
  const { task, expectedRows } = await flow.open();
  const { source, stored, ofSubtables, batchRows } = task;
  const bounds = boundsOf(flow, task);
  return {
    task: { source, stored, ofSubtables, batchRows, steps: flow.steps, bounds, maxReadRows: Infinity },
    expectedRows,
  };
}

export function maxRowsOf(columns: readonly Column[]): number {
  return MAX_FRAME_BATCHES * batchRowsFor(columns.map(({ type }) => type));
}

/** What has a scan keep only the first `count` rows in an order, if those are few. */
export function topOf(
  flow: Flow,
  order: readonly OrderKey[],
  count: number,
  columns: readonly Column[],
): Top | undefined {
  if (flow.kind === 'frame' || count === 0 || order.length === 0 || count > maxRowsOf(columns) / MAX_FRAME_BATCHES)
    return undefined;
  return {
    order,
    count,
    isByTime: order[0].id === flow.table.columns[0].column.id && !flow.steps.some(readsTimelines),
  };
}

/** All the flow's rows, which for a scan are in its order. It is declined if they are many. */
export async function collected(
  flow: Flow,
  columns: readonly Column[],
  signal: AbortSignal,
  top?: Top,
): Promise<Frame> {
  if (flow.kind === 'frame') return flow.compute();
  const feed = await feedOf(flow);
  const maxRows = maxRowsOf(columns);
  const dropsRows = flow.steps.some(({ kind }) => kind === 'filter');
  if (top === undefined && !dropsRows && feed.expectedRows > 2 * maxRows) throw new Declined();
  const columnIds = [...new Set(columns.map(({ id }) => id))];
  const task: CollectTask = { ...feed.task, columnIds, maxRows, top };
  const readRows =
    top?.isByTime && !dropsRows
      ? Math.min(feed.expectedRows, top.count * task.source.subtableIds.length)
      : feed.expectedRows;
  const inline = inlineResult(COLLECT.run, task, readRows);
  if (inline) return frameOf(inline);

  const rows = new RowsBuilder(columnIds);
  for await (const [, part] of resultsOf(COLLECT, partsOf(task, workOf(task, readRows) / WORK_PER_PART), signal)) {
    if (part === undefined || rows.add(frameOf(part)).rowCount > maxRows) throw new Declined();
  }
  return frameOf(rows.finish());
}

/** Parts of a scan that keeps few of its rows, each with those rows unless they are many. */
export function collectedParts(
  { task: scanTask, expectedRows }: Feed,
  columns: readonly Column[],
  signal: AbortSignal,
): AsyncIterable<[ScanTask, Rows | undefined]> | undefined {
  const work = workOf(scanTask, expectedRows);
  if (work <= MAX_INLINE_WORK || !scanTask.steps.some(({ kind }) => kind === 'filter')) return undefined;
  const task = {
    ...scanTask,
    columnIds: [...new Set(columns.map(({ id }) => id))],
    maxRows: maxRowsOf(columns),
    top: undefined,
  };
  return resultsOf(COLLECT, partsOf(task, work / WORK_PER_PART), signal);
}

/** An aggregator with all the flow's rows. */
export async function aggregated(
  flow: Flow,
  aggregation: Aggregation,
  strategy: Strategy,
  signal: AbortSignal,
): Promise<Aggregator> {
  if (flow.kind === 'frame') {
    const frame = await flow.compute();
    const aggregator = new Aggregator(aggregation);
    aggregator.add(frame);
    return aggregator;
  }
  const { task: scanTask, expectedRows } = await feedOf(flow);
  const task = { ...scanTask, aggregation, strategy };
  const readRows = { rows: expectedRows, summaries: expectedRows * SUMMARIZED_SHARE, ends: 0 }[strategy.kind];
  const merged = new Aggregator(mergingAll(aggregation));
  const inline = inlineResult(AGGREGATE.run, task, readRows);
  if (inline) {
    merged.add(frameOf(inline));
    return merged;
  }
  const partCount =
    workOf(task, strategy.kind === 'ends' ? 0 : expectedRows / (strategy.kind === 'summaries' ? 4 : 1)) / WORK_PER_PART;
  for await (const [, part] of resultsOf(AGGREGATE, partsOf(task, partCount), signal)) {
    if (part === undefined) throw new Declined();
    merged.add(frameOf(part));
  }
  return merged;
}

function workOf({ source, stored }: ScanTask, rowCount: number): number {
  return rowCount * (stored.size + 1) + source.subtableIds.length * WORK_PER_SUBTABLE;
}

/** Undefined unless the task is small. An estimate may be far off, so it is also given up once it proves large. */
function inlineResult<Task extends ScanTask>(
  run: (task: Task) => Rows | undefined,
  task: Task,
  rowCount: number,
): Rows | undefined {
  if (workOf(task, rowCount) > MAX_INLINE_WORK) return undefined;
  return run({ ...task, maxReadRows: (2 * MAX_INLINE_WORK) / (task.stored.size + 1) });
}

/** What the filters that come before all other steps say of the stored columns. */
function boundsOf({ steps }: ScanFlow, { stored, source }: Pick<ScanTask, 'stored' | 'source'>): Bounds[] {
  const boundsIn = (test: Formula): Bounds[] => {
    if (test.kind === 'and') return test.args.flatMap(boundsIn);
    if (test.kind !== 'compare') return [];
    const [cast, bound] = test.args;
    const subject = cast.kind === 'toDouble' ? cast.args[0] : cast;
    const storedId = subject.kind === 'column' ? stored.get(subject.id) : undefined;
    if (storedId === undefined || storedId === source.table.timeId || bound.kind !== 'constant' || bound.cell.texts)
      return [];
    const [ifLess, , ifGreater] = OUTCOMES[test.operator];
    const [number] = bound.cell.numbers;
    return [
      {
        storedId,
        low: ifLess ? -Infinity : number - test.tolerance,
        high: ifGreater ? Infinity : number + test.tolerance,
      },
    ];
  };
  const end = steps.findIndex(({ kind }) => kind !== 'filter' && kind !== 'extend');
  return steps
    .slice(0, end < 0 ? undefined : end)
    .flatMap((step) => (step.kind === 'filter' ? boundsIn(step.condition) : []));
}
