import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import type { Log } from '../../../core/log.js';
import { checkFormat, FORMAT_FILE } from '../folder/data-folder.js';
import { lockFolder } from '../folder/lock.js';
import { requestHold } from './control.js';
import { copyFile, makeFolder, syncFoldersOf } from './copy.js';
import { type BackupIndex, type CopiedFile, pendingPath, writeIndex } from './index-file.js';
import { planBackup, type Sides } from './plan.js';
import { holdStopped } from './stopped.js';
import { earlierBackupIn, settle } from './target.js';

export interface Backup extends BackupIndex {
  /** The files that the earlier backup did not have. */
  readonly copied: readonly CopiedFile[];
}

/**
 * Copies a data folder as it is at one instant, whether or not a server is running on it. An earlier backup in the
 * target is replaced, and stays whole until this one is.
 */
export async function backUp(dataDir: string, folder: string, log: Log): Promise<Backup> {
  const format = await checkFormat(dataDir);
  if (format === undefined) {
    throw new SqlError('invalidOperation', `${dataDir} holds no data of Tidegate's: give the server's dataDir`);
  }
  const target = resolve(folder);
  const folderId = JSON.parse((await fs.promises.readFile(join(dataDir, FORMAT_FILE), 'utf8')).trim()).id;
  // A folder that is refused gets no lock file.
  await earlierBackupIn(target, dataDir, folderId);
  await makeFolder(target);
  const unlock = await lockFolder(target, 'wait until it has ended, or name another folder');
  try {
    const earlier = await earlierBackupIn(target, dataDir, folderId);
    await settle(target, earlier);
    const { copied, ...taken } = await copyNew(format, { dataDir, target, earlier, log }).catch(async (error) => {
      await Promise.allSettled([settle(target, earlier)]);
      throw error;
    });
    const index = { folderId, ...taken };
    await writeIndex(target, index);
    await settle(target, index);
    return { ...index, copied };
  } finally {
    unlock();
  }
}

async function copyNew(format: number, sides: Sides): Promise<Backup> {
  const { dataDir, target, earlier, log } = sides;
  const hold = (await requestHold(dataDir)) ?? (await holdStopped(dataDir, format, log));
  try {
    const [id, takenAt] = [randomBytes(8).toString('hex'), new Date().toISOString()];
    const { toCopy, reused, ...damage } = await planBackup(hold, sides);
    const copied: CopiedFile[] = [];
    for (const { path, size } of toCopy) {
      copied.push({ path, ...(await copyFile(join(dataDir, path), pendingPath(target, id, path), size)) });
    }
    await hold.confirm();
    await syncFoldersOf(target, copied);
    const files = [...reused, ...copied];
    const needed = new Set(files.map(({ path }) => path));
    const spent = (earlier?.files ?? []).map(({ path }) => path).filter((path) => !needed.has(path));
    return { id, takenAt, files, ...damage, spent, copied };
  } finally {
    hold.release();
  }
}
