import type { FixedVector, Vector } from '../../../core/batch.js';
import { byteSizeOf, type Packed, type Part, packed } from './packed.js';

/** Neighbouring rows of one subtable. */
export interface Stretch extends Part {
  readonly tile: Tile;
  readonly subtableId: number;
}

/** Some columns of some rows, in the order of subtable and time. It never changes. */
export class Tile {
  /** By field id. */
  readonly columns = new Map<number, Packed>();
  readonly byteSize: number;
  private readonly subtableIds: Uint32Array;
  /** Where each subtable's rows start, and then where the last one's end. */
  private readonly starts: Uint32Array;
  private readonly times: Packed | undefined;

  /** It may keep the vectors' memory. Subtables have no `timeId`: each is one row. */
  constructor(subtableOfRow: Uint32Array, vectors: ReadonlyMap<number, Vector>, timeId: number | undefined) {
    const starts: number[] = [];
    for (let row = 0; row < subtableOfRow.length; row++) {
      if (row === 0 || subtableOfRow[row] !== subtableOfRow[row - 1]) starts.push(row);
    }
    this.subtableIds = new Uint32Array(starts.map((row) => subtableOfRow[row]));
    this.starts = new Uint32Array([...starts, subtableOfRow.length]);
    this.byteSize = this.subtableIds.byteLength + this.starts.byteLength;
    for (const [id, vector] of vectors) {
      const column = packed(vector);
      this.columns.set(id, column);
      this.byteSize += byteSizeOf(column);
    }
    this.times = timeId === undefined ? undefined : this.columns.get(timeId);
  }

  /** The subtable's rows from one time to another, both inclusive, if it has any. */
  stretchOf(subtableId: number, from: bigint | undefined, to: bigint | undefined): Stretch | undefined {
    const place = firstNotBelow(this.subtableIds, 0, this.subtableIds.length, subtableId);
    if (this.subtableIds[place] !== subtableId) return undefined;
    let start = this.starts[place];
    let end = this.starts[place + 1];
    if (from !== undefined) start = this.firstFrom(from, start, end);
    if (to !== undefined) end = this.firstFrom(to + 1n, start, end);
    return start < end ? { tile: this, subtableId, start, end } : undefined;
  }

  timeAt(row: number): bigint {
    if (this.times === undefined) return 0n;
    const { vector, base } = this.times;
    return BigInt((vector as FixedVector).values[row]) + (base?.value ?? 0n);
  }

  /** Among rows of one subtable, the first that is not before the time, or else `end`. */
  firstFrom(time: bigint, start: number, end: number): number {
    if (this.times === undefined) return start;
    const { vector, base } = this.times;
    return firstNotBelow((vector as FixedVector).values, start, end, base ? Number(time - base.value) : time);
  }
}

function firstNotBelow(values: FixedVector['values'], start: number, end: number, wanted: number | bigint): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}
