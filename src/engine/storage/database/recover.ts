import fs from 'node:fs';
import { messageOf } from '../../../core/message-of.js';
import {
  type DatabaseFolder,
  isDropped,
  listDatabaseFolders,
  makeDatabasesFolder,
  removeDropped,
} from '../folder/data-folder.js';
import { syncFolder } from '../folder/disk.js';
import { Journal } from '../journal/journal.js';
import { changesOf, type JournalRecord } from '../journal/record.js';
import { dropIncompleteStatements, FoundJournal } from '../journal/recovery.js';
import type { Statement } from '../manifest/catalog-file.js';
import { FileSet } from '../manifest/file-set.js';
import { IMMUTABLE_FILE, type Manifest, NO_MANIFEST, readManifest } from '../manifest/manifest.js';
import { CatalogLog } from './catalog-log.js';
import { Database } from './database.js';
import { loadContents, newContents } from './load.js';
import type { Shared } from './shared.js';

export interface Recovered {
  readonly databases: readonly Database[];
  /** By name, why each of the others cannot be used. */
  readonly damaged: Map<string, string>;
}

interface Found {
  readonly folder: DatabaseFolder;
  readonly manifest: Manifest;
  readonly manifestName: string | undefined;
  readonly journal: FoundJournal;
}

interface Repaired extends Found {
  readonly repaired: Journal;
}

/**
 * Opens every database from its files and its journal. One that is damaged is left as it is, and the rest open.
 * `prepare` is given each folder first.
 */
export async function recover(
  dataDir: string,
  shared: Shared,
  prepare: (folder: DatabaseFolder) => Promise<void>,
): Promise<Recovered> {
  const damaged = new Map<string, string>();
  const report = (folder: DatabaseFolder, cause: string): void => {
    const message = `Database ${folder.name} is damaged and cannot be used: ${cause}`;
    shared.log.error({ database: folder.name, folder: folder.path }, message);
    damaged.set(folder.name, message);
  };
  const isolate = <Result>(folder: DatabaseFolder, step: Promise<Result>): Promise<Result | undefined> =>
    step.catch((error) => void report(folder, messageOf(error)));

  await makeDatabasesFolder(dataDir);
  const allFound: Found[] = [];
  for (const folder of await listDatabaseFolders(dataDir)) {
    if (isDropped(folder)) {
      await isolate(folder, removeDropped(folder));
      continue;
    }
    const found = await isolate(
      folder,
      prepare(folder).then(() => find(folder)),
    );
    if (found) allFound.push(found);
  }
  dropIncompleteStatements(new Map(allFound.map(({ folder, journal }) => [folder.id, journal])));

  const allRepaired: Repaired[] = [];
  // A database must not go on from a shared statement that another has neither given up nor made safe.
  const awaited = new Map<number, string>();
  for (const found of allFound) {
    const repaired = await isolate(found.folder, repair(found, shared));
    if (repaired) allRepaired.push({ ...found, repaired });
    else for (const id of found.journal.unsettledPartners) awaited.set(id, found.folder.name);
  }

  const databases: Database[] = [];
  const sharing: Journal[] = [];
  for (const found of allRepaired) {
    const other = awaited.get(found.folder.id);
    if (other !== undefined) {
      report(found.folder, `it shares an unfinished statement with ${other}, whose journal cannot be written`);
      continue;
    }
    const database = await isolate(found.folder, replay(found, shared));
    if (database) databases.push(database);
    if (database && found.journal.unsettledPartners.size > 0) sharing.push(database.journal);
  }
  if (sharing.length > 0) Journal.confirmTogether(sharing);
  // What a crash leaves of a partner that is dropped later looks as if it never had its part. A journal logs its failure.
  await Promise.allSettled(sharing.map((journal) => journal.sync()));

  for (const { folder } of databases) {
    const twin = databases.find((other) => other.folder !== folder && other.folder.name === folder.name);
    if (twin) report(folder, `both ${folder.path} and ${twin.folder.path} hold it; move one away`);
  }
  for (const database of databases) if (damaged.has(database.folder.name)) await database.close();
  const usable = databases.filter(({ isClosed }) => !isClosed);
  usable.sort((a, b) => a.contents.catalog.definition.createdAt - b.contents.catalog.definition.createdAt);
  return { databases: usable, damaged };
}

async function find(folder: DatabaseFolder): Promise<Found> {
  const { name: manifestName, manifest = NO_MANIFEST } = (await readManifest(folder.path)) ?? {};
  const journal = await FoundJournal.read(folder.path, manifest.sequence);
  if (manifestName === undefined && journal.records.length === 0) {
    const names = await fs.promises.readdir(folder.path);
    if (names.some((name) => IMMUTABLE_FILE.test(name))) throw new Error('it has files, but no manifest');
  }
  return { folder, manifest, manifestName, journal };
}

/** After a kill, what was found may not be on the disk yet: the manifest's name, and the last records. */
async function repair({ folder, journal: found }: Found, { log }: Shared): Promise<Journal> {
  await syncFolder(folder.path);
  const journal = await found.repair(log);
  try {
    await journal.sync();
  } catch (error) {
    if (found.unsettledPartners.size > 0) throw error;
    // A full disk must not keep the database from being read.
    log.error({ database: folder.name, err: error }, `Could not sync database ${folder.name}`);
  }
  return journal;
}

/** Gives undefined for a database whose creation never reached the disk. */
async function replay(found: Repaired, shared: Shared): Promise<Database | undefined> {
  const { folder, manifest, manifestName, repaired: journal } = found;
  const { records } = found.journal;
  const statementOf = (record: JournalRecord): Statement => ({
    sequence: record.sequence,
    changes: changesOf(record, folder.name),
  });
  if (manifestName === undefined && records.length === 0) {
    await discardEmpty(folder, shared);
    return undefined;
  }
  const memory =
    manifestName === undefined
      ? { contents: newContents(statementOf(records[0])), catalogLog: new CatalogLog() }
      : await loadContents(folder, manifest);
  const database = new Database(shared, {
    folder,
    ...memory,
    journal,
    files: new FileSet(folder.path, manifest, manifestName),
  });
  for (const record of records) database.apply(statementOf(record), record.size);
  return database;
}

async function discardEmpty(folder: DatabaseFolder, { log }: Shared): Promise<void> {
  log.warn({ folder: folder.path }, `Ignored the folder of database ${folder.name}, which has no data`);
  const isLink = (await fs.promises.lstat(folder.path)).isSymbolicLink();
  if (!isLink && (await fs.promises.readdir(folder.path)).length === 0) await fs.promises.rmdir(folder.path);
}
