import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { ByteReader, ByteWriter, DamagedBytes } from '../encoding/bytes.js';
import type { Segment } from '../files/segment.js';
import { writeDurably } from '../folder/disk.js';

// All of this is part of the stored format.

export interface ListedFile {
  readonly name: string;
  readonly size: number;
}

/** What a database's files hold. A flush or a merge writes a new one, and nothing counts until one lists it. */
export interface Manifest {
  /** Counts the database's manifests. The highest is the one that counts. */
  readonly number: number;
  /** The last of the journal's records that the files have. */
  readonly sequence: number;
  /** The last of those that deleted or dropped anything, which segments may still hold. */
  readonly lastRemoval: number;
  readonly nextTableId: number;
  /** The whole catalog at some time, and then the files with the changes since, from the oldest. */
  readonly catalog: readonly ListedFile[];
  readonly rowFiles: readonly ListedFile[];
  /** From the oldest. */
  readonly segments: readonly Segment[];
}

export const NO_MANIFEST: Manifest = {
  number: 0,
  sequence: 0,
  lastRemoval: 0,
  nextTableId: 0,
  catalog: [],
  rowFiles: [],
  segments: [],
};

/** The names of the files that never change. Each ends at random, so that no name ever stands for two contents. */
export const IMMUTABLE_FILE = /^(manifest-\d{12}|catalog|rows)-[\da-f]{16}$/;
const MANIFEST_NAME = /^manifest-\d{12}-[\da-f]{16}$/;

export function newFileName(prefix: string): string {
  return `${prefix}-${randomBytes(8).toString('hex')}`;
}

export function newManifestName({ number }: Manifest): string {
  return newFileName(`manifest-${String(number).padStart(12, '0')}`);
}

export function filesOf({ catalog, rowFiles }: Manifest): ListedFile[] {
  return [...catalog, ...rowFiles];
}

export function writeManifest(folder: string, name: string, manifest: Manifest): Promise<void> {
  const writer = new ByteWriter();
  writer.text(JSON.stringify(manifest));
  writer.seal(0);
  return writeDurably(join(folder, name), writer.written);
}

/** The one that counts, if there is any. An older one never stands in for it, since its files may be gone. */
export async function readManifest(folder: string): Promise<{ name: string; manifest: Manifest } | undefined> {
  const name = (await fs.promises.readdir(folder))
    .filter((entry) => MANIFEST_NAME.test(entry))
    .sort()
    .at(-1);
  if (name === undefined) return undefined;
  const bytes = await fs.promises.readFile(join(folder, name));
  try {
    return { name, manifest: JSON.parse(new ByteReader(bytes).unseal(0, bytes.length).text()) };
  } catch (error) {
    throw error instanceof DamagedBytes ? new Error(`${name} cannot be read: ${error.message}`) : error;
  }
}
