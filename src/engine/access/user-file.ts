import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { replaceFile } from '../replace-file.js';
import type { User } from './user.js';

export const USER_FILE = 'users.json';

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

export function writeUserFile(dataDir: string, users: readonly User[]): Promise<void> {
  return replaceFile(join(dataDir, USER_FILE), JSON.stringify({ users }, undefined, 2));
}
