import { randomInt, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { SqlError } from '../../../core/errors.js';
import { remove, syncFolder, syncFolderNow, syncWayTo, writeDurably } from './disk.js';

// The names in a data folder. All of this is part of the stored format.

export const FORMAT_VERSION = 2;
export const FORMAT_FILE = 'format.json';
export const DATABASES_FOLDER = 'databases';
export const SPILL_FOLDER = 'tidegate.spill';
export const LOCK_FILE = 'tidegate.lock';
export const CONTROL_SOCKET = 'control.sock';

/** An empty file whose presence means that the rest of its folder no longer counts. */
const DROPPED_MARK = 'dropped';
const FOLDER_NAME = /^(.*)\.(\d+)$/;
const OWN_FILE = /^(journal-\d{15}(\.torn-\d+)?|(manifest-\d{12}|catalog|rows)-[\da-f]{16})(\.new)?$/;
const MAX_DATABASE_ID = 2 ** 48 - 1;

export interface DatabaseFolder {
  readonly name: string;
  /** Tells it from other databases that had or will have its name. */
  readonly id: number;
  readonly path: string;
}

/** Refuses, without touching it, a folder that this version cannot read. Resolves to its format, if it has data. */
export async function checkFormat(dataDir: string): Promise<number | undefined> {
  const path = join(dataDir, FORMAT_FILE);
  if (!fs.existsSync(path)) {
    if (!fs.existsSync(join(dataDir, DATABASES_FOLDER))) return undefined;
    throw new SqlError('fileDamaged', `${path} is missing, so the format of the data beside it is unknown`);
  }
  const version = versionIn(await fs.promises.readFile(path, 'utf8'));
  if (version === undefined) throw new SqlError('fileDamaged', `${path} does not give the format of the data`);
  if (version <= FORMAT_VERSION) return version;
  const known = `this Tidegate reads formats up to ${FORMAT_VERSION}: run a newer one`;
  throw new SqlError('notSupported', `${dataDir} holds data of format ${version}, and ${known}`);
}

function versionIn(json: string): number | undefined {
  try {
    const { version } = JSON.parse(json.trim());
    return Number.isInteger(version) && version > 0 ? version : undefined;
  } catch {
    return undefined;
  }
}

/** The id tells a backup of this folder from one of another. */
export function writeFormat(dataDir: string): Promise<void> {
  return writeDurably(
    join(dataDir, FORMAT_FILE),
    `${JSON.stringify({ product: 'tidegate', version: FORMAT_VERSION, id: randomUUID() })}\n`,
  );
}

/** The folders of the databases, or links to them. It changes nothing. */
export async function listDatabaseFolders(dataDir: string): Promise<DatabaseFolder[]> {
  const parent = join(dataDir, DATABASES_FOLDER);
  const entries = fs.existsSync(parent) ? await fs.promises.readdir(parent, { withFileTypes: true }) : [];
  return entries.flatMap((entry) => {
    const match = entry.isFile() ? null : FOLDER_NAME.exec(entry.name);
    return match ? { name: unescapeName(match[1]), id: Number(match[2]), path: join(parent, entry.name) } : [];
  });
}

/** A crash left it half dropped. */
export function isDropped({ path }: DatabaseFolder): boolean {
  return fs.existsSync(join(path, DROPPED_MARK));
}

export async function makeDatabasesFolder(dataDir: string): Promise<void> {
  const path = join(dataDir, DATABASES_FOLDER);
  if (!fs.existsSync(path)) {
    await syncWayTo(dataDir);
    await fs.promises.mkdir(path);
  }
  // The process that made it may have been killed before this.
  await syncFolder(dataDir);
}

/** Its name is synced at once: a start takes a database without a folder for one that was dropped. */
export function makeDatabaseFolder(dataDir: string, name: string): DatabaseFolder {
  const id = randomInt(MAX_DATABASE_ID);
  const path = join(dataDir, DATABASES_FOLDER, `${escapeName(name)}.${id}`);
  fs.mkdirSync(path);
  syncFolderNow(dirname(path));
  return { name, id, path };
}

/** Once this returns, the database stays dropped even if the power fails. */
export function markDropped({ path }: DatabaseFolder): void {
  fs.closeSync(fs.openSync(join(path, DROPPED_MARK), 'w'));
  syncFolderNow(path);
}

/**
 * The mark goes last, so that no crash leaves a part of the database without it. Of a folder that is a link, only the
 * store's files and the link go, since what it leads to may be a whole disk.
 */
export async function removeDropped(folder: DatabaseFolder): Promise<void> {
  const { path } = folder;
  // After a kill, the mark may not be on the disk yet.
  await syncFolder(path);
  const isLink = (await fs.promises.lstat(path)).isSymbolicLink();
  for (const name of await fs.promises.readdir(path)) {
    if (isLink ? OWN_FILE.test(name) : name !== DROPPED_MARK) await remove(join(path, name));
  }
  await syncFolder(path);
  await remove(join(path, DROPPED_MARK));
  try {
    await remove(path);
  } catch (error) {
    // Without its mark, a backup would take the folder for a database that has lost its files.
    markDropped(folder);
    throw error;
  }
  await syncFolder(dirname(path));
}

function escapeName(name: string): string {
  const escapeByte = (byte: string): string => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return Buffer.from(name)
    .toString('latin1')
    .replace(/[^\w-]/g, escapeByte);
}

function unescapeName(escaped: string): string {
  const bytes = escaped.replace(/%([\da-f]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1').toString();
}
