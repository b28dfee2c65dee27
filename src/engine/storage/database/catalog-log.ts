import { encodeStatement, type Statement, wholeCatalog } from '../manifest/catalog-file.js';
import type { MakeFile } from '../manifest/file-set.js';
import type { ListedFile } from '../manifest/manifest.js';
import type { Contents } from './contents.js';

/** The catalog is written whole once its changes are this share of it, so a flush costs about what it changed. */
const MAX_CHANGED_SHARE = 0.5;
/** What a dropped subtable or table is taken to leave in the whole catalog. */
const DROPPED_BYTES = 16;
/** A file of changes is written again with the newer ones, unless it is this many times their size. So files stay few. */
const MIN_LEAD = 2;
const WRITE_BYTES = 512 * 1024;

/** Writes the catalog's files for one flush, and gives those that the manifest must list. */
export interface CatalogWrite {
  write(makeFile: MakeFile): Promise<readonly ListedFile[]>;
  /** The manifest lists them now. */
  done(): void;
}

interface LoggedRecord {
  readonly bytes: Buffer;
  readonly weight: number;
  /** The file of changes that has it, if one does. */
  file: string | undefined;
}

/** The changes to a catalog since it was last written whole. */
export class CatalogLog {
  private records: LoggedRecord[] = [];

  /** With `file`, the statement comes from that file of changes. */
  note({ sequence, changes: all }: Statement, contents: Contents, file?: string): void {
    const changes = all.filter(({ kind }) => kind !== 'writeRows');
    if (changes.length === 0) return;
    const bytes = encodeStatement({ sequence, changes });
    let weight = bytes.length;
    for (const change of changes) {
      if (change.kind === 'dropSubtables') weight += DROPPED_BYTES * change.subtableIds.length;
      if (change.kind === 'dropTable') weight += DROPPED_BYTES * (contents.catalog.subtableCount(change.tableId) + 1);
    }
    this.records.push({ bytes, weight, file });
  }

  /** Of the catalog as it is at the call. */
  prepare(contents: Contents, listed: readonly ListedFile[], mustBeWhole: boolean): CatalogWrite {
    const records = [...this.records];
    const weight = records.reduce((total, record) => total + record.weight, 0);
    if (mustBeWhole || listed.length === 0 || weight > MAX_CHANGED_SHARE * listed[0].size) {
      const statements = wholeCatalog(contents.catalog);
      const deletions = contents.deletions.map(({ sequence, change }) => ({ sequence, changes: [change] }));
      return {
        write: async (makeFile) => [await writeFile(makeFile, encoded(statements, deletions))],
        done: () => {
          this.records = this.records.slice(records.length);
        },
      };
    }
    return changesWrite(records, listed);
  }
}

function changesWrite(records: readonly LoggedRecord[], listed: readonly ListedFile[]): CatalogWrite {
  const kept = [...listed];
  let size = records.reduce((total, { bytes, file }) => total + (file === undefined ? bytes.length : 0), 0);
  while (kept.length > 1 && kept[kept.length - 1].size < MIN_LEAD * size) size += (kept.pop() as ListedFile).size;
  const moved = records.filter(({ file }) => !kept.some(({ name }) => name === file));
  const content = moved.map(({ bytes }) => bytes);
  let added: ListedFile | undefined;
  return {
    async write(makeFile) {
      if (moved.length === 0) return listed;
      added = await writeFile(makeFile, content);
      return [...kept, added];
    },
    done() {
      for (const record of moved) record.file = added?.name;
    },
  };
}

function* encoded(...lists: readonly Iterable<Statement>[]): Generator<Buffer> {
  for (const statements of lists) for (const statement of statements) yield encodeStatement(statement);
}

/** Other requests have their turns between the pieces of a large catalog. */
function writeFile(makeFile: MakeFile, records: Iterable<Buffer>): Promise<ListedFile> {
  return makeFile('catalog', async (file, name) => {
    let [size, written] = [0, 0];
    const pending: Buffer[] = [];
    for (const record of records) {
      pending.push(record);
      size += record.length;
      if (size - written < WRITE_BYTES) continue;
      await file.writeFile(Buffer.concat(pending.splice(0)));
      written = size;
    }
    await file.writeFile(Buffer.concat(pending));
    return { name, size };
  });
}
