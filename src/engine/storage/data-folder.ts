import { randomInt } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { SqlError } from '../../core/errors.js';
import { remove, syncPath, writeDurably } from './disk.js';

// The names in a data folder. All of this is part of the stored format.

export const FORMAT_VERSION = 1;
export const FORMAT_FILE = 'format.json';
export const DATABASES_FOLDER = 'databases';
export const SPILL_FOLDER = 'spill';
export const LOCK_FILE = 'lock';
export const CONTROL_SOCKET = 'control.sock';

/** An empty file whose presence means that the rest of its folder no longer counts. */
const DROPPED_MARK = 'dropped';
const FOLDER_NAME = /^(.*)\.(\d+)$/;
const MAX_DATABASE_ID = 2 ** 48 - 1;

export interface DatabaseFolder {
  readonly name: string;
  /** Tells it from other databases that had or will have its name. */
  readonly id: number;
  readonly path: string;
}

/** Refuses, without touching it, a folder that this version cannot read. Resolves to whether it has data. */
export async function checkFormat(dataDir: string): Promise<boolean> {
  const path = join(dataDir, FORMAT_FILE);
  if (!fs.existsSync(path)) {
    if (!fs.existsSync(join(dataDir, DATABASES_FOLDER))) return false;
    throw new SqlError('fileDamaged', `${path} is missing, so the format of the data beside it is unknown`);
  }
  const version = versionIn(await fs.promises.readFile(path, 'utf8'));
  if (version === undefined) throw new SqlError('fileDamaged', `${path} does not give the format of the data`);
  if (version <= FORMAT_VERSION) return true;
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

export function writeFormat(dataDir: string): Promise<void> {
  return writeDurably(
    join(dataDir, FORMAT_FILE),
    `${JSON.stringify({ product: 'tidegate', version: FORMAT_VERSION })}\n`,
  );
}

/** The folders of the databases. Those that a crash left half dropped are removed. */
export async function findDatabaseFolders(dataDir: string): Promise<DatabaseFolder[]> {
  const parent = join(dataDir, DATABASES_FOLDER);
  if (await fs.promises.mkdir(parent, { recursive: true })) await syncPath(dataDir);
  const folders: DatabaseFolder[] = [];
  for (const entry of await fs.promises.readdir(parent)) {
    const match = FOLDER_NAME.exec(entry);
    if (match === null) continue;
    const folder = { name: unescapeName(match[1]), id: Number(match[2]), path: join(parent, entry) };
    if (fs.existsSync(join(folder.path, DROPPED_MARK))) await removeDropped(folder);
    else folders.push(folder);
  }
  return folders;
}

export function makeDatabaseFolder(dataDir: string, name: string): DatabaseFolder {
  const id = randomInt(MAX_DATABASE_ID);
  const path = join(dataDir, DATABASES_FOLDER, `${escapeName(name)}.${id}`);
  fs.mkdirSync(path);
  return { name, id, path };
}

/** Once this returns, the database stays dropped even if the power fails. */
export function markDropped({ path }: DatabaseFolder): void {
  fs.closeSync(fs.openSync(join(path, DROPPED_MARK), 'w'));
  const folder = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(folder);
  } finally {
    fs.closeSync(folder);
  }
}

/** The mark goes last, so that no crash leaves a part of the database without it. */
export async function removeDropped({ path }: DatabaseFolder): Promise<void> {
  for (const name of await fs.promises.readdir(path)) {
    if (name !== DROPPED_MARK) await remove(join(path, name));
  }
  await syncPath(path);
  await remove(path);
  await syncPath(dirname(path));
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
