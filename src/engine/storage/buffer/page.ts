import {
  type BytesVector,
  type FixedArray,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  type Vector,
  type Words,
  wordsOf,
} from '../../../core/batch.js';
import { copyInto, grown } from './grow.js';
import { giveMemory, takeMemory } from './page-pool.js';

/** A buffer grows and shrinks by whole pages, so its rows are never moved. */
export const PAGE_BITS = 13;
export const PAGE_ROWS = 1 << PAGE_BITS;
export const PAGE_MASK = PAGE_ROWS - 1;

// What a write said about a cell. A new array's zeros mean that it left the column out.
export const NULL = 1;
export const VALUE = 2;

/** The cells of one column in up to `PAGE_ROWS` consecutive rows. */
export abstract class Page {
  states: Uint8Array = new Uint8Array(0);
  /** The rows that gave the column, and of those, the ones that are not NULL. */
  givenCount = 0;
  valueCount = 0;

  abstract get byteSize(): number;
  /** Gives up its memory. */
  abstract recycle(): void;
  protected abstract store(at: number, vector: Vector, start: number, end: number): void;

  /** Puts the vector's rows from `start` to before `end` at `at`, which is past all earlier ones. */
  append(at: number, vector: Vector, start: number, end: number): void {
    this.store(at, vector, start, end);
    this.states = grown(this.states, at + end - start, PAGE_ROWS).fill(VALUE, at, at + end - start);
    this.givenCount += end - start;
    this.valueCount += end - start;
    for (let row = start; vector.validity && row < end; row++) {
      if (!isNull(vector.validity, row)) continue;
      this.states[at + row - start] = NULL;
      this.valueCount--;
    }
  }
}

export class FixedPage extends Page {
  words: Words;

  constructor(public values: FixedArray) {
    super();
    this.words = wordsOf(values);
  }

  static fullSize(ArrayOfType: FixedArrayConstructor): FixedPage {
    const page = new FixedPage(new ArrayOfType(takeMemory(PAGE_ROWS * ArrayOfType.BYTES_PER_ELEMENT), 0, PAGE_ROWS));
    page.states = new Uint8Array(takeMemory(PAGE_ROWS)).fill(0);
    return page;
  }

  get byteSize(): number {
    return this.values.byteLength + this.states.length;
  }

  recycle(): void {
    for (const array of [this.values, this.states]) if (array.length === PAGE_ROWS) giveMemory(array.buffer);
  }

  protected store(at: number, { values }: FixedVector, start: number, end: number): void {
    if (at + end - start > this.values.length) {
      this.values = grown(this.values, at + end - start, PAGE_ROWS);
      this.words = wordsOf(this.values);
    }
    copyInto(this.values, end - start === values.length ? values : values.subarray(start, end), at);
  }
}

export class BytesPage extends Page {
  /** Row `i` is `bytes[offsets[i] .. offsets[i + 1]]`. */
  offsets = new Uint32Array(1);
  bytes = new Uint8Array(0);
  private rowCount = 0;

  get byteSize(): number {
    return this.bytes.length + this.offsets.byteLength + this.states.length;
  }

  recycle(): void {
    if (this.states.length === PAGE_ROWS) giveMemory(this.states.buffer);
  }

  bytesAt(row: number): Uint8Array {
    return this.bytes.subarray(this.offsets[row], this.offsets[row + 1]);
  }

  protected store(at: number, { offsets, bytes }: BytesVector, start: number, end: number): void {
    const used = this.offsets[this.rowCount];
    const shift = used - offsets[start];
    this.offsets = grown(this.offsets, at + end - start + 1, PAGE_ROWS + 1).fill(used, this.rowCount, at + 1);
    for (let row = start + 1; row <= end; row++) this.offsets[at + row - start] = offsets[row] + shift;
    this.bytes = grown(this.bytes, offsets[end] + shift);
    this.bytes.set(bytes.subarray(offsets[start], offsets[end]), used);
    this.rowCount = at + end - start;
  }
}
