import fs from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import { tryLock } from '../folder/lock.js';
import { FoundJournal } from '../journal/recovery.js';

// The files of format 1. Its journal and the names of its folders are those of format 2.

export const OLD_FORMAT = 1;
const OLD_LOCK_FILE = 'lock';
/** A DuckDB file, its logs, or a draft of one. */
const OLD_FILE = /^data-(\d+)\.duckdb(\.draft)?(\.wal(\.\w+)?|\.checkpoint\.wal)?$/;

export interface OldFiles {
  /** The DuckDB file that counts. A database that was never flushed has none. */
  readonly current: string | undefined;
  /** DuckDB's logs of that file, or of a later one that is missing. */
  readonly logs: readonly string[];
  /** Drafts and replaced files that a crash left. */
  readonly spent: readonly string[];
}

export function oldFilesIn(folder: string): OldFiles {
  const files = fs.readdirSync(folder).flatMap((name) => {
    const match = OLD_FILE.exec(name);
    return match ? { name, generation: Number(match[1]), isDraft: Boolean(match[2]), isLog: Boolean(match[3]) } : [];
  });
  const whole = files.filter(({ isDraft, isLog }) => !isDraft && !isLog);
  const current = whole.sort((a, b) => a.generation - b.generation).at(-1);
  const logs = files.filter((file) => file.isLog && !file.isDraft && file.generation >= (current?.generation ?? 0));
  const spent = files.filter((file) => file !== current && !logs.includes(file));
  return { current: current?.name, logs: logs.map(({ name }) => name), spent: spent.map(({ name }) => name) };
}

/** For a database whose DuckDB file is empty. Without such a journal, it is the file's log that was lost. */
export async function requireWholeJournal(folder: string): Promise<void> {
  const { records } = await FoundJournal.read(folder, 0);
  if (records.length === 0) throw new Error('it is empty, and the journal does not start with the first statement');
}

export function missingOldFile(log: string): Error {
  return new Error(`the DuckDB file of ${log} is missing`);
}

/** Keeps a server of format 1 out until the result is called, and fails if one is running. It makes no file. */
export async function lockOldFolder(dataDir: string): Promise<() => void> {
  const path = join(fs.realpathSync(dataDir), OLD_LOCK_FILE);
  const unlock = fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? await tryLock(dataDir, path) : undefined;
  return unlock ?? (() => {});
}

/** DuckDB takes what follows a `?` for options, and would not find the file's log. */
export function requirePlainPath(folder: string): void {
  const path = fs.realpathSync(folder);
  if (!path.includes('?')) return;
  const advice = 'give the folder another name until it is upgraded';
  throw new SqlError('invalidOperation', `Data of format 1 cannot be read in ${path}, which has a "?": ${advice}`);
}
