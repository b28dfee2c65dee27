import { open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { User } from './user.js';

export const USER_FILE = 'users.json';
const OWNER_ONLY = 0o600;

/** Undefined in a new data folder. A damaged file stops the server: starting afresh would let anyone in as root. */
export async function readUserFile(dataDir: string): Promise<User[] | undefined> {
  const path = join(dataDir, USER_FILE);
  try {
    const { users } = JSON.parse(await readFile(path, 'utf8'));
    if (!Array.isArray(users)) throw new Error('it lists no users');
    return users;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    const advice = 'restore it from a backup, or remove it to start again with root alone';
    throw new Error(`${path} cannot be read; ${advice}`, { cause });
  }
}

/** After a crash or a power cut, the file is the old one or the new one. */
export async function writeUserFile(dataDir: string, users: readonly User[]): Promise<void> {
  const path = join(dataDir, USER_FILE);
  const draft = await open(`${path}.tmp`, 'w', OWNER_ONLY);
  try {
    await draft.writeFile(JSON.stringify({ users }, undefined, 2));
    await draft.sync();
  } finally {
    await draft.close();
  }
  await rename(`${path}.tmp`, path);
  const folder = await open(dataDir, 'r');
  await folder.sync().finally(() => folder.close());
}
