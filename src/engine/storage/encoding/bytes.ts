import { crc32 } from 'node:zlib';

export const CHECKSUM_BYTES = 4;

const VARINT_BASE = 128;
const MAX_VARINT_BYTES = 8;

/** Stored bytes that are not what was written. */
export class DamagedBytes extends Error {}

/** Builds bytes in a buffer that grows as needed. Numbers are little-endian. */
export class ByteWriter {
  length = 0;
  buffer: Buffer;

  constructor(capacity = 64) {
    this.buffer = Buffer.allocUnsafe(capacity);
  }

  /** What was written, until the next `reset`. */
  get written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  reset(skip = 0): void {
    this.length = skip;
  }

  uint8(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  uint32(value: number): void {
    this.reserve(4);
    this.length = this.buffer.writeUInt32LE(value, this.length);
  }

  /** A whole number below 2^53: seven bits a byte, the lowest first, with the top bit set in all but the last. */
  varint(value: number): void {
    this.reserve(MAX_VARINT_BYTES);
    let rest = value;
    for (; rest >= VARINT_BASE; rest = Math.floor(rest / VARINT_BASE)) this.buffer[this.length++] = rest | VARINT_BASE;
    this.buffer[this.length++] = rest;
  }

  /** A whole number within ±2^52, as the varint of 0, -1, 1, -2 … counted from 0. */
  signed(value: number): void {
    this.varint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  text(value: string): void {
    const size = Buffer.byteLength(value);
    this.uint32(size);
    this.reserve(size);
    this.length += this.buffer.write(value, this.length);
  }

  array(values: ArrayBufferView): void {
    this.uint32(values.byteLength);
    this.raw(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  }

  /** Follows what was written from `start` with its checksum. Returns the size of both. */
  seal(start: number): number {
    this.uint32(crc32(this.buffer.subarray(start, this.length)));
    return this.length - start;
  }

  reserve(size: number): void {
    if (this.length + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.length + size, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

/** Reads what a `ByteWriter` wrote, and never past its end. */
export class ByteReader {
  readonly view: DataView;
  private at = 0;
  private end: number;

  constructor(private readonly buffer: Buffer) {
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
    this.end = buffer.length;
  }

  /** Checks sealed bytes, and goes to their start. */
  unseal(start: number, size: number): this {
    const end = start + size - CHECKSUM_BYTES;
    if (end <= start || start + size > this.buffer.length) throw new DamagedBytes('it is cut short');
    const content = new Uint8Array(this.buffer.buffer, this.buffer.byteOffset + start, end - start);
    if (crc32(content) !== this.view.getUint32(end, true)) throw new DamagedBytes('its checksum is wrong');
    this.at = start;
    this.end = end;
    return this;
  }

  requireEnd(): void {
    if (this.at !== this.end) throw new DamagedBytes('it is longer than its content');
  }

  /** Passes over bytes, and returns where they start. */
  take(size: number): number {
    if (this.at + size > this.end) throw new DamagedBytes('it is shorter than its content');
    this.at += size;
    return this.at - size;
  }

  uint8(): number {
    return this.view.getUint8(this.take(1));
  }

  uint32(): number {
    return this.view.getUint32(this.take(4), true);
  }

  varint(): number {
    let value = 0;
    for (let weight = 1; weight <= Number.MAX_SAFE_INTEGER; weight *= VARINT_BASE) {
      const byte = this.uint8();
      value += (byte & (VARINT_BASE - 1)) * weight;
      if (byte < VARINT_BASE) return value;
    }
    throw new DamagedBytes('a number in it has no end');
  }

  signed(): number {
    const value = this.varint();
    return (value & 1) === 0 ? value / 2 : -(value + 1) / 2;
  }

  raw(size: number): Buffer {
    const start = this.take(size);
    return this.buffer.subarray(start, start + size);
  }

  text(): string {
    return this.raw(this.uint32()).toString();
  }

  /** A copy, aligned for any typed array. */
  array(): ArrayBuffer {
    return new Uint8Array(this.raw(this.uint32())).buffer;
  }
}
