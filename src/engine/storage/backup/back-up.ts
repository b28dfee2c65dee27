import fs from 'node:fs';
import { isAbsolute, join, normalize, resolve } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import type { Log } from '../../../core/log.js';
import { checkFormat, DATABASES_FOLDER, FORMAT_FILE } from '../folder/data-folder.js';
import { remove, writeDurably } from '../folder/disk.js';
import { openStore } from '../open.js';
import { type Hold, requestHold } from './control.js';
import { type CopiedFile, copyFile, requireEmpty } from './copy.js';

/** Written last, so a backup that has one is complete. Part of the stored format. */
export interface Manifest {
  readonly takenAt: string;
  readonly files: readonly CopiedFile[];
  /** The databases that were damaged, and are left out. */
  readonly damaged: readonly string[];
}

const MANIFEST_FILE = 'backup.json';

/** Copies a data folder as it is at one instant, whether or not a server is running on it. */
export async function backUp(dataDir: string, target: string, log: Log): Promise<Manifest> {
  if (!(await checkFormat(dataDir))) {
    throw new SqlError('invalidOperation', `${dataDir} holds no data of Tidegate's: give the server's dataDir`);
  }
  await requireEmpty(target);
  const running = await requestHold(dataDir);
  if (running) return copyHeld(dataDir, resolve(target), running);

  const store = await openStore({ dataDir, log });
  try {
    const hold = await requestHold(dataDir);
    if (hold === undefined) throw new SqlError('notSupported', `${dataDir} cannot have a socket: copy it with cp`);
    return await copyHeld(dataDir, resolve(target), hold);
  } finally {
    await store.close();
  }
}

async function copyHeld(dataDir: string, target: string, hold: Hold): Promise<Manifest> {
  const takenAt = new Date().toISOString();
  const files: CopiedFile[] = [];
  try {
    for (const file of hold.files) {
      if (file.path !== MANIFEST_FILE) files.push(await copyFile(dataDir, target, file));
    }
    await hold.confirm();
  } finally {
    hold.release();
  }
  const manifest = { takenAt, files, damaged: hold.damaged };
  await writeDurably(join(target, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`);
  return manifest;
}

/** Fills an empty data folder from a backup, checking every byte. If that fails, the folder is left empty. */
export async function restore(backup: string, dataDir: string): Promise<Manifest> {
  const manifest = await readManifest(backup);
  await checkFormat(backup);
  await requireEmpty(dataDir);
  // No server starts on a folder that has databases but no format, so the one comes first and the other last.
  await fs.promises.mkdir(join(dataDir, DATABASES_FOLDER));
  const files = manifest.files.toSorted((a, b) => Number(a.path === FORMAT_FILE) - Number(b.path === FORMAT_FILE));
  try {
    for (const { path, sha256 } of files) {
      const copy = fs.existsSync(join(backup, path)) ? await copyFile(backup, resolve(dataDir), { path }) : undefined;
      if (copy?.sha256 === sha256) continue;
      throw new SqlError('fileDamaged', `The backup is damaged: ${join(backup, path)} is missing or has changed`);
    }
  } catch (error) {
    for (const path of [DATABASES_FOLDER, ...files.map((file) => file.path)]) await remove(join(dataDir, path));
    throw error;
  }
  return manifest;
}

async function readManifest(backup: string): Promise<Manifest> {
  const path = join(backup, MANIFEST_FILE);
  if (!fs.existsSync(path)) {
    throw new SqlError('invalidOperation', `${backup} is not a complete backup: it has no ${MANIFEST_FILE}`);
  }
  const isInside = (file: string): boolean => !isAbsolute(file) && !normalize(file).startsWith('.');
  try {
    // A decoder drops the byte order mark that an editor may have added.
    const manifest: Manifest = JSON.parse(new TextDecoder().decode(await fs.promises.readFile(path)));
    const paths = manifest.files.map((file) => file.path);
    if (paths.includes(FORMAT_FILE) && paths.every(isInside) && Array.isArray(manifest.damaged)) return manifest;
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
  }
  throw new SqlError('fileDamaged', `The backup is damaged: ${path} does not list its files`);
}
