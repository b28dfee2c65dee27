import { SqlError } from '../../../core/errors.js';
import { messageOf } from '../../../core/message-of.js';
import { UnderWay } from '../../../core/under-way.js';
import type { Change } from '../../catalog/changes.js';
import { MemoryCatalog } from '../../catalog/memory-catalog.js';
import { isDropped, makeDatabaseFolder, markDropped, removeDropped } from '../folder/data-folder.js';
import { diskFull, explainDisk } from '../folder/disk.js';
import { DiskSpace } from '../folder/disk-space.js';
import { Journal } from '../journal/journal.js';
import { appendParts, PartLeftBehind, retractParts } from '../journal/statement.js';
import { FileSet } from '../manifest/file-set.js';
import { NO_MANIFEST } from '../manifest/manifest.js';
import { CatalogLog } from './catalog-log.js';
import { Contents } from './contents.js';
import { Database } from './database.js';
import type { Recovered } from './recover.js';
import type { Shared } from './shared.js';
import { FLUSH_BYTES, TICK_MS, Upkeep } from './upkeep.js';

/** Of one database, and of all those together that can be flushed. Beyond it, writes wait for a flush. */
const MAX_UNFLUSHED_BYTES = 2.5 * FLUSH_BYTES;

/** What a statement changes in one database. */
interface Part {
  readonly database: Database;
  readonly changes: Change[];
}

/** The databases of a data folder, and the statements that change them. */
export class Databases {
  /** By name, why each of those that cannot be used cannot. */
  readonly damaged: Map<string, string>;
  private readonly byName = new Map<string, Upkeep>();
  /** A database's folder may be a link to another disk. */
  private readonly spaces = new WeakMap<Database, DiskSpace>();
  private readonly drops = new UnderWay();
  private readonly ticker = setInterval(() => {
    for (const upkeep of this.byName.values()) upkeep.tick(Date.now());
  }, TICK_MS).unref();

  constructor(
    readonly dataDir: string,
    readonly shared: Shared,
    recovered: Recovered,
  ) {
    this.damaged = recovered.damaged;
    for (const database of recovered.databases) this.adopt(database);
  }

  all(): Upkeep[] {
    return [...this.byName.values()];
  }

  find(name: string): Upkeep | undefined {
    const damage = this.damaged.get(name);
    if (damage !== undefined) throw new SqlError('fileDamaged', damage);
    return this.byName.get(name);
  }

  require(name: string): Upkeep {
    const upkeep = this.find(name);
    if (upkeep === undefined) throw new SqlError('databaseNotFound', `Database ${name} does not exist`);
    return upkeep;
  }

  /** Journals a statement and applies it, with nothing in between. Resolves once it may be acknowledged. */
  record(changes: readonly Change[]): Promise<unknown> {
    if (changes.length === 1 && changes[0].kind === 'dropDatabase') {
      return this.drops.add(this.drop(this.require(changes[0].database).database));
    }
    const parts = this.partsOf(changes);
    for (const part of parts) this.requireRoom(part);
    const sizes = this.journal(parts);
    this.apply(parts, sizes);
    if (parts.length > 1) Journal.confirmTogether(parts.map(({ database }) => database.journal));
    return Promise.all(
      parts.flatMap(({ database }, index) => {
        const upkeep = this.byName.get(database.folder.name) ?? this.adopt(database);
        this.spaces.get(database)?.noteWritten(sizes[index]);
        return [upkeep.afterStatement(sizes[index]), this.relieveMemory(upkeep)];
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
    const upkeep = new Upkeep(database, () => this.dropExpiredSubtables(database));
    this.byName.set(database.folder.name, upkeep);
    this.spaces.set(database, new DiskSpace(database.folder.path));
    return upkeep;
  }

  private forget({ folder }: Database): void {
    this.byName.get(folder.name)?.stop();
    this.byName.delete(folder.name);
    this.shared.damage.delete(folder.name);
  }

  private requireRoom({ database, changes }: Part): void {
    if (!changes.some(({ kind }) => kind === 'writeRows' || kind === 'createSubtables')) return;
    if (this.spaces.get(database)?.isLow) throw diskFull();
    const { name } = database.folder;
    const failure = this.byName.get(name)?.flushFailure;
    if (failure === undefined || database.unflushedBytes <= MAX_UNFLUSHED_BYTES) return;
    const cause = messageOf(explainDisk(failure));
    throw new SqlError('overloaded', `Database ${name} takes no more rows until it can be flushed: ${cause}`);
  }

  /** A writer waits only for its own database's flush, and only if that has more than its share of the memory. */
  private relieveMemory(own: Upkeep): Promise<unknown> | undefined {
    let [total, count, fullest] = [0, 0, own];
    for (const upkeep of this.byName.values()) {
      const { unflushedBytes } = upkeep.database;
      if (unflushedBytes === 0 || upkeep.flushFailure !== undefined) continue;
      total += unflushedBytes;
      count++;
      if (unflushedBytes > fullest.database.unflushedBytes) fullest = upkeep;
    }
    if (total <= MAX_UNFLUSHED_BYTES) return undefined;
    void fullest.flushSoon();
    return own.database.unflushedBytes >= total / count ? own.flushSoon() : undefined;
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
    if (change.kind !== 'defineDatabase' || this.find(change.database)) return this.require(change.database).database;
    const folder = makeDatabaseFolder(this.dataDir, change.database);
    return new Database(this.shared, {
      folder,
      contents: new Contents(new MemoryCatalog(change.definition)),
      catalogLog: new CatalogLog(),
      journal: new Journal(folder.path, [], 0, 0, this.shared.log),
      files: new FileSet(folder.path, NO_MANIFEST, undefined),
    });
  }

  /** Returns the sizes of the records. */
  private journal(parts: readonly Part[]): number[] {
    try {
      return appendParts(parts);
    } catch (error) {
      for (const { database } of parts) {
        if (error instanceof PartLeftBehind) this.suspend(database, error);
        else if (!this.byName.has(database.folder.name)) database.journal.close();
      }
      throw error;
    }
  }

  /** A statement that fails in memory is a fault of ours, and may be half applied there. It must not reach a file. */
  private apply(parts: readonly Part[], sizes: readonly number[]): void {
    try {
      parts.forEach(({ database, changes }, index) => {
        database.apply({ sequence: database.journal.lastSequence, changes }, sizes[index]);
      });
    } catch (error) {
      try {
        retractParts(parts);
      } finally {
        for (const { database } of parts) this.suspend(database, error);
      }
      throw error;
    }
  }

  /** For a database whose memory and folder may disagree. The next start goes by the folder. */
  private suspend(database: Database, error: unknown): void {
    const { name } = database.folder;
    const message = `Database ${name} cannot be used until the server is restarted: ${messageOf(error)}`;
    this.shared.log.error({ database: name, err: error }, message);
    this.damaged.set(name, message);
    this.forget(database);
    database.journal.close();
    void this.drops.add(Promise.allSettled([database.journal.sync(), database.close()]));
  }

  private async drop(database: Database): Promise<void> {
    try {
      markDropped(database.folder);
    } catch (error) {
      // The next start would remove whatever was written meanwhile.
      if (isDropped(database.folder)) this.suspend(database, error);
      throw error;
    }
    this.forget(database);
    await database.close();
    await database.journal.abandon();
    await removeDropped(database.folder);
  }
}
