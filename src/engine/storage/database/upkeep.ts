import { ErrorCode, SqlError } from '../../../core/errors.js';
import { messageOf } from '../../../core/message-of.js';
import { explainDisk } from '../folder/disk.js';
import type { Eagerness } from '../merge/policy.js';
import { damageIn } from '../scan/source.js';
import type { Database } from './database.js';
import { Merger } from './merger.js';

const MIB = 1024 * 1024;
const SECOND = 1000;
const MINUTE = 60 * SECOND;

/** Larger flushes make longer blocks and fewer merges, but cost memory, and time after a crash. */
export const FLUSH_BYTES = 32 * MIB;
/** Queries read blocks faster than a buffer, so this much is flushed as soon as writes pause. */
const IDLE_FLUSH_BYTES = 4 * MIB;
/** A trickle of writes is flushed this often. */
const MAX_UNFLUSHED_MS = 5 * MINUTE;
/** Each DELETE ends a buffer, and a scan looks into all of them. */
const MAX_BUFFERS = 8;
/** A scan looks into every deletion too, and memory holds their ranges. With more, the segments are cleared of all. */
const MAX_DELETIONS = 64;
const MAX_DELETED_RANGES = 100_000;
/** While more than this arrives in a tick, a bulk load needs the processor more than merges do. */
const BULK_BYTES_PER_TICK = 4 * MIB;
/** After a survey, the next waits this many times as long as that one took. */
const SURVEY_PAUSE = 20;

/** With WAL_LEVEL 1. A power cut may cost this, and the time that the sync takes. */
const DEFAULT_SYNC_PERIOD_MS = 2.5 * SECOND;
export const TICK_MS = SECOND;
const RETRY_MS = 5 * SECOND;
const TTL_PERIOD_MS = 10 * SECOND;
const KEEP_PERIOD_MS = 60 * MINUTE;

export type Chore = 'flush' | 'merge' | 'expire' | 'tidy';

/** The work that is done unasked for one database: when to sync, flush, merge and expire. */
export class Upkeep {
  /** Why the last flush failed, if it did. */
  flushFailure: unknown;
  private readonly merger: Merger;
  private readonly running = new Map<Chore, Promise<boolean>>();
  private readonly failedAt = new Map<Chore, number>();
  private syncTimer: NodeJS.Timeout | undefined;
  private bytesThisTick = 0;
  private bytesLastTick = 0;
  private flushedAt = Date.now();
  private ttlCheckedAt = 0;
  private keepCheckedAt = 0;
  private checkedKeepMinutes = 0;
  private nextSurveyAt = 0;

  constructor(
    readonly database: Database,
    private readonly dropExpiredSubtables: () => Promise<unknown>,
  ) {
    this.merger = new Merger(database);
  }

  /** Resolves, if it gives a promise, once the last statement is as safe as the database's options demand. */
  afterStatement(bytes: number): Promise<unknown> | undefined {
    const { unflushedBytes, contents, journal } = this.database;
    this.bytesThisTick += bytes;
    if (unflushedBytes >= FLUSH_BYTES || contents.buffers.length > MAX_BUFFERS) void this.flushSoon();
    const { walLevel, walFsyncPeriodMs } = contents.catalog.definition;
    const period = walLevel === 2 ? walFsyncPeriodMs : DEFAULT_SYNC_PERIOD_MS;
    if (period === 0) return this.sync();
    this.syncTimer ??= setTimeout(() => {
      this.syncTimer = undefined;
      this.sync().catch((error) => this.report('sync', error));
    }, period).unref();
    return journal.confirming;
  }

  /** After a failed fsync the journal cannot be trusted to hold the statements, but memory does. */
  async sync(): Promise<void> {
    try {
      await this.database.journal.sync();
    } catch (syncError) {
      this.report('sync', syncError);
      await this.flush().catch((error) => {
        const cause = messageOf(explainDisk(error));
        throw new SqlError('internal', `The statement took effect, but may not survive a power cut: ${cause}`);
      });
    }
  }

  async flush(isThorough = false): Promise<void> {
    try {
      await this.database.flush(isThorough);
      this.flushedAt = Date.now();
      this.flushFailure = undefined;
    } catch (error) {
      this.flushFailure = error;
      throw error;
    }
  }

  /** Joins the flush that is running, if one is. Resolves to whether it worked. */
  flushSoon(): Promise<boolean> {
    return this.start('flush', () => this.flush());
  }

