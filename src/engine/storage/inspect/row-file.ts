import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { messageOf } from '../../../core/message-of.js';
import { Page } from '../files/page.js';
import { directoryOf, readBytes } from '../files/reading.js';
import { type OpenSegment, ROW_FILE_MAGIC, type Segment } from '../files/segment.js';
import { NO_MANIFEST } from '../manifest/manifest.js';
import { Version } from '../manifest/version.js';

export interface RowFileFault {
  /** Absent where the damage lies outside the pages. */
  readonly tableId?: number;
  readonly problem: string;
}

/** Reads and decodes every directory, page and block of the segments, which lie in one file of `size` bytes. */
export function checkRowFile(path: string, size: number, segments: readonly Segment[]): RowFileFault[] {
  const name = basename(path);
  const found = fs.statSync(path, { throwIfNoEntry: false });
  if (found === undefined) return [{ problem: `${name} is missing` }];
  const faults: RowFileFault[] = [];
  if (found.size !== size) faults.push({ problem: `${name} has ${found.size} bytes, and was written with ${size}` });
  if (found.size < ROW_FILE_MAGIC.length) return faults;

  const version = new Version(dirname(path), { ...NO_MANIFEST, rowFiles: [{ name, size }], segments });
  try {
    const start = readBytes(version.segments[0].open, 0, ROW_FILE_MAGIC.length).raw(ROW_FILE_MAGIC.length);
    if (!ROW_FILE_MAGIC.equals(start)) faults.push({ problem: `${name} does not start as a file of rows does` });
    return faults.concat(version.segments.flatMap(checkSegment));
  } finally {
    version.release();
  }
}

function checkSegment(segment: OpenSegment): RowFileFault[] {
  const faults: RowFileFault[] = [];
  const attempt = (tableId: number | undefined, read: () => void): void => {
    try {
      read();
    } catch (error) {
      faults.push({ tableId, problem: messageOf(error) });
    }
  };
  attempt(undefined, () => {
    const directory = directoryOf(segment);
    for (const [page, tableId] of directory.tableId.entries()) {
      attempt(tableId, () => new Page(segment.open, directory, page).verify());
    }
  });
  return faults;
}
