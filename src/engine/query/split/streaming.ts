import { setImmediate } from 'node:timers/promises';
import { allValid, type Batch, isNull, setNull, type Vector } from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Sort } from '../../../sql/plan/plan.js';
import { frameOf } from '../compute/frame.js';
import { readsTimelines } from '../compute/steps.js';
import { batchesOfFrame, batchesOfTask } from '../feed/batches.js';
import type { Feed } from '../feed/supplying-reader.js';
import type { ScanFlow, Splitter } from './flow.js';
import { collectedParts } from './running.js';
import { endOf, startOf } from './sorting.js';
import { isScanOrder } from './timelines.js';

/** How long an answer may be computed and encoded before other requests get a turn. */
const TURN_MS = 3;

/** The flow of a sort's input, if that comes in the sort's order and so needs no sorting. */
export function unsortedFlow(
  { input, order }: Sort,
  columns: readonly Column[],
  splitter: Splitter,
): ScanFlow | undefined {
  if (order.some(({ descending }) => descending)) return undefined;
  const keys = order.map(({ column }) => column);
  const flow = splitter.flowOf(input, [...columns, ...keys]);
  return flow?.kind === 'scan' && !flow.steps.some(readsTimelines) && isScanOrder(flow, keys) ? flow : undefined;
}

/** The slice of a scan's rows, read only as fast and as far as they are taken. */
export async function* streamed(
  feed: Feed,
  { slice }: Sort,
  columns: readonly Column[],
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const [start, end] = [startOf(slice), endOf(slice)];
  const dropsRows = feed.task.steps.some(({ kind }) => kind === 'filter');
  const task = dropsRows ? feed.task : { ...feed.task, batchRows: Math.max(1, Math.min(feed.task.batchRows, end)) };
  let done = 0;
  for await (const [part, rows] of collectedParts(feed, columns, signal) ?? [[task, undefined] as const]) {
    const batches = rows ? batchesOfFrame(frameOf(rows), columns, feed.task.batchRows) : batchesOfTask(part, columns);
    for await (const batch of inTurns(batches, signal)) {
      const [first, last] = [Math.max(0, start - done), Math.min(batch.rowCount, end - done)];
      if (first < last) yield last - first === batch.rowCount ? batch : rowsOf(batch, first, last);
      done += batch.rowCount;
      if (done >= end) return;
    }
  }
}

export async function* inTurns(batches: Iterable<Batch>, signal: AbortSignal): AsyncGenerator<Batch> {
  let turnEnd = performance.now() + TURN_MS;
  for (const batch of batches) {
    yield batch;
    if (performance.now() < turnEnd) continue;
    await setImmediate();
    signal.throwIfAborted();
    turnEnd = performance.now() + TURN_MS;
  }
}

function rowsOf({ columns }: Batch, start: number, end: number): Batch {
  const part = (vector: Vector): Vector => {
    const validity = vector.validity && allValid(end - start);
    for (let row = start; validity && row < end; row++)
      if (isNull(vector.validity, row)) setNull(validity, row - start);
    if (vector.kind === 'fixed') return { kind: 'fixed', values: vector.values.subarray(start, end), validity };
    const base = vector.offsets[start];
    const offsets = vector.offsets.slice(start, end + 1).map((offset) => offset - base);
    return { kind: 'bytes', offsets, bytes: vector.bytes.subarray(base, vector.offsets[end]), validity };
  };
  return { rowCount: end - start, columns: columns.map(part) };
}
