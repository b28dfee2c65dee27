import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { catalogBytesOf, readCatalog, subtablesOf } from './old-catalog.js';
import { OldFile } from './old-file.js';
import { requireWholeJournal } from './old-folder.js';
import { planPortions, readPortion } from './old-rows.js';

// A database of format 1 as a backup, a check and the test for room see it. None changes its folder.

/** The last of the journal's records that the DuckDB file has. */
export function sequenceOfOldFile(path: string): Promise<number> {
  return withOldFile(path, async (file) => {
    const catalog = await readCatalog(file);
    if (catalog === undefined) await requireWholeJournal(dirname(path));
    return catalog?.sequence ?? 0;
  });
}

export function catalogBytesOfOldFile(path: string): Promise<number> {
  return withOldFile(path, async (file) => {
    const catalog = await readCatalog(file);
    return catalog ? catalogBytesOf(file, catalog) : 0;
  });
}

/** Reads every tag and row, so that DuckDB meets every checksum of theirs. */
export function readThroughOldFile(path: string): Promise<void> {
  return withOldFile(path, async (file) => {
    const catalog = await readCatalog(file);
    if (catalog === undefined) return;
    for (const table of catalog.stored) for await (const _ of subtablesOf(file, table));
    for (const portion of await planPortions(file, catalog)) await readPortion(file, catalog, portion);
  });
}

async function withOldFile<Result>(path: string, work: (file: OldFile) => Promise<Result>): Promise<Result> {
  const file = await OldFile.open(path, join(tmpdir(), `tidegate-${randomUUID()}`));
  try {
    return await work(file);
  } finally {
    file.close();
  }
}
