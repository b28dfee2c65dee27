import type { DataType } from '../../../core/types.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, cellsOf } from '../../cells/cells.js';
import { newNumbers, newRows } from '../../cells/scratch.js';
import type { Piece } from './extent.js';
import type { Scan } from './scan.js';

/** A few columns of this many rows stay in the processor's cache. */
const MAX_BATCH_ROWS = 8192;
const MAX_BATCH_BYTES = 8 * 1024 * 1024;

/** How many rows make a batch, so that even the longest values that the types allow take bounded memory. */
export function batchRowsFor(types: readonly DataType[]): number {
  const rowBytes = types.reduce((bytes, { length }) => bytes + Math.max(length, Float64Array.BYTES_PER_ELEMENT), 1);
  return Math.min(MAX_BATCH_ROWS, Math.ceil(MAX_BATCH_BYTES / rowBytes));
}

/** The scan's next pieces, until they have `rowCount` rows. There are none at its end. */
export function nextPieces(scan: Scan, rowCount: number): Piece[] {
  const pieces: Piece[] = [];
  for (let found = 0; found < rowCount; ) {
    const piece = scan.next();
    if (piece === undefined) break;
    pieces.push(piece);
    found += piece.end - piece.start;
  }
  return pieces;
}

/** The rows of some pieces, one after another. A column is decoded when it is asked for. */
export class PieceBatch {
  readonly rowCount: number;

  constructor(
    readonly pieces: readonly Piece[],
    private readonly keepsLeftOut = false,
  ) {
    let rowCount = 0;
    for (const { extent, start, end } of pieces) {
      extent.expect(this);
      rowCount += end - start;
    }
    this.rowCount = rowCount;
  }

  /** Of the column of times, it gives each row's offset in its stretch. */
  stored(columnId: number): Cells {
    const target = new CellsBuilder(newNumbers(this.rowCount), this.keepsLeftOut);
    for (const { extent, start, end } of this.pieces) extent.load(columnId, start, end, target);
    return target.cells();
  }

  times(timeId: number): Cells {
    const { numbers } = this.stored(timeId);
    return timesOf(this.pieces, numbers, ({ start, end }) => end - start);
  }

  /** For each row, the place of its subtable in the source. */
  places(): Int32Array {
    const places = newRows(this.rowCount);
    let row = 0;
    for (const { place, start, end } of this.pieces) {
      for (const last = row + end - start; row < last; row++) places[row] = place;
    }
    return places;
  }
}

/** Turns offsets into timestamps, in place. Each piece has `countOf` of them. */
export function timesOf(pieces: readonly Piece[], offsets: Float64Array, countOf: (piece: Piece) => number): Cells {
  let rests: Float64Array | undefined;
  let row = 0;
  for (const piece of pieces) {
    const { startNumber, startRest } = piece.stretch;
    const last = row + countOf(piece);
    if (Number.isSafeInteger(startNumber) && Number.isSafeInteger(startNumber + piece.to)) {
      for (; row < last; row++) offsets[row] += startNumber;
      continue;
    }
    rests ??= newNumbers(offsets.length).fill(0);
    for (; row < last; row++) {
      const beyond = startRest + offsets[row];
      offsets[row] = startNumber + beyond;
      rests[row] = beyond - (offsets[row] - startNumber);
    }
  }
  return cellsOf(offsets, rests);
}
