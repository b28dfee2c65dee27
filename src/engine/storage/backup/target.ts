import fs from 'node:fs';
import { join, posix } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import { DATABASES_FOLDER, LOCK_FILE, listDatabaseFolders } from '../folder/data-folder.js';
import { remove, syncFolder } from '../folder/disk.js';
import { entriesOf, syncFoldersOf } from './copy.js';
import { folderPathOf } from './hold.js';
import { type BackupIndex, hasIndex, INDEX_FILE, PENDING_NAME, pendingPath, readIndex } from './index-file.js';

// The folder that a backup is written to.

const OWN_FILES = [INDEX_FILE, `${INDEX_FILE}.new`, LOCK_FILE];

/** The backup that the folder holds, if any. It changes nothing, and refuses a folder that holds anything else. */
export async function earlierBackupIn(
  target: string,
  dataDir: string,
  folderId: string | undefined,
): Promise<BackupIndex | undefined> {
  const earlier = hasIndex(target) ? await readIndex(target) : undefined;
  const known = new Set([...OWN_FILES, ...(earlier?.files.map(({ path }) => path) ?? []), ...(earlier?.spent ?? [])]);
  const foreign = (await pathsIn(target)).find((path) => !known.has(path) && !PENDING_NAME.test(path));
  if (foreign !== undefined) throw refusal(`${target} holds ${foreign}, which is no part of a backup`);
  if (earlier && !(await isOfFolder(earlier, dataDir, folderId))) {
    throw refusal(`${target} holds a backup of another data folder than ${dataDir}`);
  }
  return earlier;
}

/** Leaves the folder with just the files that its index lists, under their own names. It can be done again. */
export async function settle(target: string, index: BackupIndex | undefined): Promise<void> {
  if (index) {
    // After a kill, the index may be one whose name has not reached the disk.
    await syncFolder(target);
    const waiting = index.files.filter(({ path }) => fs.existsSync(pendingPath(target, index.id, path)));
    for (const { path } of waiting) await fs.promises.rename(pendingPath(target, index.id, path), join(target, path));
    const spent = index.spent.filter((path) => fs.existsSync(join(target, path)));
    for (const path of spent) await fs.promises.unlink(join(target, path));
    // The next index knows neither these pending names nor the spent files. An earlier attempt may have renamed some.
    await syncFoldersOf(target, [...index.files, ...spent.map((path) => ({ path }))]);
  }
  for (const path of await pathsIn(target)) if (PENDING_NAME.test(path)) await remove(join(target, path));
  for (const { path } of await listDatabaseFolders(target)) {
    if ((await fs.promises.readdir(path)).length === 0) await fs.promises.rmdir(path);
  }
}

/** Where one of the two has no id, a database that both have shows it, since the name of its folder is random. */
async function isOfFolder(earlier: BackupIndex, dataDir: string, folderId: string | undefined): Promise<boolean> {
  if (earlier.folderId !== undefined && folderId !== undefined) return earlier.folderId === folderId;
  const copied = new Set(earlier.files.map(({ path }) => posix.dirname(path)));
  const hasNoDatabase = copied.size === 1;
  return hasNoDatabase || (await listDatabaseFolders(dataDir)).some((folder) => copied.has(folderPathOf(folder)));
}

/** Of the files, and of any folder that a data folder would not have. */
async function pathsIn(root: string, folder = '.'): Promise<string[]> {
  const paths: string[][] = [];
  for (const entry of await entriesOf(join(root, folder))) {
    const path = posix.join(folder, entry.name);
    const isEntered = entry.isDirectory() && [path, folder].includes(DATABASES_FOLDER);
    paths.push(isEntered ? await pathsIn(root, path) : [path]);
  }
  return paths.flat();
}

function refusal(reason: string): SqlError {
  return new SqlError('invalidOperation', `${reason}: name a new folder, or one with an earlier backup of this data`);
}
