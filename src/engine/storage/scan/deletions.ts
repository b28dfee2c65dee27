import { firstAtLeast, firstNotBefore } from '../../../core/search.js';
import { type Cells, cellsOf, compareAt } from '../../cells/cells.js';
import type { Stretch } from '../files/stretch.js';

/**
 * Rows that a statement deleted, and that older segments and buffers may still have. Each index of the arrays is one
 * range of one subtable, and they are in the order of subtable and time.
 */
export interface Deletion {
  readonly sequence: number;
  readonly subtableIds: Uint32Array;
  readonly from: BigInt64Array;
  readonly to: BigInt64Array;
  /** Under a composite key, the one key that each range deletes. Without them, it deletes all. */
  readonly keys: Cells | undefined;
}

export function deletionOf({ sequence, subtableIds, from, to, keys }: Deletion, start: number, end: number): Deletion {
  return {
    sequence,
    subtableIds: subtableIds.slice(start, end),
    from: from.slice(start, end),
    to: to.slice(start, end),
    keys: keys && cellsOf(keys.numbers.slice(start, end), keys.rests?.slice(start, end), keys.texts),
  };
}

/** The ranges `start` to `end` of a deletion. */
export interface Ranges {
  readonly deletion: Deletion;
  readonly start: number;
  readonly end: number;
}

export function rangesOfSubtable(deletions: readonly Deletion[], subtableId: number): Ranges[] {
  const found: Ranges[] = [];
  for (const deletion of deletions) {
    const start = firstAtLeast(deletion.subtableIds, subtableId);
    const end = firstAtLeast(deletion.subtableIds, subtableId + 1, start);
    if (start < end) found.push({ deletion, start, end });
  }
  return found;
}

/** Those that were deleted after a statement, and that reach into the times between two offsets. */
export function rangesWithin(
  all: readonly Ranges[],
  sequence: number,
  stretch: Stretch,
  from: number,
  to: number,
): Ranges[] {
  const [earliest, latest] = [stretch.start + BigInt(from), stretch.start + BigInt(to)];
  return all.flatMap(({ deletion, start, end }) => {
    if (deletion.sequence <= sequence) return [];
    const first = firstNotBefore(start, end, (range) => deletion.to[range] < earliest);
    const last = firstNotBefore(first, end, (range) => deletion.from[range] <= latest);
    return first < last ? { deletion, start: first, end: last } : [];
  });
}

/** Whether one range deletes every row between two offsets, which then need not be read. */
export function deletesAll(all: readonly Ranges[], { start: origin }: Stretch, from: number, to: number): boolean {
  return all.some(({ deletion, start }) => {
    const covers = deletion.from[start] <= origin + BigInt(from) && deletion.to[start] >= origin + BigInt(to);
    return covers && deletion.keys === undefined;
  });
}

/** Marks the deleted rows among rows `first` to `last`, whose offsets ascend. */
export function markDeleted(
  all: readonly Ranges[],
  stretch: Stretch,
  rows: { readonly offsets: Float64Array; readonly keys: Cells | undefined; readonly isDeleted: Uint8Array },
  first: number,
  last: number,
): void {
  const { offsets, keys, isDeleted } = rows;
  for (const { deletion, start, end } of all) {
    for (let range = start; range < end; range++) {
      const to = Number(deletion.to[range] - stretch.start);
      let row = firstAtLeast(offsets, Number(deletion.from[range] - stretch.start), first, last);
      for (; row < last && offsets[row] <= to; row++) {
        if (!deletion.keys || compareAt(keys as Cells, row, deletion.keys, range) === 0) isDeleted[row] = 1;
      }
    }
  }
}
