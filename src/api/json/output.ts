/** Small enough to come from Node's shared pool, which makes a small answer cheap. */
const FIRST_CAPACITY = 2048;

/** A growing run of bytes. Encoders reserve room, write into `bytes` themselves, and move `length` on. */
export class Output {
  bytes = Buffer.allocUnsafe(FIRST_CAPACITY);
  length = 0;

  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const grown = Buffer.allocUnsafe(Math.max(this.length + count, this.bytes.length * 2));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
  }

  text(text: string): void {
    this.reserve(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** Hands over what is written. Later writes go to the room that is left, or to new memory. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.length);
    this.bytes = this.bytes.subarray(this.length);
    this.length = 0;
    return taken;
  }
}
