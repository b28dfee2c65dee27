import fs from 'node:fs';
import { MemoryCatalog } from '../catalog/memory-catalog.js';
import { messageOf } from '../duckdb/failures.js';
import { Contents } from './contents.js';
import { type DatabaseFolder, findDatabaseFolders } from './data-folder.js';
import { Database, type Surroundings } from './database.js';
import { DataFile } from './file/data-file.js';
import { type Loaded, load } from './file/load.js';
import { changesOf } from './journal/record.js';
import { dropIncompleteStatements, FoundJournal } from './journal/recovery.js';

export interface Recovered {
  readonly databases: readonly Database[];
  /** By name, why each of the others cannot be used. */
  readonly damaged: Map<string, string>;
}

interface Found {
  readonly folder: DatabaseFolder;
  readonly file: DataFile | undefined;
  readonly loaded: Loaded | undefined;
  readonly journal: FoundJournal;
}

/** Opens every database from its file and its journal. One that is damaged is left as it is, and the rest open. */
export async function recover(dataDir: string, surroundings: Surroundings): Promise<Recovered> {
  const damaged = new Map<string, string>();
  const report = (folder: DatabaseFolder, cause: string): void => {
    const message = `Database ${folder.name} is damaged and cannot be used: ${cause}`;
    surroundings.log.error({ database: folder.name, folder: folder.path }, message);
    damaged.set(folder.name, message);
  };
  const isolate = <Result>(folder: DatabaseFolder, step: Promise<Result>): Promise<Result | undefined> =>
    step.catch((error) => void report(folder, messageOf(error)));

  const allFound: Found[] = [];
  for (const folder of await findDatabaseFolders(dataDir)) {
    const found = await isolate(folder, read(folder, surroundings));
    if (found) allFound.push(found);
  }
  dropIncompleteStatements(new Map(allFound.map(({ folder, journal }) => [folder.id, journal])));

  const databases: Database[] = [];
  for (const found of allFound) {
    const database = await isolate(found.folder, replay(found, surroundings));
    if (database) databases.push(database);
  }
  for (const { folder } of databases) {
    const twin = databases.find((other) => other.folder !== folder && other.folder.name === folder.name);
    if (twin) report(folder, `both ${folder.path} and ${twin.folder.path} hold it; move one away`);
  }
  const usable = databases.filter(({ folder }) => !damaged.has(folder.name));
  usable.sort((a, b) => a.contents.catalog.definition.createdAt - b.contents.catalog.definition.createdAt);
  return { databases: usable, damaged };
}

async function read(folder: DatabaseFolder, { duck }: Surroundings): Promise<Found> {
  const file = await DataFile.open(duck, folder.path);
  const loaded = file && (await load(duck, file.name));
  return { folder, file, loaded, journal: await FoundJournal.read(folder.path, loaded?.sequence ?? 0) };
}

/** Gives undefined for a database whose creation never reached the disk. */
async function replay(found: Found, surroundings: Surroundings): Promise<Database | undefined> {
  const { folder, file, loaded } = found;
  const journal = await found.journal.repair(surroundings.log);
  await DataFile.removeOthers(folder.path, file);
  const contents = loaded?.contents ?? newContents(found);
  if (contents === undefined) {
    surroundings.log.warn({ folder: folder.path }, `Ignored the folder of database ${folder.name}, which has no data`);
    await file?.discard();
    if ((await fs.promises.readdir(folder.path)).length === 0) await fs.promises.rmdir(folder.path);
    return undefined;
  }
  const database = new Database(surroundings, folder, contents, journal, file, loaded?.sequence ?? 0);
  for (const record of found.journal.records) database.apply(changesOf(record, folder.name), record.size);
  return database;
}

function newContents({ folder, journal }: Found): Contents | undefined {
  if (journal.records.length === 0) return undefined;
  const [creation] = changesOf(journal.records[0], folder.name);
  if (creation.kind !== 'defineDatabase') throw new Error('its journal does not start with its creation');
  return new Contents(new MemoryCatalog(creation.definition));
}
