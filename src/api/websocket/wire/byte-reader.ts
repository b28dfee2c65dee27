import { SqlError } from '../../../core/errors.js';

/** The failure for a message that does not follow the protocol. */
export function malformed(reason: string): SqlError {
  return new SqlError('badRequest', reason);
}

/** Reads little-endian fields in order, and refuses to read past the end. */
export class ByteReader {
  readonly #bytes: Buffer;
  #position = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#position;
  }

  u8(): number {
    return this.#bytes[this.#advance(1)];
  }

  u16(): number {
    return this.#bytes.readUInt16LE(this.#advance(2));
  }

  u32(): number {
    return this.#bytes.readUInt32LE(this.#advance(4));
  }

  i32(): number {
    return this.#bytes.readInt32LE(this.#advance(4));
  }

  u64(): bigint {
    return this.#bytes.readBigUInt64LE(this.#advance(8));
  }

  /** A view of the next bytes, not a copy. */
  bytes(length: number): Buffer {
    return this.#bytes.subarray(this.#advance(length), this.#position);
  }

  #advance(length: number): number {
    if (length > this.remaining) {
      throw malformed(`the message is cut short: a field of ${length} bytes starts where ${this.remaining} remain`);
    }
    this.#position += length;
    return this.#position - length;
  }
}
