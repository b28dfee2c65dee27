import fs from 'node:fs';
import { isAbsolute, join, normalize } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import { FORMAT_FILE } from '../folder/data-folder.js';
import { writeDurably } from '../folder/disk.js';

// A backup is a likeness of a data folder, with an index. Each new file is first copied under a pending name, then the
// index is replaced, and only then do the files take their own names. So the index always lists a whole backup. All of
// this is part of the stored format.

export const INDEX_FILE = 'backup.json';
export const PENDING_NAME = /\.pending-[\da-f]{16}$/;

export interface CopiedFile {
  /** From the data folder, with forward slashes. */
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
}

export interface BackupIndex {
  /** Ends the pending names of this backup's files. */
  readonly id: string;
  /** The id of the data folder. One of format 1 has none. */
  readonly folderId?: string;
  readonly takenAt: string;
  readonly files: readonly CopiedFile[];
  /** The databases that were damaged, and are left out. */
  readonly damaged: readonly string[];
  /** Those that were damaged, and are here as an earlier backup had them. */
  readonly kept: readonly { readonly database: string; readonly takenAt: string }[];
  /** Those that had damaged rows and no sound earlier copy, and are here as they were. */
  readonly flawed: readonly string[];
  /** The files that only the earlier backup needed, which an interruption may have left. */
  readonly spent: readonly string[];
}

export function hasIndex(backup: string): boolean {
  return fs.existsSync(join(backup, INDEX_FILE));
}

export async function readIndex(backup: string): Promise<BackupIndex> {
  const path = join(backup, INDEX_FILE);
  if (!hasIndex(backup)) {
    throw new SqlError('invalidOperation', `${backup} is not a complete backup: it has no ${INDEX_FILE}`);
  }
  const isInside = (file: string): boolean => !isAbsolute(file) && !normalize(file).startsWith('.');
  try {
    // A decoder drops the byte order mark that an editor may have added.
    const stored = JSON.parse(new TextDecoder().decode(await fs.promises.readFile(path)));
    const index: BackupIndex = { id: '', kept: [], flawed: [], spent: [], ...stored };
    const paths = index.files.map((file) => file.path);
    const hasLists = [index.damaged, index.kept, index.flawed].every(Array.isArray);
    const isSafe = /^\w*$/.test(index.id) && [...paths, ...index.spent].every(isInside);
    if (paths.includes(FORMAT_FILE) && hasLists && isSafe) return index;
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
  }
  throw new SqlError('fileDamaged', `The backup is damaged: ${path} does not list its files`);
}

export function writeIndex(backup: string, index: BackupIndex): Promise<void> {
  return writeDurably(join(backup, INDEX_FILE), `${JSON.stringify(index, null, 2)}\n`);
}

export function pendingPath(backup: string, id: string, path: string): string {
  return join(backup, `${path}.pending-${id}`);
}

/** Where a file that the index lists lies now. */
export function storedPath(backup: string, { id }: BackupIndex, path: string): string {
  const pending = pendingPath(backup, id, path);
  return fs.existsSync(pending) ? pending : join(backup, path);
}

/** Whether all its files have their own names, and the earlier backup's are gone. */
export function isSettled(backup: string, { id, files, spent }: BackupIndex): boolean {
  const leftovers = [
    ...files.map(({ path }) => pendingPath(backup, id, path)),
    ...spent.map((path) => join(backup, path)),
  ];
  return !leftovers.some((path) => fs.existsSync(path));
}
