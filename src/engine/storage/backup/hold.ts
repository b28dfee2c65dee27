import fs from 'node:fs';
import { join, relative } from 'node:path';
import type { Database } from '../database.js';
import type { Databases } from '../databases.js';
import { DataFile } from '../file/data-file.js';
import { SEGMENT_NAME } from '../journal/journal.js';
import type { UnderWay } from '../under-way.js';

/** The files of a data folder at one instant. Copied as they say, they are what a crash would then have left. */
export interface HeldFiles {
  readonly files: readonly HeldFile[];
  /** The databases that are left out. */
  readonly damaged: readonly string[];
}

export interface HeldFile {
  /** From the data folder. */
  readonly path: string;
  /** How much of it counts. A file without one is only ever replaced whole. */
  readonly size?: number;
}

/** Keeps the files fit to be copied until `released` resolves. Statements and flushes go on meanwhile. */
export async function holdFiles(
  dataDir: string,
  databases: Databases,
  backups: UnderWay,
  released: Promise<unknown>,
): Promise<HeldFiles> {
  void backups.add(released);
  const list = (): HeldFiles => ({
    files: [
      ...databases.all().flatMap((database) => filesOf(dataDir, database)),
      ...fs.readdirSync(dataDir).flatMap((path) => (path.endsWith('.json') ? [{ path }] : [])),
    ],
    damaged: [...databases.damaged.keys()],
  });
  const stilled = new Set<Database>();
  const stillAll = async (): Promise<HeldFiles> => {
    const database = databases.all().find((candidate) => !stilled.has(candidate));
    if (database === undefined) return list();
    stilled.add(database);
    return database.whileStill(stillAll);
  };
  return stillAll();
}

function filesOf(dataDir: string, { folder, file }: Database): HeldFile[] {
  return fs
    .readdirSync(folder.path)
    .filter((name) => SEGMENT_NAME.test(name) || DataFile.isPartOf(file, name))
    .map((name) => join(folder.path, name))
    .map((path) => ({ path: relative(dataDir, path), size: fs.statSync(path).size }));
}
