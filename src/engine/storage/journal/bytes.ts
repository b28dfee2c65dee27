/** Builds a record in a buffer that grows as needed. Numbers are little-endian. */
export class ByteWriter {
  length = 0;
  private buffer = Buffer.allocUnsafeSlow(64 * 1024);

  /** What was written, until the next `reset`. */
  get written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  reset(skip: number): void {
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

  text(value: string): void {
    const size = Buffer.byteLength(value);
    this.uint32(size);
    this.reserve(size);
    this.length += this.buffer.write(value, this.length);
  }

  array(values: ArrayBufferView): void {
    this.uint32(values.byteLength);
    this.reserve(values.byteLength);
    this.buffer.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), this.length);
    this.length += values.byteLength;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + size, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

/** Reads what a `ByteWriter` wrote. */
export class ByteReader {
  private at = 0;

  constructor(private readonly buffer: Buffer) {}

  uint8(): number {
    return this.buffer.readUInt8(this.at++);
  }

  uint32(): number {
    this.at += 4;
    return this.buffer.readUInt32LE(this.at - 4);
  }

  text(): string {
    return this.sized().toString();
  }

  /** A copy, aligned for any typed array. */
  array(): ArrayBuffer {
    return new Uint8Array(this.sized()).buffer;
  }

  private sized(): Buffer {
    const size = this.uint32();
    this.at += size;
    return this.buffer.subarray(this.at - size, this.at);
  }
}
