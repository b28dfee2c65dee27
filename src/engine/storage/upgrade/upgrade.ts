import fs from 'node:fs';
import { join } from 'node:path';
import type { Log } from '../../../core/log.js';
import { messageOf } from '../../../core/message-of.js';
import { type DatabaseFolder, FORMAT_VERSION } from '../folder/data-folder.js';
import { explainDisk, remove, syncFolder } from '../folder/disk.js';
import { FoundJournal } from '../journal/recovery.js';
import { IMMUTABLE_FILE, readManifest } from '../manifest/manifest.js';
import { missingOldFile, oldFilesIn, requireWholeJournal } from './old-folder.js';
import { requireRoom } from './room.js';

// The manifest is the one step that counts. Before it, the old file is untouched and a start begins anew; after it,
// only the removal of the old files is left.

export interface UpgradeOptions {
  readonly spillFolder: string;
  readonly log: Log;
}

/** Converts a database's folder of format 1, and leaves any other alone. If it fails, the old files are as they were. */
export async function upgradeDatabase(folder: DatabaseFolder, options: UpgradeOptions): Promise<void> {
  const { current, logs, spent } = oldFilesIn(folder.path);
  if (current === undefined) {
    if (logs.length > 0 && (await readManifest(folder.path)) === undefined) throw missingOldFile(logs[0]);
    return removeInTurn(folder.path, [spent, logs]);
  }
  const outcome = await convert(folder, current, options).catch((error) => {
    throw new Error(`${current} could not be upgraded: ${messageOf(explainDisk(error))}`, { cause: error });
  });
  // A crash must leave nothing that looks like data: an older file alone, a file that lacks what its log had, or a log
  // with neither its file nor a manifest.
  await removeInTurn(folder.path, outcome === 'empty' ? [spent, logs, [current]] : [spent, [current], logs]);
}

async function removeInTurn(folder: string, turns: readonly (readonly string[])[]): Promise<void> {
  for (const names of turns.filter(({ length }) => length > 0)) {
    await syncFolder(folder);
    for (const name of names) await remove(join(folder, name));
    await syncFolder(folder);
  }
}

async function convert(
  folder: DatabaseFolder,
  fileName: string,
  { spillFolder, log }: UpgradeOptions,
): Promise<'converted' | 'empty'> {
  const [{ OldFile }, { catalogBytesOf, readCatalog }, { Conversion }] = await Promise.all([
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
    if (catalog === undefined) {
      await requireWholeJournal(path);
      log.info({ database }, `Upgraded database ${database}: all its data is in its journal`);
      return 'empty';
    }
    if (await isConverted(folder, catalog.sequence)) return 'converted';
    // A database whose journal is damaged keeps all its old files.
    await FoundJournal.read(path, catalog.sequence);
    await removeUnfinished(path);
    requireRoom(folder, await catalogBytesOf(file, catalog));
    const rows = await new Conversion(folder, file, catalog, log).run();
    const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
    log.info({ database, rows }, `Upgraded database ${database}: ${rows} rows converted and compared in ${seconds} s`);
    return 'converted';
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
