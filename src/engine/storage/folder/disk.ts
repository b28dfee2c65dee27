import fs from 'node:fs';
import { dirname } from 'node:path';
import { SqlError } from '../../../core/errors.js';

/** Windows cannot open a folder, and orders changes to names by itself. */
const CAN_SYNC_FOLDERS = process.platform !== 'win32';

/** Forces a file to the disk. Windows does that only for one that is open for writing. */
export function syncFile(path: string): Promise<void> {
  return sync(path, 'r+');
}

/** Forces the names in a folder to the disk. */
export async function syncFolder(path: string): Promise<void> {
  if (CAN_SYNC_FOLDERS) await sync(path, 'r');
}

/** Forces a new folder's name to the disk, and those of the folders above it, which may be new too. */
export async function syncWayTo(folder: string): Promise<void> {
  const parent = dirname(folder);
  try {
    fs.accessSync(parent, fs.constants.R_OK | fs.constants.W_OK);
  } catch {
    // This process has made nothing there.
    return;
  }
  if (parent === folder || fs.statSync(parent).dev !== fs.statSync(folder).dev) return;
  await syncFolder(parent);
  await syncWayTo(parent);
}

export function syncFolderNow(path: string): void {
  if (!CAN_SYNC_FOLDERS) return;
  const folder = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(folder);
  } finally {
    fs.closeSync(folder);
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await fs.promises.open(path, flags);
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** After a crash, the file has all of its new content or none. */
export async function writeDurably(path: string, content: string | Uint8Array): Promise<void> {
  const draft = `${path}.new`;
  await fs.promises.writeFile(draft, content, { flush: true });
  await fs.promises.rename(draft, path);
  await syncFolder(dirname(path));
}

export async function remove(path: string): Promise<void> {
  await fs.promises.rm(path, { recursive: true, force: true });
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = fs.statfsSync(folder);
  return bavail * bsize;
}

export function diskFull(): SqlError {
  return new SqlError('diskFull', 'The disk that holds dataDir is full: free some space, and the server will go on');
}

/** The `SqlError` for a disk that is full. Any other error is returned as it is. */
export function explainDisk(error: unknown): unknown {
  return ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '') ? diskFull() : error;
}
