import type { Batch } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import { MemoryCatalog } from '../catalog/memory-catalog.js';
import type { Connection } from '../duckdb/connection.js';
import { explain } from '../duckdb/failures.js';
import { type Sql, sql } from '../duckdb/sql.js';
import { BatchStream } from '../duckdb/stream.js';
import { Supply } from '../duckdb/supplied-rows.js';
import { Contents } from './contents.js';
import { makeDatabaseFolder, markDropped, removeDropped } from './data-folder.js';
import { Database, type Surroundings } from './database.js';
import { Journal } from './journal/journal.js';
import type { Reader } from './reader.js';
import type { Recovered } from './recover.js';
import { SnapshotReader } from './snapshot-reader.js';
import type { ChangePlan, DeletePlan, QueryPlan, Store } from './store.js';
import { Upkeep } from './upkeep.js';

/** The store over a data folder. */
export class FolderStore implements Store {
  readonly catalog: Catalog = {
    database: (name) => this.find(name)?.contents.catalog,
    databases: () => [...this.databases.values()].map((database) => database.contents.catalog),
  };
  private readonly databases: Map<string, Database>;
  private readonly damaged: Map<string, string>;
  private readonly upkeep: Upkeep;
  private deleteCount = 0;

  constructor(
    private readonly dataDir: string,
    private readonly surroundings: Surroundings,
    recovered: Recovered,
  ) {
    this.databases = recovered.databases;
    this.damaged = recovered.damaged;
    this.upkeep = new Upkeep(() => this.databases.values(), surroundings.log);
  }

  async commit<Plan extends ChangePlan>(plan: () => Plan): Promise<Plan> {
    while (this.upkeep.isFull && (await this.upkeep.makeRoom()));
    const planned = plan();
    const [first] = planned.changes;
    try {
      if (first?.kind === 'dropDatabase') await this.drop(this.require(first.database));
      else await this.record(planned.changes);
    } catch (error) {
      throw explain(error);
    }
    return planned;
  }

  async query<Plan extends QueryPlan>(
    plan: (reader: Reader) => Plan,
    signal: AbortSignal,
  ): Promise<{ plan: Plan; batches: AsyncIterable<Batch> }> {
    const supply = new Supply();
    try {
      const planned = plan(this.reader(supply));
      const batches = new BatchStream(this.surroundings.duck, await this.prepare(planned.sql), signal);
      await batches.start(planned.types);
      return { plan: planned, batches };
    } finally {
      supply.release();
    }
  }

  async deleteRows(plan: (reader: Reader) => DeletePlan): Promise<number> {
    const { duck } = this.surroundings;
    const supply = new Supply();
    const keys = sql`memory.doomed_${this.deleteCount++}`;
    try {
      const planned = plan(this.reader(supply));
      const database = this.require(planned.table.database.name);
      const connection = await this.prepare(sql`CREATE TABLE ${keys} AS ${planned.keys}`);
      const rowCount = await duck.commit(connection, () => connection.executeCount());
      try {
        if (rowCount > 0) await database.deleteRows(planned.table.table.id, keys);
      } finally {
        await duck.run(sql`DROP TABLE ${keys}`);
      }
      return rowCount;
    } catch (error) {
      throw explain(error);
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
      while (await database.mergeRuns(true));
    });
  }

  expire(name: string): Promise<void> {
    return this.maintain(name, async (database) => {
      const expired = [...database.contents.catalog.expiredSubtables(Date.now())];
      await this.record(
        expired.map(([{ id: tableId, kind }, subtableIds]) =>
          kind === 'normal'
            ? { database: name, kind: 'dropTable', tableId }
            : { database: name, kind: 'dropSubtables', tableId, subtableIds },
        ),
      );
      await database.flush();
      await database.removeExpiredRows();
    });
  }

  async close(): Promise<void> {
    for (const database of this.databases.values()) {
      this.upkeep.forget(database);
      await database.journal.sync();
      await database.close();
    }
    await this.surroundings.duck.close();
  }

  private find(name: string): Database | undefined {
    const damage = this.damaged.get(name);
    if (damage !== undefined) throw new SqlError('fileDamaged', damage);
    return this.databases.get(name);
  }

  private require(name: string): Database {
    const database = this.find(name);
    if (database === undefined) throw new SqlError('databaseNotFound', `Database ${name} does not exist`);
    return database;
  }

  private reader(supply: Supply): Reader {
    return new SnapshotReader((name) => this.require(name), supply);
  }

  /** A connection whose transaction sees the files as the statement's plan did. */
  private prepare(statement: Sql): Promise<Connection> {
    return this.surroundings.startingQueries.add(this.surroundings.duck.prepare(statement));
  }

  private async maintain(name: string, work: (database: Database) => Promise<void>): Promise<void> {
    try {
      await work(this.require(name));
    } catch (error) {
      throw explain(error);
    }
  }

  /** Journals a statement and applies it, with nothing in between. */
  private record(changes: readonly Change[]): Promise<unknown> {
    const parts = new Map<string, { database: Database; changes: Change[]; size: number }>();
    for (const change of changes) {
      const part = parts.get(change.database) ?? { database: this.databaseFor(change), changes: [], size: 0 };
      part.changes.push(change);
      parts.set(change.database, part);
    }
    const all = [...parts.values()];
    const places = all.map(({ database }) => ({
      databaseId: database.folder.id,
      sequence: database.journal.lastSequence + 1,
    }));
    try {
      all.forEach((part, index) => {
        part.size = part.database.journal.append(part.changes, places.toSpliced(index, 1));
      });
    } catch (error) {
      for (const part of all) if (part.size > 0) part.database.journal.retract();
      throw error;
    }
    if (all.length > 1) Journal.syncTogether(all.map(({ database }) => database.journal));
    for (const part of all) {
      part.database.apply(part.changes, part.size);
      this.databases.set(part.database.folder.name, part.database);
    }
    return Promise.all(all.map(({ database }) => this.upkeep.afterStatement(database)));
  }

  private databaseFor(change: Change): Database {
    if (change.kind !== 'defineDatabase' || this.find(change.database)) return this.require(change.database);
    const folder = makeDatabaseFolder(this.dataDir, change.database);
    const contents = new Contents(new MemoryCatalog(change.definition));
    return new Database(this.surroundings, folder, contents, new Journal(folder.path, [], 0, 0), undefined, 0);
  }

  private async drop(database: Database): Promise<void> {
    markDropped(database.folder);
    this.databases.delete(database.folder.name);
    this.upkeep.forget(database);
    await database.close();
    await removeDropped(database.folder);
  }
}
