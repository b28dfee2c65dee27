import { freeBytes } from './disk.js';

const MIB = 1024 * 1024;

/** Rows are refused while less is free, so that there is room to flush, to delete and to drop. */
export const RESERVE_BYTES = 64 * MIB;

/** The disk is asked again after this much was written, or this long. */
const CHECK_BYTES = 4 * MIB;
const CHECK_PERIOD_MS = 1000;

/** Tells cheaply whether the disk of a folder is nearly full. */
export class DiskSpace {
  private writtenBytes = 0;
  private checkedAt = -Infinity;
  private wasLow = false;

  constructor(private readonly folder: string) {}

  noteWritten(bytes: number): void {
    this.writtenBytes += bytes;
  }

  get isLow(): boolean {
    const now = performance.now();
    if (this.wasLow || this.writtenBytes >= CHECK_BYTES || now - this.checkedAt >= CHECK_PERIOD_MS) {
      this.wasLow = freeBytes(this.folder) < RESERVE_BYTES;
      this.writtenBytes = 0;
      this.checkedAt = now;
    }
    return this.wasLow;
  }
}
