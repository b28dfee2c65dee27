import { SqlError } from '../../core/errors.js';
import type { Change } from '../catalog/changes.js';
import { MemoryCatalog } from '../catalog/memory-catalog.js';
import { diskFull, explain, messageOf } from '../duckdb/failures.js';
import { Contents } from './contents.js';
import { makeDatabaseFolder, markDropped, removeDropped } from './data-folder.js';
import { Database, type Surroundings } from './database.js';
import { DiskSpace } from './disk-space.js';
import { Journal } from './journal/journal.js';
import { appendParts } from './journal/statement.js';
import type { Recovered } from './recover.js';
import { UnderWay } from './under-way.js';
import { MAX_UNFLUSHED_BYTES, TICK_MS, Upkeep } from './upkeep.js';

/** The databases of a data folder, and the statements that change them. */
export class Databases {
  /** By name, why each of those that cannot be used cannot. */
  readonly damaged: Map<string, string>;
  private readonly byName = new Map<string, Upkeep>();
  private readonly drops = new UnderWay();
  private readonly space: DiskSpace;
  private readonly ticker = setInterval(() => {
    for (const upkeep of this.byName.values()) upkeep.tick(Date.now());
  }, TICK_MS).unref();

  constructor(
    readonly dataDir: string,
    private readonly surroundings: Surroundings,
    recovered: Recovered,
  ) {
    this.space = new DiskSpace(dataDir);
    this.damaged = recovered.damaged;
    for (const database of recovered.databases) this.adopt(database);
  }

  all(): Database[] {
    return Array.from(this.byName.values(), (upkeep) => upkeep.database);
  }

  find(name: string): Database | undefined {
    const damage = this.damaged.get(name);
    if (damage !== undefined) throw new SqlError('fileDamaged', damage);
    return this.byName.get(name)?.database;
  }

  require(name: string): Database {
    const database = this.find(name);
    if (database === undefined) throw new SqlError('databaseNotFound', `Database ${name} does not exist`);
    return database;
  }

  /** The database that has most to flush, if all together have too much. */
  get fullest(): Upkeep | undefined {
    let [total, fullest]: [number, Upkeep | undefined] = [0, undefined];
    for (const upkeep of this.byName.values()) {
      total += upkeep.database.unflushedBytes;
      if (upkeep.database.unflushedBytes >= (fullest?.database.unflushedBytes ?? 0)) fullest = upkeep;
    }
    return total > MAX_UNFLUSHED_BYTES ? fullest : undefined;
  }

  /** Journals a statement and applies it, with nothing in between. Resolves once it may be acknowledged. */
  record(changes: readonly Change[]): Promise<unknown> {
    if (changes.length === 1 && changes[0].kind === 'dropDatabase') {
      return this.drops.add(this.drop(this.require(changes[0].database)));
    }
    if (changes.some(({ kind }) => kind === 'writeRows' || kind === 'createSubtables')) this.requireRoom();
    const parts = this.partsOf(changes);
    const sizes = appendParts(parts);
    parts.forEach(({ database, changes }, index) => {
      try {
        database.apply(changes, sizes[index]);
      } catch (error) {
        this.abandon(parts, error);
        throw error;
      }
    });
    if (parts.length > 1) Journal.syncTogether(parts.map(({ database }) => database.journal));
    return Promise.all(
      parts.map(({ database }, index) => {
        this.space.noteWritten(sizes[index]);
        return (this.byName.get(database.folder.name) ?? this.adopt(database)).afterStatement(sizes[index]);
      }),
    );
  }

  async dropExpiredSubtables({ folder: { name }, contents }: Database): Promise<void> {
    await this.record(
      Array.from(contents.catalog.expiredSubtables(Date.now()), ([{ id: tableId, kind }, subtableIds]) =>
        kind === 'normal'
          ? { database: name, kind: 'dropTable', tableId }
          : { database: name, kind: 'dropSubtables', tableId, subtableIds },
      ),
    );
  }

  /** A database that cannot be flushed still has its journal, so the others are closed all the same. */
  async close(): Promise<void> {
    clearInterval(this.ticker);
    for (const upkeep of this.byName.values()) {
      await upkeep.finish();
      await upkeep.database.close();
    }
    await this.drops.pass();
  }

  private adopt(database: Database): Upkeep {
    const upkeep = new Upkeep(database, this.surroundings.log, () => this.dropExpiredSubtables(database));
    this.byName.set(database.folder.name, upkeep);
    return upkeep;
  }

  private forget({ folder }: Database): void {
    this.byName.get(folder.name)?.stop();
    this.byName.delete(folder.name);
  }

  private requireRoom(): void {
    if (this.space.isLow) throw diskFull();
    const stuck = this.fullest;
    if (stuck === undefined) return;
    const cause = messageOf(explain(stuck.flushFailure));
    throw new SqlError('overloaded', `No rows fit in memory until ${stuck.database.folder.name} is flushed: ${cause}`);
  }

  private partsOf(changes: readonly Change[]): Part[] {
    const parts = new Map<string, Part>();
    for (const change of changes) {
      const part = parts.get(change.database) ?? { database: this.databaseFor(change), changes: [] };
      part.changes.push(change);
      parts.set(change.database, part);
    }
    return [...parts.values()];
  }

  private databaseFor(change: Change): Database {
    if (change.kind !== 'defineDatabase' || this.find(change.database)) return this.require(change.database);
    const folder = makeDatabaseFolder(this.dataDir, change.database);
    const contents = new Contents(new MemoryCatalog(change.definition));
    return new Database(this.surroundings, folder, contents, new Journal(folder.path, [], 0, 0), undefined, 0);
  }

  /** A statement that fails in memory is a fault of ours, and may be half applied there. It must not reach a file. */
  private abandon(parts: readonly Part[], error: unknown): void {
    for (const { database } of parts) {
      const { name } = database.folder;
      this.damaged.set(name, `Database ${name} cannot be used until the server is restarted: ${messageOf(error)}`);
      this.forget(database);
      database.journal.retract();
      void this.drops.add(Promise.allSettled([database.journal.sync(), database.close()]));
    }
  }

  private async drop(database: Database): Promise<void> {
    markDropped(database.folder);
    this.forget(database);
    await database.close();
    await database.journal.abandon();
    await removeDropped(database.folder);
  }
}

/** What a statement changes in one database. */
interface Part {
  readonly database: Database;
  readonly changes: Change[];
}
