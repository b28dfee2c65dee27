import { firstAtLeast } from '../../../core/search.js';
import type { CellsBuilder } from '../../cells/builder.js';
import type { Statistics } from '../files/index-parts.js';
import type { Stretch } from '../files/stretch.js';

/** Up to a few thousand rows of one subtable in one stretch, in the order of time. Nothing is read until it is asked. */
export interface Extent {
  /** The offsets of its first and its last row. */
  readonly from: number;
  readonly to: number;
  readonly rowCount: number;
  /** The distance between its rows if that is always the same, or else 0. */
  readonly step: number;
  /** It has no row that a statement up to this one deleted. */
  readonly sequence: number;
  /** Whether it may have a key twice, or its keys out of order. */
  readonly isRaw: boolean;
  /** Its row in `statistics`, and whether that row is of this extent alone. */
  readonly block: number;
  readonly fillsBlock: boolean;
  /** Undefined where nothing is known. */
  statistics(columnId: number): Statistics | undefined;
  /** Of all its rows. */
  offsets(): Float64Array;
  /** Says that a batch will load it. */
  expect(batch: object): void;
  /** Adds rows `start` to `end` to the target. Of the column of times, it adds their offsets. */
  load(columnId: number, start: number, end: number, target: CellsBuilder): void;
}

/** Rows `start` to `end` of an extent, which are not none. */
export interface Piece {
  /** Of its subtable, in the source. */
  readonly place: number;
  readonly stretch: Stretch;
  readonly extent: Extent;
  readonly start: number;
  readonly end: number;
  /** The offsets of its first and its last row. */
  readonly from: number;
  readonly to: number;
}

/** The extents that one segment or buffer has in one stretch, a subtable at a time. They never overlap. */
export interface Cursor {
  /** The subtable's first extent that reaches into the offsets: its oldest, or for direction -1 its newest. */
  seek(subtableId: number, from: number, to: number, direction: 1 | -1): Extent | undefined;
  /** The next of those. */
  next(): Extent | undefined;
}

/** The extent's rows between two offsets, if it has any. */
export function pieceOf(place: number, stretch: Stretch, extent: Extent, from: number, to: number): Piece | undefined {
  const { rowCount, step } = extent;
  if (from <= extent.from && to >= extent.to) {
    return { place, stretch, extent, start: 0, end: rowCount, from: extent.from, to: extent.to };
  }
  if (step > 0) {
    const start = Math.max(0, Math.ceil((from - extent.from) / step));
    const end = Math.min(rowCount, Math.floor((to - extent.from) / step) + 1);
    if (start >= end) return undefined;
    return { place, stretch, extent, start, end, from: extent.from + start * step, to: extent.from + (end - 1) * step };
  }
  const offsets = extent.offsets();
  const start = firstAtLeast(offsets, from);
  const end = firstAtLeast(offsets, to + 1, start);
  return start < end ? { place, stretch, extent, start, end, from: offsets[start], to: offsets[end - 1] } : undefined;
}
