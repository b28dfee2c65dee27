import fs from 'node:fs';
import { join } from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { SqlError } from '../../../core/errors.js';
import { messageOf } from '../../../core/message-of.js';
import { LOCK_FILE } from './data-folder.js';
import { remove } from './disk.js';

// Node cannot lock a file, so the lock is the one that DuckDB takes on a file that it opens. The system frees it when
// the process dies, so it is never stale.

/** The system's locks belong to a process, so they do not keep it from locking a folder twice. */
const lockedHere = new Set<string>();

const STOP_THE_OTHER = 'stop it, or set another dataDir';

/** Keeps other stores out of the folder until the result is called. `advice` ends the refusal if one has it. */
export async function lockFolder(dataDir: string, advice = STOP_THE_OTHER): Promise<() => void> {
  const path = join(fs.realpathSync(dataDir), LOCK_FILE);
  if (lockedHere.has(path)) throw inUse(dataDir, String(process.pid), advice);
  lockedHere.add(path);
  try {
    let unlock = await tryLock(dataDir, path, advice);
    if (unlock === undefined) {
      // A crash cut its creation short.
      await remove(path);
      unlock = await lockFile(path);
    }
    return () => {
      lockedHere.delete(path);
      unlock();
    };
  } catch (error) {
    lockedHere.delete(path);
    throw error;
  }
}

/** Resolves to undefined if the file is not one that can be locked, and fails if another process has it. */
export async function tryLock(
  dataDir: string,
  path: string,
  advice = STOP_THE_OTHER,
): Promise<(() => void) | undefined> {
  try {
    return await lockFile(path);
  } catch (error) {
    const message = messageOf(error);
    const isHeld = /Could not set lock|being used by another process|already open in/.test(message);
    if (isHeld) throw inUse(dataDir, /\(PID (\d+)\)/.exec(message)?.[1], advice);
    if (message.includes('Cannot open file')) throw error;
    return undefined;
  }
}

async function lockFile(path: string): Promise<() => void> {
  const config = duckdb.create_config();
  duckdb.set_config(config, 'threads', '1');
  duckdb.set_config(config, 'autoinstall_known_extensions', 'false');
  duckdb.set_config(config, 'autoload_known_extensions', 'false');
  const database = await duckdb.open(`duckdb:${path}`, config);
  return () => duckdb.close_sync(database);
}

function inUse(dataDir: string, processId: string | undefined, advice: string): SqlError {
  const other = processId === undefined ? 'another Tidegate' : `another Tidegate (process ${processId})`;
  return new SqlError('invalidOperation', `${dataDir} is in use by ${other}: ${advice}`);
}
