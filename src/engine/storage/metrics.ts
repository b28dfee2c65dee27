import fs from 'node:fs';
import { basename, join } from 'node:path';
import { counter, gauge, type Metric } from '../../core/metrics.js';
import type { Surroundings } from './database.js';
import type { Databases } from './databases.js';
import { freeBytes } from './disk.js';
import { SEGMENT_NAME } from './journal/journal.js';

/** What a store has done since it was opened. */
export interface Totals {
  rowsWritten: number;
  /** A write does not look for the row that it replaces, so these are known only at the flush. */
  rowsOverwritten: number;
  flushes: number;
}

export async function storeMetrics(databases: Databases, { totals, rowCache }: Surroundings): Promise<Metric[]> {
  const open = databases.all();
  const files = (await Promise.all(open.map(({ folder }) => filesIn(folder.path)))).flat();
  const journalBytes = sum(files.filter(({ path }) => SEGMENT_NAME.test(basename(path))).map(({ size }) => size));
  const dataBytes = sum(files.map(({ size }) => size)) - journalBytes;
  const unflushedBytes = sum(open.map((database) => database.unflushedBytes));
  return [
    counter('tidegate_rows_written_total', 'Rows that were accepted, by any protocol.', totals.rowsWritten),
    counter(
      'tidegate_rows_overwritten_total',
      'Rows that replaced another, as of the last flush.',
      totals.rowsOverwritten,
    ),
    counter('tidegate_flushes_total', "Moves of buffered rows to a database's file.", totals.flushes),
    gauge(
      'tidegate_unflushed_bytes',
      'Writes that are in memory and in a journal, but in no file yet.',
      unflushedBytes,
    ),
    gauge(
      'tidegate_row_cache_bytes',
      'Decoded rows that are kept in memory; rowCacheMB bounds them.',
      rowCache.byteSize,
    ),
    gauge('tidegate_journal_bytes', 'The size of the journals.', journalBytes),
    gauge('tidegate_data_bytes', "The size of the databases' other files.", dataBytes),
    gauge('tidegate_disk_free_bytes', 'Room left on the disk of dataDir.', freeBytes(databases.dataDir)),
    gauge('tidegate_databases', 'Databases that can be used.', open.length),
    gauge('tidegate_databases_damaged', 'Databases that cannot be used.', databases.damaged.size),
  ];
}

async function filesIn(folder: string): Promise<{ path: string; size: number }[]> {
  const paths = ((await unlessGone(fs.promises.readdir(folder))) ?? []).map((name) => join(folder, name));
  return Promise.all(
    paths.map(async (path) => ({ path, size: (await unlessGone(fs.promises.stat(path)))?.size ?? 0 })),
  );
}

/** A flush or a drop may remove a file while it is being measured. */
function unlessGone<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  });
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
