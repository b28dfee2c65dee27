import fs from 'node:fs';
import { join } from 'node:path';
import { counter, gauge, type Metric, type Sample } from '../../../core/metrics.js';
import { freeBytes } from '../folder/disk.js';
import { SEGMENT_NAME } from '../journal/journal.js';
import type { Databases } from './databases.js';

export async function storeMetrics(databases: Databases): Promise<Metric[]> {
  const { totals } = databases.shared;
  const open = databases.all().map(({ database }) => database);
  const files = (await Promise.all(open.map(({ folder }) => filesIn(folder.path)))).flat();
  const journalBytes = sum(files.filter(({ name }) => SEGMENT_NAME.test(name)).map(({ size }) => size));
  const dataBytes = sum(files.map(({ size }) => size)) - journalBytes;
  const unflushedBytes = sum(open.map((database) => database.unflushedBytes));
  const segmentCount = sum(open.map((database) => database.files.current.segments.length));
  return [
    counter('tidegate_rows_written_total', 'Rows that were accepted, by any protocol.', totals.rowsWritten),
    counter(
      'tidegate_rows_overwritten_total',
      'Rows that replaced another, as flushes and merges find them.',
      totals.rowsOverwritten,
    ),
    counter('tidegate_flushes_total', "Moves of buffered rows to a database's files.", totals.flushes),
    counter('tidegate_merges_total', 'Files that merges have written.', totals.merges),
    gauge(
      'tidegate_unflushed_bytes',
      'Writes that are in memory and in a journal, but in no file yet.',
      unflushedBytes,
    ),
    gauge('tidegate_segments', 'Segments in the files of all databases. Merges keep them few.', segmentCount),
    gauge('tidegate_journal_bytes', 'The size of the journals.', journalBytes),
    gauge('tidegate_data_bytes', "The size of the databases' other files.", dataBytes),
    gauge('tidegate_disk_free_bytes', 'Room left on the disk of dataDir.', freeBytes(databases.dataDir)),
    gauge('tidegate_databases', 'Databases that can be used.', open.length),
    gauge('tidegate_databases_damaged', 'Databases that cannot be used.', databases.damaged.size),
    {
      name: 'tidegate_storage_faults',
      help: 'What needs attention: a database that did not open, one whose last flush failed, a table with a bad block.',
      type: 'gauge',
      values: faults(databases),
    },
  ];
}

function faults(databases: Databases): Sample[] {
  const fault = (kind: string, database: string, table = ''): Sample => ({
    value: 1,
    labels: { kind, database, table },
  });
  const samples = Array.from(databases.damaged.keys(), (name) => fault('open', name));
  for (const { database, flushFailure } of databases.all()) {
    const { name } = database.folder;
    if (flushFailure !== undefined) samples.push(fault('flush', name));
    const listed = new Set(database.files.current.manifest.rowFiles.map((file) => file.name));
    for (const [table, files] of databases.shared.damage.get(name) ?? []) {
      if ([...files].some((file) => listed.has(file))) samples.push(fault('block', name, table));
    }
  }
  return samples;
}

async function filesIn(folder: string): Promise<{ name: string; size: number }[]> {
  const names = (await unlessGone(fs.promises.readdir(folder))) ?? [];
  return Promise.all(
    names.map(async (name) => ({ name, size: (await unlessGone(fs.promises.stat(join(folder, name))))?.size ?? 0 })),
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
