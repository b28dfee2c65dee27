import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives `work` the path of a file that only this user can reach, and removes it afterwards. */
export async function withScratchFile<T>(work: (path: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'tidegate-'));
  try {
    return await work(join(folder, 'scratch'));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
