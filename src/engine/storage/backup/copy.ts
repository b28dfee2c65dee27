import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { syncFolder, syncWayTo } from '../folder/disk.js';

const CHUNK_BYTES = 1024 * 1024;

/** Copies the first `size` bytes, or all, to a new file, and syncs it. Its name is durable after `syncFoldersOf`. */
export async function copyFile(
  source: string,
  target: string,
  size?: number,
): Promise<{ size: number; sha256: string }> {
  await fs.promises.mkdir(dirname(target), { recursive: true });
  const { mode } = await fs.promises.stat(source);
  const hash = createHash('sha256');
  let copied = 0;
  await pipeline(
    size === 0 ? [] : fs.createReadStream(source, { end: (size ?? Infinity) - 1, highWaterMark: CHUNK_BYTES }),
    async function* (chunks: Iterable<Buffer> | AsyncIterable<Buffer>) {
      for await (const chunk of chunks) {
        hash.update(chunk);
        copied += chunk.length;
        yield chunk;
      }
    },
    fs.createWriteStream(target, { mode, flags: 'wx', flush: true }),
  );
  if (copied < (size ?? 0)) throw new Error(`${source} ended after ${copied} of its ${size} bytes`);
  return { size: copied, sha256: hash.digest('hex') };
}

export async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(path, { highWaterMark: CHUNK_BYTES })) hash.update(chunk);
  return hash.digest('hex');
}

/** Syncs `root`, and every folder in it that leads to one of the files. */
export async function syncFoldersOf(root: string, files: readonly { readonly path: string }[]): Promise<void> {
  const folders = new Set<string>();
  for (const { path } of files) {
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) folders.add(folder);
  }
  for (const folder of [...folders, '.']) await syncFolder(join(root, folder));
}

/** Makes a folder if it is missing, so that it survives a power cut. */
export async function makeFolder(path: string): Promise<void> {
  await fs.promises.mkdir(path, { recursive: true });
  // An earlier attempt may have made it and got no further.
  await syncWayTo(path);
}

/** What a folder holds, but for what the root of a new ext4 volume has. */
export async function entriesOf(folder: string): Promise<fs.Dirent[]> {
  const entries = fs.existsSync(folder) ? await fs.promises.readdir(folder, { withFileTypes: true }) : [];
  return entries.filter(({ name }) => name !== 'lost+found');
}
