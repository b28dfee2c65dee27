import fs from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf } from '../../../core/message-of.js';
import type { Contents } from '../database/contents.js';
import { loadContents } from '../database/load.js';
import type { DatabaseFolder } from '../folder/data-folder.js';
import { findDatabase } from '../inspect/found-database.js';
import { checkRowFile } from '../inspect/row-file.js';
import { changesOf, recordAt } from '../journal/record.js';
import { FoundJournal } from '../journal/recovery.js';
import { readThroughOldFile } from '../upgrade/inspect.js';

export interface Fault {
  readonly database?: string;
  readonly table?: string;
  /** It names the file. */
  readonly problem: string;
}

export interface Findings {
  fileCount: number;
  readonly faults: Fault[];
}

/** How much of a journal's segment must be whole records. A running server may be adding one after that. */
export type SettledSize = (path: string) => number;

export async function checkDatabase(folder: DatabaseFolder, settledSize: SettledSize): Promise<Findings> {
  const { name: database, path } = folder;
  const faults: Fault[] = [];
  const attempt = async <Result>(read: () => Promise<Result>, prefix = ''): Promise<Result | undefined> => {
    try {
      return await read();
    } catch (error) {
      faults.push({ database, problem: prefix + messageOf(error) });
      return undefined;
    }
  };

  const found = await attempt(() => findDatabase(folder));
  if (found === undefined) return { fileCount: 0, faults };
  const { manifest, manifestName, oldFiles, sequence, journals } = found;
  const loaded = manifestName === undefined ? undefined : await attempt(() => loadContents(folder, manifest));
  if (oldFiles.length > 0) {
    await attempt(() => readThroughOldFile(join(path, oldFiles[0])), `${oldFiles[0]} cannot be read: `);
  }
  for (const name of journals) await attempt(() => checkJournalSegment(join(path, name), database, settledSize));
  await attempt(() => FoundJournal.read(path, sequence));

  for (const { name, size } of manifest.rowFiles) {
    const segments = manifest.segments.filter(({ file }) => file === name);
    for (const { tableId, problem } of (await attempt(async () => checkRowFile(join(path, name), size, segments))) ??
      []) {
      faults.push({ database, table: tableNameOf(loaded?.contents, tableId), problem });
    }
  }
  const lists = [manifest.catalog, manifest.rowFiles, oldFiles, journals, manifestName ?? []];
  return { fileCount: lists.flat().length, faults };
}

async function checkJournalSegment(path: string, database: string, settledSize: SettledSize): Promise<void> {
  const bytes = (await fs.promises.readFile(path)).subarray(0, settledSize(path));
  for (let offset = 0; offset < bytes.length; ) {
    const record = recordAt(bytes, offset);
    if (record === undefined) throw new Error(`${basename(path)} has a torn or damaged record at byte ${offset}`);
    changesOf(record, database);
    offset += record.size;
  }
}

/** A table has no name once it is dropped, or if the catalog is damaged too. */
function tableNameOf(contents: Contents | undefined, tableId: number | undefined): string | undefined {
  if (tableId === undefined) return undefined;
  return contents?.catalog.table(tableId)?.name ?? `number ${tableId}`;
}
