import { SqlError } from '../../../core/errors.js';

/** The failure for a message that does not follow the protocol. */
export function malformed(reason: string): SqlError {
  return new SqlError('badRequest', reason);
}

/** Reads little-endian fields in order, and refuses to read past the end. */
export class ByteReader {
  #position = 0;

  constructor(readonly source: Buffer) {}

  get remaining(): number {
    return this.source.length - this.#position;
  }

  u8(): number {
    return this.source[this.skip(1)];
  }

  u16(): number {
    return this.source.readUInt16LE(this.skip(2));
  }

  u32(): number {
    // A bind has 100,000 of these, and `readUInt32LE` would check again what `skip` has.
    const { source } = this;
    const at = this.skip(4);
    return (source[at] | (source[at + 1] << 8) | (source[at + 2] << 16) | (source[at + 3] << 24)) >>> 0;
  }

  i32(): number {
    return this.source.readInt32LE(this.skip(4));
  }

  u64(): bigint {
    return this.source.readBigUInt64LE(this.skip(8));
  }

  /** A view of the next bytes, not a copy. */
  bytes(length: number): Buffer {
    return this.source.subarray(this.skip(length), this.#position);
  }

  /** Passes over a field, and returns where it starts. */
  skip(length: number): number {
    const start = this.#position;
    if (start + length > this.source.length) throw this.#cutShort(length);
    this.#position = start + length;
    return start;
  }

  #cutShort(length: number): SqlError {
    return malformed(`the message is cut short: a field of ${length} bytes starts where ${this.remaining} remain`);
  }
}
