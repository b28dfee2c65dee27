import { type Cells, compareAt, isNullAt } from '../../cells/cells.js';
import { newRows } from '../../cells/scratch.js';
import type { Frame } from './frame.js';

export interface OrderKey {
  readonly id: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** Negative when the first row comes before the second. */
export type Compare = (a: number, b: number) => number;

/** Compares rows of one frame with rows of another, which may be the same. */
export function comparing(order: readonly OrderKey[], left: Frame, right: Frame = left): Compare {
  const lefts = order.map(({ id }) => left.cells(id));
  const rights = order.map(({ id }) => right.cells(id));
  return (a, b) => compareRows(order, lefts, a, rights, b);
}

export function compareRows(
  order: readonly OrderKey[],
  lefts: readonly Cells[],
  a: number,
  rights: readonly Cells[],
  b: number,
): number {
  for (let key = 0; key < order.length; key++) {
    const left = lefts[key];
    const right = rights[key];
    const isLeftNull = isNullAt(left, a);
    if (isLeftNull !== isNullAt(right, b)) return isLeftNull === order[key].nullsFirst ? -1 : 1;
    const sign = isLeftNull ? 0 : compareAt(left, a, right, b);
    if (sign !== 0) return order[key].descending ? -sign : sign;
  }
  return 0;
}

export function isSorted(frame: Frame, order: readonly OrderKey[]): boolean {
  if (frame.rowCount < 2) return true;
  const compare = comparing(order, frame);
  for (let row = 1; row < frame.rowCount; row++) if (compare(row - 1, row) > 0) return false;
  return true;
}

/** The first `count` rows in the order. */
export function sorted(frame: Frame, order: readonly OrderKey[], count = Infinity): Frame {
  if (isSorted(frame, order)) return frame.slice(0, count);
  const compare = comparing(order, frame);
  // An array's sort, unlike a typed array's, makes use of the runs that rows come in.
  const rows: number[] = [];
  let worst = -1;
  for (let row = 0; row < frame.rowCount && count > 0; row++) {
    if (worst >= 0 && compare(row, worst) >= 0) continue;
    if (rows.push(row) < 2 * count) continue;
    rows.sort(compare).length = count;
    worst = rows[count - 1];
  }
  return frame.withRows(Int32Array.from(rows.sort(compare).slice(0, count)));
}

/** In rows that are sorted by the keys: where each partition starts, and then their end. */
export function partitionStarts(frame: Frame, keys: readonly { readonly id: number }[]): number[] {
  const columns = keys.map(({ id }) => frame.cells(id));
  const order = keys.map(({ id }) => ({ id, descending: false, nullsFirst: true }));
  const [only] = columns;
  const isPlain = columns.length === 1 && !only.rests;
  const starts = [0];
  for (let row = 1; keys.length > 0 && row < frame.rowCount; row++) {
    if (isPlain && only.numbers[row] === only.numbers[row - 1]) continue;
    if (compareRows(order, columns, row - 1, columns, row) !== 0) starts.push(row);
  }
  return frame.rowCount === 0 ? starts : [...starts, frame.rowCount];
}

/** The rows in which a test gave 1. */
export function kept(frame: Frame, marks: Float64Array): Frame {
  const rows = newRows(frame.rowCount);
  let count = 0;
  for (let row = 0; row < marks.length; row++) if (marks[row] === 1) rows[count++] = row;
  return count === frame.rowCount ? frame : frame.withOnly(rows.subarray(0, count));
}
