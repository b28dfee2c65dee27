import fs from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../core/message-of.js';
import type { DatabaseFolder } from '../folder/data-folder.js';
import { SEGMENT_NAME } from '../journal/journal.js';
import { IMMUTABLE_FILE, type Manifest, NO_MANIFEST, readManifest } from '../manifest/manifest.js';
import { sequenceOfOldFile } from '../upgrade/inspect.js';
import { missingOldFile, oldFilesIn } from '../upgrade/old-folder.js';

/** The files of a database's folder that a start would read. */
export interface FoundDatabase {
  readonly manifest: Manifest;
  readonly manifestName: string | undefined;
  /** Of a database that is not upgraded yet: its DuckDB file, then that file's logs. */
  readonly oldFiles: readonly string[];
  /** The last of the journal's records that the other files have. */
  readonly sequence: number;
  /** The segments of the journal that follow it. */
  readonly journals: readonly string[];
}

/** Changes nothing. It throws, naming the file, if it cannot tell which files count. */
export async function findDatabase({ path }: DatabaseFolder): Promise<FoundDatabase> {
  const { name: manifestName, manifest = NO_MANIFEST } = (await readManifest(path)) ?? {};
  const names = (await fs.promises.readdir(path)).sort();
  const { current, logs } = oldFilesIn(path);
  let { sequence } = manifest;
  let oldFiles: string[] = [];
  if (manifestName === undefined && current !== undefined) {
    oldFiles = [current, ...logs];
    sequence = await sequenceOfOldFile(join(path, current)).catch((error) => {
      throw new Error(`${current} cannot be read: ${messageOf(error)}`, { cause: error });
    });
  }
  const journals = names.filter((name) => Number(SEGMENT_NAME.exec(name)?.[1]) > sequence);
  if (manifestName === undefined && current === undefined) {
    if (logs.length > 0) throw missingOldFile(logs[0]);
    if (journals.length === 0 && names.some((name) => IMMUTABLE_FILE.test(name)))
      throw new Error('its manifest is missing');
  }
  return { manifest, manifestName, oldFiles, sequence, journals };
}
