import {
  allValid,
  FIXED_ARRAYS,
  type FixedArray,
  type FixedArrayConstructor,
  MAX_LOOPED_COPY,
  type NumberArray,
  setNull,
  type Validity,
  type Value,
  type Vector,
} from './batch.js';
import type { DataType } from './types.js';

/** V8 keeps a typed array of up to 64 bytes on its heap, where it costs a tenth as much to make. */
const FIRST_CAPACITY = 8;
const GROWTH = 4;
const TWO_TO_32 = 2 ** 32;
const NO_BYTES = Buffer.alloc(0);

/**
 * Collects the values of one column, which must be in its type's range. All types are staged in one kind of array and
 * narrowed at the end, so that a loop over mixed columns stays monomorphic.
 */
export class VectorBuilder {
  length = 0;
  private readonly ArrayOfType: FixedArrayConstructor | undefined;
  private readonly isWide: boolean;
  /** Each row's number, or where its bytes end. Of a 64-bit integer, this and `lowWords` add up to it. */
  private numbers = new Float64Array(FIRST_CAPACITY);
  /** Made once some value is too long for a double. */
  private lowWords: Uint32Array | undefined = undefined;
  private bytes = NO_BYTES;
  private byteCount = 0;
  private nullRows: number[] | undefined = undefined;

  constructor(readonly type: DataType) {
    this.ArrayOfType = FIXED_ARRAYS[type.name];
    this.isWide = this.ArrayOfType === BigInt64Array || this.ArrayOfType === BigUint64Array;
  }

  /** Makes room for this many rows in all. Growing step by step leaves garbage that costs whole collections. */
  reserve(rowCount: number): void {
    if (rowCount <= this.numbers.length) return;
    const numbers = new Float64Array(Buffer.allocUnsafeSlow(rowCount * Float64Array.BYTES_PER_ELEMENT).buffer);
    numbers.set(this.numbers);
    this.numbers = numbers;
    if (this.lowWords === undefined) return;
    const lowWords = new Uint32Array(rowCount);
    lowWords.set(this.lowWords);
    this.lowWords = lowWords;
  }

  add(value: Value): void {
    if (value === null) this.addNull();
    else if (typeof value === 'string') this.addText(value);
    else if (typeof value === 'object') this.addBytes(value, 0, value.length);
    else if (this.isWide) this.addWords(Number(BigInt.asUintN(32, BigInt(value))), Number(BigInt(value) >> 32n));
    else this.addNumber(Number(value));
  }

  addNull(): void {
    this.nullRows ??= [];
    this.nullRows.push(this.length);
    this.addNumber(this.byteCount);
  }

  /** For any value that a double holds exactly. */
  addNumber(value: number): void {
    if (this.length === this.numbers.length) this.reserve(this.length * GROWTH);
    this.numbers[this.length++] = value;
  }

  /** For the 64-bit types: adds exactly `whole * scale + rest`, with no bigint. `scale` and `rest` fit 32 bits. */
  addWide(whole: number, scale: number, rest: number): void {
    const low = (Math.imul(whole, scale) + rest) >>> 0;
    // A double is off by far less than 2^31 here, so rounding restores the high half.
    this.addWords(low, Math.floor((whole * scale + rest - low) / TWO_TO_32 + 0.5));
  }

  addBytes(source: Uint8Array, start: number, end: number): void {
    const bytes = this.roomFor(end - start);
    if (end - start > MAX_LOOPED_COPY) bytes.set(source.subarray(start, end), this.byteCount);
    else for (let from = start, to = this.byteCount; from < end; from++, to++) bytes[to] = source[from];
    this.byteCount += end - start;
    this.addNumber(this.byteCount);
  }

  finish(): Vector {
    const validity = this.validity();
    if (this.ArrayOfType !== undefined) return { kind: 'fixed', values: this.values(this.ArrayOfType), validity };
    const offsets = new Uint32Array(this.length + 1);
    this.copyNumbers(offsets, 1);
    return { kind: 'bytes', offsets, bytes: this.bytes.subarray(0, this.byteCount), validity };
  }

  private addText(text: string): void {
    this.byteCount += this.roomFor(Buffer.byteLength(text)).write(text, this.byteCount);
    this.addNumber(this.byteCount);
  }

  private addWords(low: number, high: number): void {
    if (Number.isSafeInteger(high * TWO_TO_32 + low)) {
      this.addNumber(high * TWO_TO_32 + low);
      return;
    }
    this.addNumber(high * TWO_TO_32);
    this.lowWords ??= new Uint32Array(this.numbers.length);
    this.lowWords[this.length - 1] = low;
  }

  private roomFor(size: number): Buffer {
    if (this.byteCount + size > this.bytes.length) {
      const bytes = Buffer.allocUnsafe(2 * (this.byteCount + size));
      bytes.set(this.bytes);
      this.bytes = bytes;
    }
    return this.bytes;
  }

  private values(ArrayOfType: FixedArrayConstructor): FixedArray {
    const { numbers, lowWords, length } = this;
    // Node's pool saves a small array the making of a buffer of its own, which costs a microsecond.
    const { buffer, byteOffset } = Buffer.allocUnsafe(length * ArrayOfType.BYTES_PER_ELEMENT);
    const values = new ArrayOfType(buffer, byteOffset, length);
    if (!this.isWide) {
      this.copyNumbers(values as NumberArray, 0);
      return values;
    }
    const words = new Int32Array(buffer, byteOffset, 2 * length);
    for (let row = 0; row < length; row++) {
      words[2 * row] = lowWords ? numbers[row] | lowWords[row] : numbers[row];
      words[2 * row + 1] = Math.floor(numbers[row] / TWO_TO_32);
    }
    return values;
  }

  private copyNumbers(target: NumberArray, offset: number): void {
    // A subarray would move a small array off the heap.
    if (this.length > FIRST_CAPACITY) target.set(this.numbers.subarray(0, this.length), offset);
    else for (let row = 0; row < this.length; row++) target[offset + row] = this.numbers[row];
  }

  private validity(): Validity {
    if (this.nullRows === undefined) return undefined;
    const validity = allValid(this.length);
    for (const row of this.nullRows) setNull(validity, row);
    return validity;
  }
}
