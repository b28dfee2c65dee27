import fs from 'node:fs';
import { join } from 'node:path';
import type { Log } from '../../../core/log.js';
import { messageOf } from '../../../core/message-of.js';
import { type DatabaseFolder, FORMAT_VERSION } from '../folder/data-folder.js';
import { explainDisk, remove, syncFolder } from '../folder/disk.js';
import { FoundJournal } from '../journal/recovery.js';
import { IMMUTABLE_FILE, readManifest } from '../manifest/manifest.js';
import { oldFilesIn, requireConvertible } from './old-folder.js';

// The manifest is the one step that counts. Before it, the old file is untouched and a start begins anew; after it,
// only the removal of the old files is left.

export interface UpgradeOptions {
  readonly spillFolder: string;
  readonly log: Log;
}

/** Converts a database's folder of format 1, and leaves any other alone. If it fails, the old files are as they were. */
export async function upgradeDatabase(folder: DatabaseFolder, options: UpgradeOptions): Promise<void> {
  const { current, logs, spent } = oldFilesIn(folder.path);
  if (current !== undefined) {
    try {
      await convert(folder, current, options);
    } catch (error) {
      throw new Error(`${current} could not be upgraded: ${messageOf(explainDisk(error))}`, { cause: error });
    }
  } else if (logs.length > 0 && (await readManifest(folder.path)) === undefined) {
    throw new Error(`the DuckDB file of ${logs[0]} is missing`);
  }
  // Whatever a crash leaves of these, it is neither an older file alone nor the current one without its log.
  for (const names of [spent, current === undefined ? [] : [current], logs]) {
    if (names.length === 0) continue;
    await syncFolder(folder.path);
    for (const name of names) await remove(join(folder.path, name));
    await syncFolder(folder.path);
  }
}

async function convert(folder: DatabaseFolder, fileName: string, { spillFolder, log }: UpgradeOptions): Promise<void> {
  const [{ OldFile }, { readCatalog }, { Conversion }] = await Promise.all([
    import('./old-file.js'),
    import('./old-catalog.js'),
    import('./convert.js'),
  ]);
  const { name: database, path } = folder;
  const startedAt = performance.now();
  log.info({ database, folder: path }, `Upgrading database ${database} to data format ${FORMAT_VERSION}`);
  const file = await OldFile.open(join(path, fileName), spillFolder);
  try {
    const catalog = await readCatalog(file);
    if (await isConverted(folder, catalog.sequence)) return;
    // A database whose journal is damaged keeps all its old files.
    await FoundJournal.read(path, catalog.sequence);
    await removeUnfinished(path);
    requireConvertible(folder);
    const rows = await new Conversion(folder, file, catalog, log).run();
    const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
    log.info({ database, rows }, `Upgraded database ${database}: ${rows} rows converted and compared in ${seconds} s`);
  } finally {
    file.close();
  }
}

async function isConverted({ path }: DatabaseFolder, sequence: number): Promise<boolean> {
  const found = await readManifest(path);
  if (found === undefined) return false;
  if (found.manifest.number === 1 && found.manifest.sequence === sequence) return true;
  throw new Error(`${found.name} beside it is of other data, so one folder was copied into another; keep only one`);
}

/** What an upgrade had written when it was killed. */
async function removeUnfinished(folder: string): Promise<void> {
  for (const name of await fs.promises.readdir(folder)) {
    if (IMMUTABLE_FILE.test(name.replace(/\.new$/, ''))) await remove(join(folder, name));
  }
}
