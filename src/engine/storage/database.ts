import type { Log } from '../../core/log.js';
import type { Change } from '../catalog/changes.js';
import type { DuckDb } from '../duckdb/instance.js';
import { Slots } from '../duckdb/slots.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import { Supply } from '../duckdb/supplied-rows.js';
import type { Contents } from './contents.js';
import type { DatabaseFolder } from './data-folder.js';
import { mergeEdit, runsToMerge } from './file/compaction.js';
import { DataFile } from './file/data-file.js';
import { deleteEdit, expiryEdit } from './file/delete.js';
import type { Edit } from './file/edit.js';
import { flushEdits } from './file/flush.js';
import { CREATE_RECORDS } from './file/records.js';
import type { Journal } from './journal/journal.js';
import type { StartingQueries } from './starting-queries.js';

/** What the databases of a store share. */
export interface Surroundings {
  readonly duck: DuckDb;
  readonly startingQueries: StartingQueries;
  readonly log: Log;
}

/** One database: its memory, its journal and its file. The file is changed by one task at a time. */
export class Database {
  /** What the statements since the last flush take, in memory or in the journal, whichever is more. */
  unflushedBytes = 0;
  private readonly turns = new Slots(1);
  private isClosed = false;

  constructor(
    private readonly surroundings: Surroundings,
    readonly folder: DatabaseFolder,
    readonly contents: Contents,
    readonly journal: Journal,
    public file: DataFile | undefined,
    private flushedThrough: number,
  ) {}

  /** Takes into memory a statement that is in the journal. */
  apply(changes: readonly Change[], recordBytes: number): void {
    let bufferBytes = 0;
    for (const change of changes) bufferBytes += this.contents.apply(change);
    this.unflushedBytes += Math.max(bufferBytes, recordBytes);
  }

  flush(): Promise<void> {
    return this.inTurn(() => this.flushNow());
  }

  /** Deletes the rows whose keys are in the DuckDB table `keys`. */
  deleteRows(tableId: number, keys: Sql): Promise<void> {
    return this.inTurn(async () => {
      await this.flushNow();
      const table = this.contents.tables.get(tableId);
      if (table && this.file) await this.edit([deleteEdit(this.file.name, table, keys)]);
    });
  }

  removeExpiredRows(): Promise<void> {
    return this.inTurn(async () => {
      const { file, contents } = this;
      if (file === undefined) return;
      const oldestKept = contents.oldestKept();
      await this.edit([...contents.tables.values()].flatMap((table) => expiryEdit(file.name, table, oldestKept) ?? []));
    });
  }

  /** Merges some runs. Resolves to whether there were any worth it. */
  async mergeRuns(isThorough: boolean): Promise<boolean> {
    let hasMerged = false;
    await this.inTurn(async () => {
      for (const table of this.contents.tables.values()) {
        const runs = runsToMerge(table, isThorough);
        if (runs === undefined || this.file === undefined) continue;
        await this.edit([mergeEdit(this.file.name, table, runs)]);
        hasMerged = true;
        return;
      }
    });
    return hasMerged;
  }

  /** Lets go of the files once the task under way has ended. Tasks that wait for their turn do nothing. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.turns.run(async () => {
      this.journal.seal();
      await this.surroundings.startingQueries.pass();
      await this.file?.detach();
    });
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    return this.turns.run(async () => (this.isClosed ? undefined : task()));
  }

  private async flushNow(): Promise<void> {
    if (this.journal.lastSequence === this.flushedThrough) return;
    const { duck } = this.surroundings;
    this.file ??= await DataFile.create(duck, this.folder.path, 1, (draft) =>
      duck.run(sql`CREATE TABLE ${draft}.${CREATE_RECORDS}`),
    );
    const [sequence, bytes] = [this.journal.lastSequence, this.unflushedBytes];
    const supply = new Supply();
    try {
      const sealed = this.journal.seal();
      const edits = flushEdits(this.file.name, this.contents, sequence, supply);
      const afterCommit = (): void => {
        this.flushedThrough = sequence;
        this.unflushedBytes -= bytes;
      };
      await sealed;
      await this.edit([...edits, { statements: [], afterCommit }]);
    } finally {
      supply.release();
    }
    await this.journal.discardThrough(sequence);
  }

  private async edit(edits: readonly Edit[]): Promise<void> {
    if (edits.length === 0) return;
    const { duck, startingQueries } = this.surroundings;
    await duck.transaction(async (connection) => {
      for (const { statements } of edits) {
        if (statements.length > 0) await connection.run(join(statements, sql`;\n`));
      }
      for (const edit of edits) edit.beforeCommit?.();
      await startingQueries.pass();
    });
    for (const edit of edits) edit.afterCommit?.();
    await this.file?.checkpoint();
  }
}
