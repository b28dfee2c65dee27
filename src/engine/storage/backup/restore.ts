import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import { checkFormat, DATABASES_FOLDER, FORMAT_FILE } from '../folder/data-folder.js';
import { remove, syncFolder } from '../folder/disk.js';
import { copyFile, entriesOf, makeFolder, syncFoldersOf } from './copy.js';
import { type BackupIndex, type CopiedFile, isSettled, readIndex, storedPath } from './index-file.js';

/** Fills an empty data folder from a backup, checking every byte. If that fails, the folder is left empty. */
export async function restore(backup: string, dataDir: string): Promise<BackupIndex> {
  const index = await readIndex(backup);
  if (isSettled(backup, index)) await checkFormat(backup);
  if ((await entriesOf(dataDir)).length > 0) {
    const message = `${dataDir} is not empty, and nothing in it is ever overwritten: name a new folder`;
    throw new SqlError('invalidOperation', message);
  }
  const bringBack = async (files: readonly CopiedFile[]): Promise<void> => {
    for (const { path, sha256 } of files) {
      const stored = storedPath(backup, index, path);
      const copy = fs.existsSync(stored) ? await copyFile(stored, join(dataDir, path)) : undefined;
      if (copy?.sha256 === sha256) continue;
      throw new SqlError('fileDamaged', `The backup is damaged: ${stored} is missing or has changed`);
    }
    await syncFoldersOf(dataDir, files);
  };

  // No server starts on a folder that has databases but no format, so the one comes first and the other last.
  await makeFolder(resolve(dataDir));
  await fs.promises.mkdir(join(dataDir, DATABASES_FOLDER));
  try {
    await syncFolder(dataDir);
    await bringBack(index.files.filter(({ path }) => path !== FORMAT_FILE));
    await bringBack(index.files.filter(({ path }) => path === FORMAT_FILE));
  } catch (error) {
    const paths = [FORMAT_FILE, ...index.files.map(({ path }) => path), DATABASES_FOLDER];
    for (const path of paths) await remove(join(dataDir, path));
    throw error;
  }
  return index;
}
