import fs from 'node:fs';
import { ByteWriter } from '../encoding/bytes.js';
import { ROW_FILE_MAGIC } from './segment.js';

const WRITE_BYTES = 1024 * 1024;

/** A new file of rows, written from its start to its end. Whoever opened it syncs it. */
export class Output {
  /** What is written here reaches the file at the next `drain` that finds enough, or at `finish`. */
  readonly writer = new ByteWriter(4096);
  private drained = 0;

  constructor(private readonly descriptor: number) {
    this.writer.raw(ROW_FILE_MAGIC);
  }

  get size(): number {
    return this.drained + this.writer.length;
  }

  drain(): void {
    if (this.writer.length >= WRITE_BYTES) this.finish();
  }

  finish(): void {
    const { buffer, length } = this.writer;
    for (let done = 0; done < length; ) {
      done += fs.writeSync(this.descriptor, buffer, done, length - done, this.drained + done);
    }
    this.drained += length;
    this.writer.reset();
  }
}
