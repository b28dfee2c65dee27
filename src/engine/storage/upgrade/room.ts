import fs from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import type { Log } from '../../../core/log.js';
import { type DatabaseFolder, isDropped, listDatabaseFolders } from '../folder/data-folder.js';
import { freeBytes } from '../folder/disk.js';
import { RESERVE_BYTES } from '../folder/disk-space.js';
import { OLD_FORMAT, oldFilesIn, requirePlainPath } from './old-folder.js';

const BYTES_PER_MB = 1e6;

/** Refuses, without touching it, a data folder whose upgrade could not finish. */
export async function requireUpgradable(dataDir: string, log: Log): Promise<void> {
  log.info({ dataDir }, `${dataDir} holds data of format ${OLD_FORMAT}: checking the room for its upgrade`);
  const { catalogBytesOfOldFile } = await import('./inspect.js');
  for (const folder of await listDatabaseFolders(dataDir)) {
    // A link that leads nowhere, like a file that cannot be read, is reported with its database.
    if (!fs.existsSync(folder.path) || isDropped(folder)) continue;
    const { current } = oldFilesIn(folder.path);
    if (current === undefined) continue;
    requirePlainPath(folder.path);
    requireRoom(folder, await catalogBytesOfOldFile(join(folder.path, current)).catch(() => 0));
  }
}

/**
 * Each database's old files go before the next is begun, so the disk needs room for one at a time. The new rows are
 * taken to need what the old files do. A catalog is not compressed, and may need far more.
 */
export function requireRoom({ name, path }: DatabaseFolder, catalogBytes: number): void {
  const { current, logs } = oldFilesIn(path);
  const sizes = [current ?? [], logs].flat().map((file) => fs.statSync(join(path, file)).size);
  const needed = sizes.reduce((total, size) => total + size, catalogBytes + RESERVE_BYTES);
  const free = freeBytes(path);
  if (free >= needed) return;
  const [neededMB, freeMB] = [Math.ceil(needed / BYTES_PER_MB), Math.floor(free / BYTES_PER_MB)];
  const room = `${neededMB} MB free in ${path}, which has ${freeMB} MB`;
  throw new SqlError('diskFull', `The upgrade of database ${name} needs ${room}: free some space, and start again`);
}
