import fs from 'node:fs';
import { join, posix } from 'node:path';
import type { Log } from '../../../core/log.js';
import { isDropped, listDatabaseFolders } from '../folder/data-folder.js';
import { checkRowFile } from '../inspect/row-file.js';
import { IMMUTABLE_FILE } from '../manifest/manifest.js';
import { folderPathOf, type HeldFile, type HeldFiles } from './hold.js';
import type { BackupIndex, CopiedFile } from './index-file.js';

export interface Sides {
  readonly dataDir: string;
  readonly target: string;
  /** The backup that the target holds, settled. */
  readonly earlier: BackupIndex | undefined;
  readonly log: Log;
}

export interface Plan extends Pick<BackupIndex, 'damaged' | 'kept' | 'flawed'> {
  readonly toCopy: readonly HeldFile[];
  /** The earlier backup's files that this one needs too. */
  readonly reused: readonly CopiedFile[];
}

/** Chooses what to copy. New rows are checked first, so that damage never takes the place of a sound copy. */
export async function planBackup(held: HeldFiles, { dataDir, target, earlier, log }: Sides): Promise<Plan> {
  const folders = await listDatabaseFolders(dataDir);
  const copies = await listDatabaseFolders(target);
  const names = new Map([...folders, ...copies].map((folder) => [folderPathOf(folder), folder.name]));
  const databaseOf = ({ path }: { path: string }): string => names.get(posix.dirname(path)) ?? '';
  const earlierFiles = earlier?.files ?? [];
  const sound = earlierFiles.filter((file) => !earlier?.flawed.includes(databaseOf(file)));
  const reusable = new Map(sound.filter((file) => isReusable(target, file)).map((file) => [file.path, file]));

  const withBadRows = new Set<string>();
  for (const file of held.files) {
    const { path, size = 0, segments } = file;
    if (segments === undefined || reusable.has(path)) continue;
    const database = databaseOf(file);
    for (const { problem } of checkRowFile(join(dataDir, path), size, segments).slice(0, 1)) {
      log.error({ database }, `Database ${database} is damaged: ${problem}`);
      withBadRows.add(database);
    }
  }

  // A folder that has lost all its files, as a link does whose disk is not mounted, is no dropped database.
  const withFiles = new Set(held.files.map(databaseOf));
  const copied = new Set(copies.map(folderPathOf));
  const emptied = folders.filter(
    (folder) => copied.has(folderPathOf(folder)) && !withFiles.has(folder.name) && !isDropped(folder),
  );
  const unreadable = new Set([...held.damaged, ...emptied.map(({ name }) => name)]);
  const kept = new Set([
    ...earlierFiles.map(databaseOf).filter((database) => unreadable.has(database)),
    ...sound.map(databaseOf).filter((database) => withBadRows.has(database)),
  ]);
  const current = held.files.filter((file) => !kept.has(databaseOf(file)));
  return {
    toCopy: current.flatMap((file) => (reusable.has(file.path) ? [] : asItIs(dataDir, file))),
    reused: [
      ...earlierFiles.filter((file) => kept.has(databaseOf(file))),
      ...current.flatMap(({ path }) => reusable.get(path) ?? []),
    ],
    damaged: held.damaged.filter((database) => !kept.has(database)),
    kept: Array.from(kept, (database) => ({ database, takenAt: takenAtOf(earlier as BackupIndex, database) })),
    flawed: [
      ...[...withBadRows].filter((database) => !kept.has(database)),
      ...(earlier?.flawed.filter((database) => kept.has(database)) ?? []),
    ],
  };
}

/** The name of such a file never stands for two contents. */
function isReusable(target: string, { path, size }: CopiedFile): boolean {
  const found = fs.statSync(join(target, path), { throwIfNoEntry: false });
  return IMMUTABLE_FILE.test(posix.basename(path)) && found?.size === size;
}

/** What is left of a file of rows, which may be damaged, is better than nothing. */
function asItIs(dataDir: string, file: HeldFile): HeldFile[] {
  if (file.segments === undefined) return [file];
  return fs.existsSync(join(dataDir, file.path)) ? [{ path: file.path }] : [];
}

function takenAtOf({ kept, takenAt }: BackupIndex, database: string): string {
  return kept.find((copy) => copy.database === database)?.takenAt ?? takenAt;
}
