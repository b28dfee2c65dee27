import type { Batch } from '../../core/batch.js';
import type { Metric } from '../../core/metrics.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { Connection } from '../duckdb/connection.js';
import { explain } from '../duckdb/failures.js';
import { type Sql, sql } from '../duckdb/sql.js';
import { BatchStream } from '../duckdb/stream.js';
import { Supply } from '../duckdb/supplied-rows.js';
import type { HeldRows } from './cache/held-rows.js';
import { type HeldRange, MemoryReader } from './cache/memory-reader.js';
import type { Database, Surroundings } from './database.js';
import type { Databases } from './databases.js';
import { storeMetrics } from './metrics.js';
import type { Reader, StoredTable } from './reader.js';
import { SnapshotReader } from './snapshot-reader.js';
import type { ChangePlan, DeletePlan, QueryPlan, Store, Survey } from './store.js';

const NEVER_ABORTED = new AbortController().signal;

/** The store over a data folder. */
export class FolderStore implements Store {
  readonly catalog: Catalog = {
    database: (name) => this.databases.find(name)?.contents.catalog,
    databases: () => this.databases.all().map((database) => database.contents.catalog),
  };
  private readonly memory: MemoryReader;
  private deleteCount = 0;
  private onCommitted: ((changes: readonly Change[]) => void) | undefined;

  constructor(
    private readonly databases: Databases,
    private readonly surroundings: Surroundings,
    readonly close: () => Promise<void>,
  ) {
    this.memory = new MemoryReader(surroundings.rowCache, (plan) => this.readWhole(plan, NEVER_ABORTED));
  }

  async commit<Plan extends ChangePlan>(plan: () => Plan): Promise<Plan> {
    for (let fullest = this.databases.fullest; fullest; fullest = this.databases.fullest) {
      if (!(await fullest.flush())) break;
    }
    const planned = plan();
    try {
      await this.databases.record(planned.changes);
    } catch (error) {
      throw explain(error);
    }
    for (const change of planned.changes) {
      if (change.kind === 'writeRows') this.surroundings.totals.rowsWritten += change.subtableIds.length;
    }
    this.onCommitted?.(planned.changes);
    return planned;
  }

  afterCommit(listener: (changes: readonly Change[]) => void): void {
    this.onCommitted = listener;
  }

  async query<Plan extends QueryPlan>(
    plan: (reader: Reader) => Plan,
    signal: AbortSignal,
  ): Promise<{ plan: Plan; batches: AsyncIterable<Batch> }> {
    const supply = new Supply();
    const names = new Set<string>();
    const explainHere = (error: unknown): unknown => explain(error, names);
    try {
      const planned = plan(this.reader(supply, names));
      const batches = new BatchStream(this.surroundings.duck, await this.prepare(planned.sql), signal, explainHere);
      await batches.start(planned.types);
      return { plan: planned, batches };
    } catch (error) {
      throw explainHere(error);
    } finally {
      supply.release();
    }
  }

  async read(plan: (reader: Reader) => QueryPlan, signal: AbortSignal): Promise<Batch[]> {
    const names = new Set<string>();
    try {
      return await this.readWhole((supply) => plan(this.reader(supply, names)), signal);
    } catch (error) {
      throw explain(error, names);
    }
  }

  held(stored: StoredTable, range: HeldRange): HeldRows | undefined {
    return this.memory.read(this.databases.require(stored.database.name), stored, range);
  }

  survey(stored: StoredTable, subtableIds?: readonly number[]): Survey {
    const { contents } = this.databases.require(stored.database.name);
    const home = contents.home(stored.table.id);
    const { filedRowCount, rows, subtableCount } = home.data;
    const rowCount = filedRowCount + rows.rowCount;
    const reader = this.reader(new Supply(), new Set());
    return {
      rowCount: stored.table.kind === 'normal' ? rowCount / subtableCount : rowCount,
      span: reader.timeBounds(stored),
      get chosenSpan() {
        return reader.timeBounds(stored, subtableIds);
      },
      oldestKept: contents.oldestKept(),
      summaries: contents.summariesOf(stored.table.id),
    };
  }

  async deleteRows(plan: (reader: Reader) => DeletePlan, signal: AbortSignal): Promise<number> {
    const { duck } = this.surroundings;
    const supply = new Supply();
    const names = new Set<string>();
    const keys = sql`memory.doomed_${this.deleteCount++}`;
    try {
      const planned = plan(this.reader(supply, names));
      const database = this.databases.require(planned.table.database.name);
      const home = database.contents.home(planned.table.table.id);
      const connection = await this.prepare(sql`CREATE TABLE ${keys} AS ${home.storedKeys(planned.keys)}`);
      const findKeys = (): Promise<number> => connection.unlessAborted(signal, () => connection.executeCount());
      const rowCount = await duck.inSlot(connection, () => duck.commit(connection, findKeys));
      try {
        if (rowCount > 0) await database.deleteRows(home.data, keys);
      } finally {
        if (rowCount > 0) database.contents.forgetSummaries(planned.table.table.id);
        await duck.run(sql`DROP TABLE ${keys}`);
      }
      return rowCount;
    } catch (error) {
      throw explain(error, names);
    } finally {
      supply.release();
    }
  }

  flush(name: string): Promise<void> {
    return this.maintain(name, (database) => database.flush());
  }

  compact(name: string): Promise<void> {
    return this.maintain(name, async (database) => {
      await database.flush();
      await database.mergeThoroughly();
      await database.shrink();
    });
  }

  expire(name: string): Promise<void> {
    return this.maintain(name, async (database) => {
      await this.databases.dropExpiredSubtables(database);
      await database.flush();
      await database.removeExpiredRows();
    });
  }

  metrics(): Promise<Metric[]> {
    return storeMetrics(this.databases, this.surroundings);
  }

  /** Adds to `names` those of the databases that it reads. */
  private reader(supply: Supply, names: Set<string>): Reader {
    return new SnapshotReader((name) => {
      names.add(name);
      return this.databases.require(name);
    }, supply);
  }

  private async readWhole(plan: (supply: Supply) => QueryPlan, signal: AbortSignal): Promise<Batch[]> {
    const { duck, startingQueries } = this.surroundings;
    const supply = new Supply();
    try {
      return await duck.querySlots.run(() => {
        const { sql: statement, types } = plan(supply);
        return startingQueries.add(duck.readWhole(statement, types, signal));
      });
    } finally {
      supply.release();
    }
  }

  /** A connection whose transaction sees the files as the statement's plan did. */
  private prepare(statement: Sql): Promise<Connection> {
    return this.surroundings.startingQueries.add(this.surroundings.duck.prepare(statement));
  }

  private async maintain(name: string, work: (database: Database) => Promise<void>): Promise<void> {
    try {
      await work(this.databases.require(name));
    } catch (error) {
      throw explain(error, [name]);
    }
  }
}
