import fs from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../core/errors.js';
import { messageOf } from '../duckdb/failures.js';
import type { DuckDb } from '../duckdb/instance.js';
import { sql, text } from '../duckdb/sql.js';
import { LOCK_FILE } from './data-folder.js';
import { remove } from './disk.js';

/** The system's locks belong to a process, so they do not keep it from locking a folder twice. */
const lockedHere = new Set<string>();

/**
 * Keeps other stores out of the folder until DuckDB is closed and the result is called. The lock is the one that DuckDB
 * takes on a file that it attaches: the system frees it when the process dies, so it is never stale.
 */
export async function lockFolder(dataDir: string, duck: DuckDb): Promise<() => void> {
  const path = join(fs.realpathSync(dataDir), LOCK_FILE);
  if (lockedHere.has(path)) throw inUse(dataDir, String(process.pid));
  lockedHere.add(path);
  try {
    if (!(await tryLock(dataDir, duck))) {
      // A crash cut its creation short.
      await remove(path);
      await attach(dataDir, duck);
    }
  } catch (error) {
    lockedHere.delete(path);
    throw error;
  }
  return () => lockedHere.delete(path);
}

async function tryLock(dataDir: string, duck: DuckDb): Promise<boolean> {
  try {
    await attach(dataDir, duck);
    return true;
  } catch (error) {
    const message = messageOf(error);
    if (message.includes('Could not set lock')) throw inUse(dataDir, /\(PID (\d+)\)/.exec(message)?.[1]);
    if (message.includes('Cannot open file')) throw error;
    return false;
  }
}

function attach(dataDir: string, duck: DuckDb): Promise<void> {
  return duck.run(sql`ATTACH ${text(join(dataDir, LOCK_FILE))} AS folder_lock (TYPE duckdb)`);
}

function inUse(dataDir: string, processId: string | undefined): SqlError {
  const other = processId === undefined ? 'another Tidegate' : `another Tidegate (process ${processId})`;
  return new SqlError('invalidOperation', `${dataDir} is in use by ${other}: stop it, or set another dataDir`);
}
