import fs from 'node:fs';
import { dirname } from 'node:path';

/** Forces a file, or the names in a folder, to the disk. */
export async function syncPath(path: string): Promise<void> {
  const handle = await fs.promises.open(path, 'r');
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
  await syncPath(dirname(path));
}

export async function remove(path: string): Promise<void> {
  await fs.promises.rm(path, { recursive: true, force: true });
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = fs.statfsSync(folder);
  return bavail * bsize;
}
