import type { Log } from '../../core/log.js';
import { Slots } from '../../core/slots.js';
import type { Change } from '../catalog/changes.js';
import { isInvalidation } from '../duckdb/failures.js';
import type { DuckDb } from '../duckdb/instance.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import { Supply } from '../duckdb/supplied-rows.js';
import type { RowCache } from './cache/row-cache.js';
import type { Contents } from './contents.js';
import type { DatabaseFolder } from './data-folder.js';
import { type MergeStep, mergeEdit, planMerge } from './file/compaction.js';
import { DataFile } from './file/data-file.js';
import { deleteEdit, expiryEdit } from './file/delete.js';
import type { Edit } from './file/edit.js';
import { flushEdits } from './file/flush.js';
import { CREATE_RECORDS, putRecords, touchRecords } from './file/records.js';
import { shrunkCopy } from './file/shrink.js';
import type { Journal } from './journal/journal.js';
import type { Totals } from './metrics.js';
import type { TableData } from './table-data.js';
import { UnderWay } from './under-way.js';

/** What the databases of a store share. */
export interface Surroundings {
  readonly duck: DuckDb;
  /**
   * The queries that are planned, but whose transactions have not yet fixed their view of the files. A commit to a file
   * waits for them, since their plans describe the files as they were. Queries never wait for a commit.
   */
  readonly startingQueries: UnderWay;
  /** While files are being copied, they are only added to: none is checkpointed or removed. */
  readonly backups: UnderWay;
  /** Merges can wait, and so take the memory and the threads of one at most. */
  readonly merges: Slots;
  readonly rowCache: RowCache;
  readonly totals: Totals;
  readonly log: Log;
}

/** One database: its memory, its journal and its file. The file is changed by one task at a time. */
export class Database {
  /** What the statements since the last flush take, in memory or in the journal, whichever is more. */
  unflushedBytes = 0;
  /** Whether the file has changes that are only in DuckDB's own log. */
  needsCheckpoint: boolean;
  /** A checkpoint keeps all deleted rows if a query is running that is older than the last commit. */
  private mayHaveDeletedRows = false;
  private readonly turns = new Slots(1);
  private readonly thoroughMerges = new UnderWay();
  private isClosed = false;

  constructor(
    private readonly surroundings: Surroundings,
    readonly folder: DatabaseFolder,
    readonly contents: Contents,
    readonly journal: Journal,
    public file: DataFile | undefined,
    private flushedThrough: number,
  ) {
    this.needsCheckpoint = file !== undefined;
  }

  /** Takes into memory a statement that is in the journal. */
  apply(changes: readonly Change[], recordBytes: number): void {
    let bufferBytes = 0;
    for (const change of changes) bufferBytes += this.contents.apply(change);
    this.unflushedBytes += Math.max(bufferBytes, recordBytes);
  }

  flush(): Promise<void> {
    return this.inTurn(() => this.flushNow());
  }

  /** A thorough merge ends with one of its own. */
  async checkpoint(): Promise<void> {
    if (this.thoroughMerges.isIdle) await this.inTurn(() => this.checkpointNow());
  }

  /** Deletes the rows whose keys are in the DuckDB table `keys`. */
  deleteRows(table: TableData, keys: Sql): Promise<void> {
    return this.inTurn(async () => {
      await this.flushNow();
      if (this.file && !this.contents.isDropped(table)) await this.edit([deleteEdit(this.file.name, table, keys)]);
    });
  }

  removeExpiredRows(): Promise<void> {
    return this.inTurn(async () => {
      const { file, contents } = this;
      if (file === undefined) return;
      const oldestKept = contents.oldestKept();
      const edits = [...contents.tables.values()].flatMap((table) => expiryEdit(file.name, table, oldestKept) ?? []);
      await this.edit(edits).finally(() => edits.length > 0 && contents.forgetSummaries());
    });
  }

  /** Merges all the runs that fit together. */
  async mergeThoroughly(): Promise<void> {
    const mergeAll = async (): Promise<void> => {
      for (const step of this.mergeSteps(true)) await step();
    };
    await this.thoroughMerges.add(mergeAll());
  }

  /** The steps of one merge after another, until none is worth it. Flushes take their turns between steps. */
  *mergeSteps(isThorough: boolean): Generator<() => Promise<void>> {
    const mayGoOn = (): boolean => !this.isClosed && (isThorough || this.thoroughMerges.isIdle);
    for (const table of this.contents.tables.values()) {
      while (!this.contents.isDropped(table)) {
        const steps = planMerge(table, isThorough);
        if (steps.length === 0) break;
        for (const step of steps) {
          if (!mayGoOn()) return;
          yield () => this.surroundings.merges.run(() => this.mergeStep(table, step));
        }
      }
    }
  }

  /** Clears out the deleted rows that the last checkpoint kept. They take room, and every query has to skip them. */
  async vacuum(): Promise<void> {
    const isWanted = (): boolean => this.mayHaveDeletedRows && this.thoroughMerges.isIdle;
    if (!isWanted() || this.needsCheckpoint) return;
    await this.inTurn(() => this.commit(this.file ? [{ statements: touchRecords(this.file.name) }] : []));
    await this.surroundings.duck.pass();
    if (isWanted()) await this.inTurn(() => this.checkpointNow(true));
  }

