import { overlaps, type RoughSpan, roughly, type TimeSpan } from '../time-span.js';
import type { Tile } from './tile.js';

/** A tile is loaded by one statement, and packed in a few milliseconds of the event loop's time. */
export const ROWS_PER_TILE = 65_536;
/** Shorter slices of time suit a query of all subtables, and longer ones a query of one. */
const ROWS_PER_SUBTABLE = 1024;
const MAX_SUBTABLES_PER_TILE = 4096;
/** With fewer, a slice's number might not fit in a double. */
const MIN_TIME_BITS = 11;
/** A 64-bit timestamp, moved into the positive, is in slice 0. */
const ALL_TIME_BITS = 64;
const TIME_BIAS = 2n ** 63n;
/** The grid is drawn anew when a tile's side should be this many times doubled or halved. */
const MAX_DRIFT_BITS = 2;

/** A tile has 2^`idBits` neighbouring subtables, for 2^`timeBits` ticks. */
export interface Grid {
  readonly idBits: number;
  readonly timeBits: number;
}

/** For a DuckDB table with one row a subtable. */
const TIMELESS_GRID: Grid = { idBits: Math.log2(MAX_SUBTABLES_PER_TILE), timeBits: ALL_TIME_BITS };

/** The grid that suits rows which are spread evenly. */
export function gridFor(rowsPerSubtable: number, { from, to }: RoughSpan): Grid {
  const rowsPerSlice = Math.min(Math.max(1, rowsPerSubtable), ROWS_PER_SUBTABLE);
  const ticksPerSlice = ((to - from + 1) * ROWS_PER_SUBTABLE) / Math.max(1, rowsPerSubtable);
  return {
    idBits: Math.round(Math.log2(Math.min(ROWS_PER_TILE / rowsPerSlice, MAX_SUBTABLES_PER_TILE))),
    timeBits: Math.min(Math.max(Math.round(Math.log2(ticksPerSlice)), MIN_TIME_BITS), ALL_TIME_BITS),
  };
}

/** A square of the grid, and what memory has of the file's rows in it. */
export class Square {
  tile: Tile | undefined;
  /** Whether its rows proved too many or too wide for a tile. */
  isRefused = false;
  /** Whether the file has changed here. The grid then has a new square in its place. */
  isForgotten = false;
  usedAt = 0;
  /** How many reads have not found their columns here. */
  misses = 0;

  constructor(
    readonly firstSubtable: number,
    readonly lastSubtable: number,
    readonly span: TimeSpan,
    private readonly leaveGrid: () => void,
  ) {}

  forget(): void {
    if (!this.isForgotten) this.leaveGrid();
    this.tile = undefined;
    this.isForgotten = true;
  }
}

/** One DuckDB table of a file, cut into squares by subtable and time. */
export class Tiling {
  private grid = TIMELESS_GRID;
  private readonly squares = new Map<string, Square>();

  /** Takes the grid, unless it is much like the present one. */
  fit(grid: Grid): void {
    const drift = Math.max(Math.abs(grid.idBits - this.grid.idBits), Math.abs(grid.timeBits - this.grid.timeBits));
    if (drift < MAX_DRIFT_BITS) return;
    this.forgetAll();
    this.grid = grid;
  }

  bandOf(subtableId: number): number {
    return subtableId >>> this.grid.idBits;
  }

  sliceOf(time: bigint): number {
    return Number((time + TIME_BIAS) >> BigInt(this.grid.timeBits));
  }

  squareAt(band: number, slice: number): Square {
    const key = `${band} ${slice}`;
    let square = this.squares.get(key);
    if (square === undefined) {
      const { idBits, timeBits } = this.grid;
      const startOf = (number: number): bigint => (BigInt(number) << BigInt(timeBits)) - TIME_BIAS;
      const span = { from: startOf(slice), to: startOf(slice + 1) - 1n };
      square = new Square(band * 2 ** idBits, (band + 1) * 2 ** idBits - 1, span, () => this.squares.delete(key));
      this.squares.set(key, square);
    }
    return square;
  }

  forgetTimes(span: RoughSpan): void {
    for (const square of this.squares.values()) if (overlaps(span, roughly(square.span))) square.forget();
  }

  forgetAll(): void {
    for (const square of this.squares.values()) square.forget();
  }
}
