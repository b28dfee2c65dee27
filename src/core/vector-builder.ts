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
const NO_WORDS = new Int32Array(0);
const NO_NUMBERS = new Float64Array(0);

/**
 * Collects the values of one column, which must be in its type's range. All types are staged in the same two kinds of
 * array and narrowed at the end, so that a loop over mixed columns stays monomorphic.
 */
export class VectorBuilder {
  length = 0;
  readonly #ArrayOfType: FixedArrayConstructor | undefined;
  readonly #isWide: boolean;
  /** Each row's number, or where its bytes end. */
  #numbers: Float64Array;
  /** The low and the high half of each 64-bit integer. */
  #words: Int32Array;
  #bytes = NO_BYTES;
  #byteCount = 0;
  #nullRows: number[] | undefined;

  constructor(readonly type: DataType) {
    this.#ArrayOfType = FIXED_ARRAYS[type.name];
    this.#isWide = this.#ArrayOfType === BigInt64Array || this.#ArrayOfType === BigUint64Array;
    this.#numbers = this.#isWide ? NO_NUMBERS : new Float64Array(FIRST_CAPACITY);
    this.#words = this.#isWide ? new Int32Array(2 * FIRST_CAPACITY) : NO_WORDS;
  }

  /** Makes room for this many rows in all. Growing step by step leaves garbage that costs whole collections. */
  reserve(rowCount: number): void {
    if (this.#isWide && 2 * rowCount > this.#words.length) {
      const words = new Int32Array(2 * rowCount);
      words.set(this.#words);
      this.#words = words;
    } else if (!this.#isWide && rowCount > this.#numbers.length) {
      const numbers = new Float64Array(rowCount);
      numbers.set(this.#numbers);
      this.#numbers = numbers;
    }
  }

  add(value: Value): void {
    if (value === null) this.addNull();
    else if (typeof value === 'string') this.#addText(value);
    else if (typeof value === 'object') this.addBytes(value, 0, value.length);
    else if (this.#isWide) this.#addWords(Number(BigInt.asIntN(32, BigInt(value))), Number(BigInt(value) >> 32n));
    else this.addNumber(Number(value));
  }

  addNull(): void {
    this.#nullRows ??= [];
    this.#nullRows.push(this.length);
    if (this.#isWide) this.#addWords(0, 0);
    else this.addNumber(this.#byteCount);
  }

  /** For BOOL, FLOAT, DOUBLE and the integers of up to 32 bits. */
  addNumber(value: number): void {
    if (this.length === this.#numbers.length) this.reserve(this.length * GROWTH);
    this.#numbers[this.length++] = value;
  }

  /** For the 64-bit types: adds exactly `whole * scale + rest`, with no bigint. `scale` and `rest` fit 32 bits. */
  addWide(whole: number, scale: number, rest: number): void {
    const low = (Math.imul(whole, scale) + rest) >>> 0;
    // A double is off by far less than 2^31 here, so rounding restores the high half.
    this.#addWords(low | 0, Math.floor((whole * scale + rest - low) / TWO_TO_32 + 0.5) | 0);
  }

  /** For any integer type, when the value fits 32 bits with its sign. */
  addSmall(value: number): void {
    if (this.#isWide) this.#addWords(value, value >> 31);
    else this.addNumber(value);
  }

  addBytes(source: Uint8Array, start: number, end: number): void {
    const bytes = this.#roomFor(end - start);
    if (end - start > MAX_LOOPED_COPY) bytes.set(source.subarray(start, end), this.#byteCount);
    else for (let from = start, to = this.#byteCount; from < end; from++, to++) bytes[to] = source[from];
    this.#byteCount += end - start;
    this.addNumber(this.#byteCount);
  }

  finish(): Vector {
    const validity = this.#validity();
    if (this.#ArrayOfType !== undefined) return { kind: 'fixed', values: this.#values(this.#ArrayOfType), validity };
    const offsets = new Uint32Array(this.length + 1);
    this.#copyNumbers(offsets, 1);
    return { kind: 'bytes', offsets, bytes: this.#bytes.subarray(0, this.#byteCount), validity };
  }

  #addText(text: string): void {
    this.#byteCount += this.#roomFor(Buffer.byteLength(text)).write(text, this.#byteCount);
    this.addNumber(this.#byteCount);
  }

  #addWords(low: number, high: number): void {
    const at = 2 * this.length++;
    if (at === this.#words.length) this.reserve((at / 2) * GROWTH);
    this.#words[at] = low;
    this.#words[at + 1] = high;
  }

  #roomFor(size: number): Buffer {
    if (this.#byteCount + size > this.#bytes.length) {
      const bytes = Buffer.allocUnsafe(2 * (this.#byteCount + size));
      bytes.set(this.#bytes);
      this.#bytes = bytes;
    }
    return this.#bytes;
  }

  #values(ArrayOfType: FixedArrayConstructor): FixedArray {
    if (this.#isWide && this.length > FIRST_CAPACITY) return new ArrayOfType(this.#words.buffer, 0, this.length);
    // Node's pool saves a small array the making of a buffer of its own, which costs a microsecond.
    const { buffer, byteOffset } = Buffer.allocUnsafe(this.length * ArrayOfType.BYTES_PER_ELEMENT);
    const values = new ArrayOfType(buffer, byteOffset, this.length);
    if (!this.#isWide) {
      this.#copyNumbers(values as NumberArray, 0);
      return values;
    }
    const words = new Int32Array(buffer, byteOffset, 2 * this.length);
    for (let at = 0; at < words.length; at++) words[at] = this.#words[at];
    return values;
  }

  #copyNumbers(target: NumberArray, offset: number): void {
    // A subarray would move a small array off the heap.
    if (this.length > FIRST_CAPACITY) target.set(this.#numbers.subarray(0, this.length), offset);
    else for (let row = 0; row < this.length; row++) target[offset + row] = this.#numbers[row];
  }

  #validity(): Validity {
    if (this.#nullRows === undefined) return undefined;
    const validity = allValid(this.length);
    for (const row of this.#nullRows) setNull(validity, row);
    return validity;
  }
}
