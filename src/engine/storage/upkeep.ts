import type { Log } from '../../core/log.js';
import { explain } from '../duckdb/failures.js';
import type { Database } from './database.js';

const MIB = 1024 * 1024;

/** Larger flushes make longer runs, which compress and read better, but cost memory, and time after a crash. */
const FLUSH_BYTES = 48 * MIB;
/** Writes wait while all databases together have more than this to flush. */
const MAX_UNFLUSHED_BYTES = 2.5 * FLUSH_BYTES;

/** With WAL_LEVEL 1, this is what a power cut may cost. */
const DEFAULT_SYNC_PERIOD_MS = 3000;

/** The work that a store does unasked: syncing journals and flushing buffers. */
export class Upkeep {
  private readonly flushes = new Map<Database, Promise<boolean>>();
  private readonly syncTimers = new Map<Database, NodeJS.Timeout>();

  constructor(
    private readonly databases: () => Iterable<Database>,
    private readonly log: Log,
  ) {}

  /** Resolves, if it gives a promise, once the database's last statement is as safe as its options demand. */
  afterStatement(database: Database): Promise<void> | undefined {
    if (database.unflushedBytes >= FLUSH_BYTES) void this.flush(database);
    const { walLevel, walFsyncPeriodMs } = database.contents.catalog.definition;
    const period = walLevel === 2 ? walFsyncPeriodMs : DEFAULT_SYNC_PERIOD_MS;
    if (period === 0) return database.journal.sync();
    if (!this.syncTimers.has(database)) {
      this.syncTimers.set(database, setTimeout(() => void this.sync(database), period).unref());
    }
    return undefined;
  }

  get isFull(): boolean {
    let total = 0;
    for (const database of this.databases()) total += database.unflushedBytes;
    return total > MAX_UNFLUSHED_BYTES;
  }

  /** Flushes the database that has most to flush. Resolves to whether that worked. */
  makeRoom(): Promise<boolean> {
    return this.flush([...this.databases()].reduce((a, b) => (a.unflushedBytes >= b.unflushedBytes ? a : b)));
  }

  forget(database: Database): void {
    clearTimeout(this.syncTimers.get(database));
    this.syncTimers.delete(database);
  }

  private flush(database: Database): Promise<boolean> {
    let flush = this.flushes.get(database);
    if (flush === undefined) {
      flush = this.attempt(database, 'flush', database.flush()).finally(() => this.flushes.delete(database));
      this.flushes.set(database, flush);
    }
    return flush;
  }

  private sync(database: Database): Promise<boolean> {
    this.syncTimers.delete(database);
    return this.attempt(database, 'sync the journal of', database.journal.sync());
  }

  private async attempt({ folder }: Database, action: string, work: Promise<unknown>): Promise<boolean> {
    try {
      await work;
      return true;
    } catch (error) {
      this.log.error({ database: folder.name, err: explain(error) }, `Could not ${action} database ${folder.name}`);
      return false;
    }
  }
}
