import { type Cells, cellsOf, differenceAt } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';
import { Declined } from './declined.js';
import { evaluate, type Formula } from './formula.js';
import type { Frame } from './frame.js';
import { kept, partitionStarts } from './order.js';
import type { Timelines } from './row-windows.js';

/**
 * What a row can know of the rows before it in its timeline. A series function is a formula of these, much as an
 * aggregate is one of measures.
 */
export type Lookback = { readonly output: number } & (
  | { readonly kind: 'place' }
  /** The last value that is not NULL in an earlier row, and how much earlier that row is. */
  | { readonly kind: 'previous' | 'sincePrevious'; readonly value: Formula }
  /** The sum of the values that are not NULL so far; or of the last `count` of them, once there are so many. */
  | { readonly kind: 'sum'; readonly value: Formula; readonly isExact: boolean; readonly count?: number }
);

export interface Series {
  readonly timelines: Timelines;
  /** Unless that is known, no two rows of a timeline may have one timestamp. */
  readonly isUnique: boolean;
  readonly lookbacks: readonly Lookback[];
  readonly keeps: Formula;
}

/** The rows that are kept, with the lookbacks as further columns. */
export function withLookbacks(frame: Frame, { timelines, isUnique, lookbacks, keeps }: Series): Frame {
  const starts = partitionStarts(frame, timelines.keys);
  const times = frame.cells(timelines.time);
  const columns = new Map<number, Cells>();
  for (const lookback of lookbacks) {
    const values = lookback.kind === 'place' ? times : evaluate(lookback.value, frame);
    if (lookback.kind !== 'place' && values.rests?.some((rest) => rest !== 0)) throw new Declined();
    const results = newNumbers(frame.rowCount);
    for (let partition = 1; partition < starts.length; partition++) {
      const [start, end] = [starts[partition - 1], starts[partition]];
      if (!isUnique) refuseRepeats(times, start, end);
      lookBack(lookback, values.numbers, times, results, start, end);
    }
    columns.set(lookback.output, cellsOf(results));
  }
  const extended = frame.withColumns((id) => columns.get(id));
  return kept(extended, evaluate(keeps, extended).numbers);
}

/** DuckDB has the words for them. */
function refuseRepeats(times: Cells, start: number, end: number): void {
  for (let row = start + 1; row < end; row++) if (!(differenceAt(times, row, row - 1) > 0)) throw new Declined();
}

function lookBack(
  lookback: Lookback,
  values: Float64Array,
  times: Cells,
  results: Float64Array,
  start: number,
  end: number,
): void {
  if (lookback.kind === 'place') {
    for (let row = start; row < end; row++) results[row] = row - start;
  } else if (lookback.kind === 'sum') {
    const limit = lookback.isExact ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
    if (lookback.count === undefined) sumSoFar(values, limit, results, start, end);
    else sumRecent(values, lookback.count, results, start, end);
  } else {
    const isOfValue = lookback.kind === 'previous';
    for (let row = start, before = -1; row < end; row++) {
      if (before < 0) results[row] = Number.NaN;
      else results[row] = isOfValue ? values[before] : differenceAt(times, row, before);
      if (!Number.isNaN(values[row])) before = row;
    }
  }
}

function sumSoFar(values: Float64Array, limit: number, results: Float64Array, start: number, end: number): void {
  for (let row = start, sum = 0; row < end; row++) {
    if (!Number.isNaN(values[row])) sum += values[row];
    if (!(Math.abs(sum) <= limit)) throw new Declined();
    results[row] = sum;
  }
}

/** Each sum is of a tail of one group of `count` values and a head of the next, so no rounding is carried along. */
function sumRecent(values: Float64Array, count: number, results: Float64Array, start: number, end: number): void {
  const recent = new Float64Array(count);
  const tails = new Float64Array(count + 1).fill(Number.NaN, 0, count);
  for (let row = start, seen = 0, head = 0; row < end; row++) {
    results[row] = Number.NaN;
    if (Number.isNaN(values[row])) continue;
    if (!Number.isFinite(values[row])) throw new Declined();
    recent[seen++] = values[row];
    head += values[row];
    results[row] = tails[seen] + head;
    if (seen < count) continue;
    for (let at = count - 1; at >= 0; at--) tails[at] = tails[at + 1] + recent[at];
    [seen, head] = [0, 0];
  }
}
