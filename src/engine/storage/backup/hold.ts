import fs from 'node:fs';
import { join, relative } from 'node:path';
import type { Database } from '../database/database.js';
import type { Databases } from '../database/databases.js';
import { filesOf } from '../manifest/manifest.js';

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

/** Keeps the files fit to be copied until `released` resolves. Statements, flushes and merges go on meanwhile. */
export function holdFiles(databases: Databases, released: Promise<unknown>): HeldFiles {
  const { dataDir, shared } = databases;
  void shared.backups.add(released);
  return {
    files: [
      ...databases.all().flatMap(({ database }) => heldOf(dataDir, database)),
      ...fs.readdirSync(dataDir).flatMap((path) => (path.endsWith('.json') ? [{ path }] : [])),
    ],
    damaged: [...databases.damaged.keys()],
  };
}

function heldOf(dataDir: string, { folder, files, journal, flushedThrough }: Database): HeldFile[] {
  const names = [...filesOf(files.current.manifest).map(({ name }) => name), files.manifestName ?? []].flat();
  const paths = [...names.map((name) => join(folder.path, name)), ...journal.pathsAfter(flushedThrough)];
  return paths.map((path) => ({ path: relative(dataDir, path), size: fs.statSync(path).size }));
}
