import { SqlError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { explain, messageOf } from '../duckdb/failures.js';
import type { Database } from './database.js';

const MIB = 1024 * 1024;
const SECOND = 1000;
const MINUTE = 60 * SECOND;

/** Larger flushes make longer runs, which compress and read better, but cost memory, and time after a crash. */
const FLUSH_BYTES = 48 * MIB;
/** Writes wait while all databases together have more than this to flush. */
export const MAX_UNFLUSHED_BYTES = 2.5 * FLUSH_BYTES;
/** Queries read the file faster than a buffer, so this much is flushed as soon as writes pause. */
const IDLE_FLUSH_BYTES = 4 * MIB;
/** A trickle of writes is flushed this often. */
const MAX_UNFLUSHED_MS = 5 * MINUTE;
/** Runs are not merged while more than this arrives in a tick: a bulk load needs the processor more. */
const BULK_BYTES_PER_TICK = 4 * MIB;

/** With WAL_LEVEL 1. A power cut may cost this, and the time that the sync takes. */
const DEFAULT_SYNC_PERIOD_MS = 2.5 * SECOND;
export const TICK_MS = SECOND;
const RETRY_MS = 5 * SECOND;
const TTL_PERIOD_MS = 10 * SECOND;
const KEEP_PERIOD_MS = 60 * MINUTE;

type Chore = 'flush' | 'checkpoint' | 'compact' | 'expire';

/** The work that is done unasked for one database: when to sync, flush, merge and expire. */
export class Upkeep {
  /** Why the last flush failed, if it did. */
  flushFailure: unknown;
  private readonly running = new Map<Chore, Promise<boolean>>();
  private readonly failedAt = new Map<Chore, number>();
  private syncTimer: NodeJS.Timeout | undefined;
  private mergeSteps: Iterator<() => Promise<void>> | undefined;
  private bytesThisTick = 0;
  private flushedAt = Date.now();
  private ttlCheckedAt = 0;
  private keepCheckedAt = 0;

  constructor(
    readonly database: Database,
    private readonly log: Log,
    private readonly dropExpiredSubtables: () => Promise<unknown>,
  ) {}

  /** Resolves, if it gives a promise, once the last statement is as safe as the database's options demand. */
  afterStatement(bytes: number): Promise<void> | undefined {
    this.bytesThisTick += bytes;
    if (this.database.unflushedBytes >= FLUSH_BYTES) void this.flush();
    const { walLevel, walFsyncPeriodMs } = this.database.contents.catalog.definition;
    const period = walLevel === 2 ? walFsyncPeriodMs : DEFAULT_SYNC_PERIOD_MS;
    if (period === 0) return this.sync();
    this.syncTimer ??= setTimeout(() => {
      this.syncTimer = undefined;
      this.sync().catch((error) => this.report('sync', error));
    }, period).unref();
    return undefined;
  }

  /** Resolves to whether it worked. */
  flush(): Promise<boolean> {
    return this.start('flush', async () => {
      try {
        await this.database.flush();
        this.flushedAt = Date.now();
      } catch (error) {
        this.flushFailure = error;
        throw error;
      }
    });
  }

  tick(now: number): void {
    const { database, bytesThisTick } = this;
    this.bytesThisTick = 0;
    if (database.unflushedBytes === 0) this.flushedAt = now;
    const isWorthFlushing = database.unflushedBytes >= IDLE_FLUSH_BYTES || database.contents.hasFiledDrops();
    if ((isWorthFlushing && bytesThisTick === 0) || now - this.flushedAt >= MAX_UNFLUSHED_MS) void this.flush();
    if (database.needsCheckpoint && !this.running.has('compact'))
      void this.start('checkpoint', () => database.checkpoint());
    if (bytesThisTick < BULK_BYTES_PER_TICK) void this.start('compact', () => this.merge());
    if (Math.abs(now - this.ttlCheckedAt) >= TTL_PERIOD_MS) void this.start('expire', () => this.expire(now));
  }

  stop(): void {
    clearTimeout(this.syncTimer);
  }

  /** Leaves everything in the file, or else at least in a synced journal. */
  async finish(): Promise<void> {
    this.stop();
    if (await this.attempt('flush', () => this.database.flush())) return;
    await this.database.journal.sync().catch((error) => this.report('sync', error));
  }

  /** After a failed fsync the journal cannot be trusted to hold the statements, but memory does. */
  private async sync(): Promise<void> {
    try {
      await this.database.journal.sync();
    } catch (syncError) {
      this.report('sync', syncError);
      await this.database.flush().catch((error) => {
        const cause = messageOf(explain(error));
        throw new SqlError('internal', `The statement took effect, but may not survive a power cut: ${cause}`);
      });
    }
  }

  /** Goes on from where a bulk load last made it pause. */
  private async merge(): Promise<void> {
    this.mergeSteps ??= this.database.mergeSteps(false);
    while (this.bytesThisTick < BULK_BYTES_PER_TICK) {
      const step = this.mergeSteps.next();
      if (step.done) {
        this.mergeSteps = undefined;
        return this.database.vacuum();
      }
      await step.value();
    }
  }

  private async expire(now: number): Promise<void> {
    this.ttlCheckedAt = now;
    await this.dropExpiredSubtables();
    if (Math.abs(now - this.keepCheckedAt) < KEEP_PERIOD_MS) return;
    await this.database.removeExpiredRows();
    this.keepCheckedAt = now;
  }

  /** Joins the chore if it is running. One that has just failed is not tried again yet. */
  private start(chore: Chore, work: () => Promise<void>): Promise<boolean> {
    const hasJustFailed = performance.now() - (this.failedAt.get(chore) ?? -Infinity) < RETRY_MS;
    if (hasJustFailed) return Promise.resolve(false);
    const running = this.running.get(chore) ?? this.attempt(chore, work).finally(() => this.running.delete(chore));
    this.running.set(chore, running);
    return running;
  }

  private async attempt(chore: Chore, work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      this.failedAt.set(chore, performance.now());
      this.report(chore, error);
      return false;
    }
  }

  private report(action: Chore | 'sync', error: unknown): void {
    const { name } = this.database.folder;
    this.log.error({ database: name, err: explain(error, [name]) }, `Could not ${action} database ${name}`);
  }
}
