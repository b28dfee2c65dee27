import {
  allValid,
  type BytesVector,
  FIXED_ARRAYS,
  type FixedArray,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  setNull,
  type Validity,
  type Vector,
} from '../../../core/batch.js';
import type { DataType } from '../../../core/types.js';
import { copyInto, grown } from './grow.js';

// What a write said about a cell. A new array's zeros mean that it left the column out.
const NULL = 1;
const VALUE = 2;

/** The cells of one column among the buffered rows. Rows are only ever added, so a reader's rows never change. */
export abstract class ColumnBuffer {
  /** How many rows gave the column, as a value or as NULL. */
  givenCount = 0;
  private states = new Uint8Array(0);
  private valueCount = 0;
  private length = 0;

  static of(type: DataType, capacity: number): ColumnBuffer {
    const ArrayOfType = FIXED_ARRAYS[type.name];
    return ArrayOfType ? new FixedColumn(new ArrayOfType(capacity)) : new BytesColumn();
  }

  abstract get byteSize(): number;
  /** Orders the values of two rows, as DuckDB does. */
  abstract compare(a: number, b: number): number;
  protected abstract store(at: number, vector: Vector, rowCount: number): void;
  protected abstract gatherValues(rows: Uint32Array, validity: Validity): Vector;

  append(at: number, vector: Vector, rowCount: number): void {
    this.store(at, vector, rowCount);
    this.length = at + rowCount;
    this.states = grown(this.states, this.length).fill(VALUE, at, this.length);
    this.givenCount += rowCount;
    this.valueCount += rowCount;
    for (let row = 0; vector.validity && row < rowCount; row++) {
      if (!isNull(vector.validity, row)) continue;
      this.states[at + row] = NULL;
      this.valueCount--;
    }
  }

  /** Fills an empty column with rows of another. */
  copy(source: ColumnBuffer, rows: Uint32Array): void {
    this.append(0, source.gather(rows), rows.length);
    rows.forEach((row, index) => {
      if (source.isGiven(row)) return;
      this.states[index] = 0;
      this.givenCount--;
    });
  }

  isGiven(row: number): boolean {
    return row < this.length && this.states[row] >= NULL;
  }

  /** A row that left the column out is NULL. The vector is good until the next call on any column. */
  gather(rows: Uint32Array): Vector {
    return this.gatherValues(rows, this.gatherValidity(rows));
  }

  private gatherValidity(rows: Uint32Array): Validity {
    const { states, length } = this;
    const hasNoGaps = this.valueCount === length;
    let validity: Validity;
    for (let index = 0; index < rows.length; index++) {
      if (rows[index] < length && (hasNoGaps || states[rows[index]] === VALUE)) continue;
      validity ??= allValid(rows.length);
      setNull(validity, index);
    }
    return validity;
  }
}

let scratch = new Uint8Array(0);

class FixedColumn extends ColumnBuffer {
  private usedBytes = 0;

  constructor(private values: FixedArray) {
    super();
  }

  get byteSize(): number {
    return this.usedBytes;
  }

  compare(a: number, b: number): number {
    return Number(this.values[a] > this.values[b]) - Number(this.values[a] < this.values[b]);
  }

  protected store(at: number, { values }: FixedVector, rowCount: number): void {
    if (values.constructor !== this.values.constructor || values.length < rowCount) {
      throw new Error(`A column of ${rowCount} ${this.values.constructor.name} rows was given another vector`);
    }
    this.values = grown(this.values, at + rowCount);
    copyInto(this.values, values.length === rowCount ? values : values.subarray(0, rowCount), at);
    this.usedBytes = (at + rowCount) * (values.BYTES_PER_ELEMENT + 1);
  }

  // Values are copied as integers: that keeps every bit of a float, and makes no bigints.
  protected gatherValues(rows: Uint32Array, validity: Validity): FixedVector {
    const { buffer, BYTES_PER_ELEMENT: width } = this.values;
    scratch = grown(scratch, rows.length * 8);
    if (width === 8) gatherPairs(new Int32Array(buffer), rows, new Int32Array(scratch.buffer));
    else if (width === 4) gatherSingles(new Int32Array(buffer), rows, new Int32Array(scratch.buffer));
    else if (width === 2) gatherSingles(new Int16Array(buffer), rows, new Int16Array(scratch.buffer));
    else gatherSingles(new Uint8Array(buffer), rows, scratch);
    const SameArray = this.values.constructor as FixedArrayConstructor;
    return { kind: 'fixed', values: new SameArray(scratch.buffer, 0, rows.length), validity };
  }
}

function gatherPairs(source: Int32Array, rows: Uint32Array, target: Int32Array): void {
  for (let index = 0; index < rows.length; index++) {
    const from = 2 * rows[index];
    target[2 * index] = source[from];
    target[2 * index + 1] = source[from + 1];
  }
}

function gatherSingles<Words extends Int32Array | Int16Array | Uint8Array>(
  source: Words,
  rows: Uint32Array,
  target: Words,
): void {
  for (let index = 0; index < rows.length; index++) target[index] = source[rows[index]];
}

/** Below this many bytes, a loop is quicker than a call into the runtime. */
const MAX_LOOPED_COPY = 64;

class BytesColumn extends ColumnBuffer {
  /** Row `i` is `bytes[offsets[i] .. offsets[i + 1]]`. */
  private offsets = new Uint32Array(1);
  private bytes = new Uint8Array(0);
  private rowCount = 0;

  get byteSize(): number {
    return this.offsets[this.rowCount] + 5 * this.rowCount;
  }

  compare(a: number, b: number): number {
    return Buffer.compare(this.bytesAt(a), this.bytesAt(b));
  }

  protected store(at: number, { offsets, bytes }: BytesVector, rowCount: number): void {
    const used = this.offsets[this.rowCount];
    const shift = used - offsets[0];
    this.offsets = grown(this.offsets, at + rowCount + 1).fill(used, this.rowCount, at + 1);
    for (let row = 1; row <= rowCount; row++) this.offsets[at + row] = offsets[row] + shift;
    this.bytes = grown(this.bytes, offsets[rowCount] + shift);
    this.bytes.set(bytes.subarray(offsets[0], offsets[rowCount]), used);
    this.rowCount = at + rowCount;
  }

  protected gatherValues(rows: Uint32Array, validity: Validity): BytesVector {
    const offsets = new Uint32Array(rows.length + 1);
    for (let index = 0; index < rows.length; index++) {
      const length = isNull(validity, index) ? 0 : this.offsets[rows[index] + 1] - this.offsets[rows[index]];
      offsets[index + 1] = offsets[index] + length;
    }
    const bytes = Buffer.allocUnsafe(offsets[rows.length]);
    for (let index = 0; index < rows.length; index++) {
      const to = offsets[index];
      const length = offsets[index + 1] - to;
      if (length > MAX_LOOPED_COPY) bytes.set(this.bytesAt(rows[index]), to);
      else for (let i = 0; i < length; i++) bytes[to + i] = this.bytes[this.offsets[rows[index]] + i];
    }
    return { kind: 'bytes', offsets, bytes, validity };
  }

  private bytesAt(row: number): Uint8Array {
    return this.bytes.subarray(this.offsets[row], this.offsets[row + 1]);
  }
}
