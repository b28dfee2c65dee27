import { Slots } from '../../../core/slots.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import type { RowBuffer } from '../buffer/row-buffer.js';
import type { DatabaseFolder } from '../folder/data-folder.js';
import type { Journal } from '../journal/journal.js';
import type { Statement } from '../manifest/catalog-file.js';
import type { FileSet } from '../manifest/file-set.js';
import { REWRITE, type RewrittenTable } from '../merge/rewrite.js';
import type { CatalogLog } from './catalog-log.js';
import type { Contents } from './contents.js';
import { type NewRows, rewrittenTable, withSegments, writeRowFile } from './rewriting.js';
import type { Shared } from './shared.js';

export interface DatabaseParts {
  readonly folder: DatabaseFolder;
  readonly contents: Contents;
  readonly catalogLog: CatalogLog;
  readonly journal: Journal;
  readonly files: FileSet;
}

/** One database: its memory, its journal and its files. */
export class Database implements DatabaseParts {
  readonly folder: DatabaseFolder;
  readonly contents: Contents;
  readonly catalogLog: CatalogLog;
  readonly journal: Journal;
  readonly files: FileSet;
  /** What the statements since the last flush take, in memory or in the journal, whichever is more. */
  unflushedBytes = 0;
  /** Whether the folder may have files or segments of the journal that are spent. */
  needsTidying = true;
  isClosed = false;
  /** One flush and one merge may run at once. */
  readonly mergeTurns = new Slots(1);
  private readonly flushTurns = new Slots(1);

  constructor(
    readonly shared: Shared,
    parts: DatabaseParts,
  ) {
    this.folder = parts.folder;
    this.contents = parts.contents;
    this.catalogLog = parts.catalogLog;
    this.journal = parts.journal;
    this.files = parts.files;
  }

  get flushedThrough(): number {
    return this.files.current.manifest.sequence;
  }

  /** Takes into memory a statement that is in the journal. */
  apply(statement: Statement, recordBytes: number): void {
    const bytesBefore = this.contents.bufferedBytes;
    this.catalogLog.note(statement, this.contents);
    this.contents.apply(statement);
    this.unflushedBytes += Math.max(this.contents.bufferedBytes - bytesBefore, recordBytes);
  }

  /** Brings the files up to memory. With `isThorough`, the catalog's keep nothing that was dropped or has retired. */
  async flush(isThorough = false): Promise<void> {
    await this.flushTurns.run(async () => {
      if (!this.isClosed && (isThorough || this.journal.lastSequence > this.flushedThrough))
        await this.flushNow(isThorough);
    });
    await this.tidy();
  }

  /** Removes what the current manifest has made needless. What fails or must wait is done by a later call. */
  async tidy(): Promise<void> {
    const isAllowed = (): boolean => this.shared.backups.isIdle && !this.isClosed;
    if (!this.needsTidying || !isAllowed()) return;
    this.needsTidying = false;
    try {
      const { flushedThrough } = this;
      await this.files.sweep(isAllowed);
      await this.journal.discardThrough(flushedThrough, isAllowed);
      if (!isAllowed()) this.needsTidying = true;
    } catch (error) {
      this.needsTidying = true;
      const { name } = this.folder;
      this.shared.log.warn({ database: name, err: error }, `Could not remove the spent files of database ${name}`);
    }
  }

  /** To be called in the step in which the files change. */
  noteNewVersion(): void {
    this.contents.retireDeletions(this.files.current.segments, this.flushedThrough);
    this.needsTidying = true;
  }

  /** Lets go of the files once the work under way has ended. Work that waits for its turn does nothing. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.shared.backups.pass();
    await this.mergeTurns.run(() => this.flushTurns.run(() => this.files.close()));
    this.journal.close();
    this.contents.dropBuffers(this.contents.buffers);
  }

  private async flushNow(isThorough: boolean): Promise<void> {
    const { contents, journal, files, shared, unflushedBytes } = this;
    const { lastSequence: sequence, confirming } = journal;
    journal.seal();
    contents.closeBuffer();
    const { buffers, bufferedBytes, lastRemoval } = contents;
    const { nextTableId } = contents.catalog;
    const tables = this.bufferedTables(buffers);
    const catalogWrite = this.catalogLog.prepare(contents, files.current.manifest.catalog, isThorough);

    // Files with neither a manifest nor a journal beside them are taken for damage, so a crash must not leave those.
    if (files.manifestName === undefined) await journal.sync().catch(() => undefined);

    await files.change(async (makeFile) => {
      let rows: NewRows | undefined;
      if (tables.length > 0) {
        rows = await writeRowFile(makeFile, sequence, (descriptor) =>
          shared.run(REWRITE, { descriptor, tables }, bufferedBytes, shared.flushes),
        );
      }
      const catalog = await catalogWrite.write(makeFile);
      await confirming;
      return {
        manifest: (current) => ({
          ...withSegments(current, [...current.segments, ...(rows?.segments ?? [])], rows?.file),
          sequence,
          lastRemoval,
          nextTableId,
          catalog,
        }),
        afterwards: () => {
          catalogWrite.done();
          contents.dropBuffers(buffers);
          journal.noteFlushed(sequence);
          this.unflushedBytes -= unflushedBytes;
          shared.totals.flushes++;
          shared.totals.rowsOverwritten += rows?.overwrittenCount ?? 0;
          this.noteNewVersion();
        },
      };
    });
  }

  private bufferedTables(buffers: readonly RowBuffer[]): RewrittenTable[] {
    const { catalog } = this.contents;
    const tableIds = [...new Set(buffers.flatMap((buffer) => [...buffer.tables.keys()]))].sort((a, b) => a - b);
    return tableIds.flatMap((id) => {
      const written = new Set(buffers.flatMap((buffer) => buffer.subtablesOf(id)));
      const subtableIds = Uint32Array.from(written)
        .filter((subtableId) => catalog.subtableName(id, subtableId) !== undefined)
        .sort();
      if (subtableIds.length === 0) return [];
      const rows = buffers.flatMap((buffer) => buffer.rowsAt(buffer.moment, id, subtableIds) ?? []);
      return rewrittenTable(this.contents, catalog.table(id) as TableDefinition, { subtableIds, buffers: rows });
    });
  }
}