  /** Gives the file's free space back to the disk. */
  shrink(): Promise<void> {
    return this.inTurn(async () => {
      const { duck, startingQueries, backups } = this.surroundings;
      await this.checkpointNow();
      const old = this.file;
      // A table that is dropped stays in the file until the next flush, since the journal may yet lose the drop.
      const tables = [...new Set([...this.contents.tables.values(), ...this.contents.changed])];
      if (old === undefined || !backups.isIdle) return;
      const copy = await shrunkCopy(duck, old, tables, this.mayHaveDeletedRows);
      if (copy === undefined) return;
      this.file = copy;
      this.mayHaveDeletedRows = false;
      await startingQueries.pass();
      await old.discard();
    });
  }

  /** Runs `task` while nothing changes the file. */
  whileStill<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.turns.run(task);
  }

  /** Lets go of the files once the task under way has ended. Tasks that wait for their turn do nothing. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.surroundings.backups.pass();
    await this.turns.run(async () => {
      this.journal.seal();
      await this.surroundings.startingQueries.pass();
      await this.file?.detach();
    });
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    return this.turns.run(async () => {
      if (this.isClosed) return;
      try {
        await this.file?.ensureAttached();
        await task();
      } catch (error) {
        if (isInvalidation(error)) await this.reattach();
        throw error;
      }
    });
  }

  /** The file may turn out to have a commit that was reported as failed. */
  private async reattach(): Promise<void> {
    try {
      await this.file?.reattach();
    } finally {
      for (const table of this.contents.tables.values()) table.forgetTiles();
    }
  }

  private mergeStep(table: TableData, step: MergeStep): Promise<void> {
    return this.inTurn(async () => {
      const isMerged = !table.runs.some(({ id }) => id === step.firstRun);
      if (this.file === undefined || this.contents.isDropped(table) || isMerged) return;
      // A checkpoint in between would rewrite the row groups that the next step deletes the rest of.
      await this.commit([mergeEdit(this.file.name, table, step)]);
      if (step.isLast) await this.checkpointOrReport();
    });
  }

  private async flushNow(): Promise<void> {
    if (this.journal.lastSequence === this.flushedThrough) return;
    const { duck, totals } = this.surroundings;
    this.file ??= await DataFile.create(duck, this.folder.path, 1, (draft) =>
      duck.run(sql`CREATE TABLE ${draft}.${CREATE_RECORDS}`),
    );
    const [sequence, bytes] = [this.journal.lastSequence, this.unflushedBytes];
    const supply = new Supply();
    try {
      const sealed = this.journal.seal();
      const edits = flushEdits(this.file.name, this.contents, sequence, supply, totals);
      const afterCommit = (): void => {
        this.flushedThrough = sequence;
        this.unflushedBytes -= bytes;
        this.journal.noteFlushed(sequence);
        totals.flushes++;
      };
      await sealed;
      await this.edit([...edits, { statements: [], afterCommit }]);
    } finally {
      supply.release();
    }
  }

  private async edit(edits: readonly Edit[]): Promise<void> {
    await this.commit(edits);
    await this.checkpointOrReport();
  }

  private async commit(edits: readonly Edit[]): Promise<void> {
    if (edits.length === 0 || this.file === undefined) return;
    const { duck, startingQueries } = this.surroundings;
    const records = edits.flatMap(({ record }) => (record ? [record] : []));
    const lastEdit: Edit = { statements: putRecords(this.file.name, records) };
    await duck.transaction(async (connection) => {
      for (const { statements, afterRun } of [...edits, lastEdit]) {
        if (statements.length === 0) continue;
        const rowsChanged = await connection.run(join(statements, sql`;\n`));
        afterRun?.(rowsChanged);
      }
      for (const edit of edits) edit.beforeCommit?.();
      await startingQueries.pass();
    });
    for (const edit of edits) edit.afterCommit?.(startingQueries.isIdle && duck.isIdle);
    this.needsCheckpoint = true;
    await duck.trimCache();
  }

  /** What is committed is safe without a checkpoint, so it does not share the failure of one. */
  private async checkpointOrReport(): Promise<void> {
    const { log } = this.surroundings;
    await this.checkpointNow().catch(async (error) => {
      log.error({ database: this.folder.name, err: error }, `Could not checkpoint database ${this.folder.name}`);
      if (isInvalidation(error)) await Promise.allSettled([this.reattach()]);
    });
  }

  /** The journal is kept until then, so that it can stand in for a damaged log of DuckDB's. */
  private async checkpointNow(areQueriesNewer = this.surroundings.duck.isIdle): Promise<void> {
    if (!this.needsCheckpoint || !this.surroundings.backups.isIdle || !(await this.file?.checkpoint())) return;
    this.mayHaveDeletedRows = !areQueriesNewer;
    await this.journal.discardThrough(this.flushedThrough);
    this.needsCheckpoint = false;
  }
}
