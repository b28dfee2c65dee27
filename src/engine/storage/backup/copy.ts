import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { SqlError } from '../../../core/errors.js';
import { syncFolder } from '../folder/disk.js';
import type { HeldFile } from './hold.js';

export interface CopiedFile {
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
}

const COPY_CHUNK_BYTES = 1024 * 1024;

/** Refuses a folder that has anything in it, and makes one that is missing. */
export async function requireEmpty(folder: string): Promise<void> {
  await fs.promises.mkdir(folder, { recursive: true });
  // The root of a new ext4 volume has this.
  const names = (await fs.promises.readdir(folder)).filter((name) => name !== 'lost+found');
  if (names.length === 0) return;
  throw new SqlError(
    'invalidOperation',
    `${folder} is not empty, and nothing in it is ever overwritten: name a new folder`,
  );
}

/** Resolves once the copy would survive a power cut. */
export async function copyFile(from: string, to: string, { path, size }: HeldFile): Promise<CopiedFile> {
  const [source, target] = [join(from, path), join(to, path)];
  await fs.promises.mkdir(dirname(target), { recursive: true });
  const { mode } = await fs.promises.stat(source);
  const hash = createHash('sha256');
  let copied = 0;
  await pipeline(
    size === 0 ? [] : fs.createReadStream(source, { end: (size ?? Infinity) - 1, highWaterMark: COPY_CHUNK_BYTES }),
    async function* (chunks: Iterable<Buffer> | AsyncIterable<Buffer>) {
      for await (const chunk of chunks) {
        hash.update(chunk);
        copied += chunk.length;
        yield chunk;
      }
    },
    fs.createWriteStream(target, { mode, flags: 'wx', flush: true }),
  );
  for (let folder = dirname(target); folder.length >= to.length; folder = dirname(folder)) {
    await syncFolder(folder);
    if (folder === to) break;
  }
  return { path, size: copied, sha256: hash.digest('hex') };
}