  /** Leaves nothing in the files that no query can read; with `thorough`, also as few segments as can be. */
  async clear(eagerness: Eagerness): Promise<void> {
    await this.flush();
    await this.merger.survey(true);
    while (await this.merger.mergeSome(eagerness));
    await this.flush(true);
  }

  /** For a chore that a statement asked for. Its failure is logged, and the error names the database. */
  async onRequest(chore: Chore, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (damageIn(error)) throw error;
      this.report(chore, error);
      const cause = explainDisk(error);
      const isFull = cause instanceof SqlError && cause.code === ErrorCode.diskFull;
      const message = `Could not ${chore} database ${this.database.folder.name}: ${messageOf(cause)}`;
      throw new SqlError(isFull ? 'diskFull' : 'internal', message);
    }
  }

  tick(now: number): void {
    const { database, bytesThisTick } = this;
    this.bytesLastTick = bytesThisTick;
    this.bytesThisTick = 0;
    if (database.unflushedBytes === 0) this.flushedAt = now;
    const isWorthFlushing = database.unflushedBytes >= IDLE_FLUSH_BYTES || this.flushFailure !== undefined;
    const isDue = now - this.flushedAt >= MAX_UNFLUSHED_MS;
    if ((isWorthFlushing && bytesThisTick === 0) || isDue) void this.flushSoon();
    if (database.needsTidying) void this.start('tidy', () => database.tidy());
    void this.start('merge', () => this.merge(now));
    if (Math.abs(now - this.ttlCheckedAt) >= TTL_PERIOD_MS) {
      this.ttlCheckedAt = now;
      void this.start('expire', this.dropExpiredSubtables);
    }
  }

  stop(): void {
    clearTimeout(this.syncTimer);
  }

  /** Leaves everything in the files, or else at least in a synced journal. */
  async finish(): Promise<void> {
    this.stop();
    await this.database.journal.confirming;
    if (await this.attempt('flush', () => this.flush())) return;
    await this.database.journal.sync().catch((error) => this.report('sync', error));
  }

  private async merge(now: number): Promise<void> {
    await this.surveyIfDue(now);
    const isBusy = (): boolean => Math.max(this.bytesThisTick, this.bytesLastTick) >= BULK_BYTES_PER_TICK;
    while (await this.merger.mergeSome(isBusy() ? 'busy' : 'calm'));
  }

  private async surveyIfDue(now: number): Promise<void> {
    const { deletions, catalog } = this.database.contents;
    const { keepMinutes } = catalog.definition;
    const isKeepDue = Math.abs(now - this.keepCheckedAt) >= KEEP_PERIOD_MS || keepMinutes !== this.checkedKeepMinutes;
    const start = performance.now();
    if (!isKeepDue && (start < this.nextSurveyAt || !this.merger.needsSurvey)) return;
    const rangeCount = deletions.reduce((count, { subtableIds }) => count + subtableIds.length, 0);
    const areTooMany = deletions.length > MAX_DELETIONS || rangeCount > MAX_DELETED_RANGES;
    // A deletion is forgotten only once the files have it.
    if (areTooMany) await this.flushSoon();
    await this.merger.survey(isKeepDue || areTooMany);
    if (isKeepDue) this.keepCheckedAt = now;
    this.checkedKeepMinutes = keepMinutes;
    this.nextSurveyAt = start + SURVEY_PAUSE * (performance.now() - start);
  }

  /** Joins the chore if it is running. One that has just failed is not tried again yet. */
  private start(chore: Chore, work: () => Promise<unknown>): Promise<boolean> {
    const hasJustFailed = performance.now() - (this.failedAt.get(chore) ?? -Infinity) < RETRY_MS;
    if (hasJustFailed) return Promise.resolve(false);
    const running = this.running.get(chore) ?? this.attempt(chore, work).finally(() => this.running.delete(chore));
    this.running.set(chore, running);
    return running;
  }

  private async attempt(chore: Chore, work: () => Promise<unknown>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      this.failedAt.set(chore, performance.now());
      if (damageIn(error) === undefined) this.report(chore, error);
      return false;
    }
  }

  private report(action: Chore | 'sync', error: unknown): void {
    const { folder, shared } = this.database;
    shared.log.error({ database: folder.name, err: explainDisk(error) }, `Could not ${action} database ${folder.name}`);
  }
}
