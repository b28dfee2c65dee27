import fs from 'node:fs';
import { basename, join, posix } from 'node:path';
import type { Databases } from '../database/databases.js';
import type { Segment } from '../files/segment.js';
import { DATABASES_FOLDER, type DatabaseFolder } from '../folder/data-folder.js';
import type { Manifest } from '../manifest/manifest.js';
import { INDEX_FILE } from './index-file.js';

/** The files of a data folder at one instant. Copied as they say, they are what a crash would then have left. */
export interface HeldFiles {
  readonly files: readonly HeldFile[];
  /** The databases that are left out. */
  readonly damaged: readonly string[];
}

export interface HeldFile {
  /** From the data folder, with forward slashes. */
  readonly path: string;
  /** How much of it counts. A file without one is only ever replaced whole. */
  readonly size?: number;
  /** Those that count of a file of rows. */
  readonly segments?: readonly Segment[];
}

/** Keeps the files fit to be copied until `released` resolves. Statements, flushes and merges go on meanwhile. */
export function holdFiles(databases: Databases, released: Promise<unknown>): HeldFiles {
  const { dataDir, shared } = databases;
  void shared.backups.add(released);
  const held = databases.all().flatMap(({ database: { folder, files, journal, flushedThrough } }) => {
    const journals = journal.pathsAfter(flushedThrough).map((path) => basename(path));
    return heldFilesOf(folder, files.current.manifest, [files.manifestName ?? [], journals].flat());
  });
  return {
    files: [...held, ...jsonFilesIn(dataDir).map((path) => ({ path }))],
    damaged: [...databases.damaged.keys()],
  };
}

/** Those that the manifest lists, and the others as long as they are now. */
export function heldFilesOf(folder: DatabaseFolder, manifest: Manifest, others: readonly string[]): HeldFile[] {
  const pathOf = (name: string): string => posix.join(folderPathOf(folder), name);
  return [
    ...manifest.rowFiles.map(({ name, size }) => ({
      path: pathOf(name),
      size,
      segments: manifest.segments.filter(({ file }) => file === name),
    })),
    ...manifest.catalog.map(({ name, size }) => ({ path: pathOf(name), size })),
    ...others.map((name) => ({ path: pathOf(name), size: fs.statSync(join(folder.path, name)).size })),
  ];
}

/** As the paths of its files start. */
export function folderPathOf({ path }: DatabaseFolder): string {
  return posix.join(DATABASES_FOLDER, basename(path));
}

/** The format, the users and the functions. */
export function jsonFilesIn(dataDir: string): string[] {
  return fs.readdirSync(dataDir).filter((name) => name.endsWith('.json') && name !== INDEX_FILE);
}
