import duckdb from '@duckdb/node-bindings';
import { LRUCache } from 'lru-cache';
import type { Batch } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import { queryKilled } from './failures.js';
import { type Sql, sql } from './sql.js';
import { checkColumns, readChunk } from './vectors.js';

/** DuckDB forgets an interrupt that comes just before it starts on a statement, so one is repeated this often. */
const INTERRUPT_PERIOD_MS = 20;

/** Planning is three quarters of what a short statement costs. */
const MAX_KEPT_PLANS = 32;
const MAX_KEPT_LENGTH = 4096;

/** A statement that is under way, and gives its batches in turn. */
export type NextBatch = () => Promise<Batch | undefined>;

/** One of DuckDB's connections. Make one call at a time. */
export class Connection {
  /** Whether the statement last prepared sleeps while other threads work for it, as one that calls Lua does. */
  sleeps = false;
  private isUnfinished = false;
  private prepared: duckdb.PreparedStatement | undefined;
  private readonly plans = new LRUCache<Sql, duckdb.PreparedStatement>({
    max: MAX_KEPT_PLANS,
    dispose: (plan) => duckdb.destroy_prepare_sync(plan),
  });

  constructor(private readonly handle: duckdb.Connection) {}

  /** The plan is kept if its steps go row by row. Any other would hold on to its last rows. */
  async readWhole(text: Sql, types: readonly DataType[], isStateless = false): Promise<Batch[]> {
    const result =
      isStateless && text.length <= MAX_KEPT_LENGTH
        ? await duckdb.execute_prepared(this.plans.get(text) ?? (await this.keepPlan(text)))
        : await duckdb.query(this.handle, text);
    checkColumns(result, types);
    const chunkAt = (_: unknown, index: number): Batch => readChunk(duckdb.result_get_chunk(result, index), types);
    return Array.from({ length: duckdb.result_chunk_count(result) }, chunkAt);
  }

  async prepare(statement: Sql): Promise<void> {
    this.dropPrepared();
    this.sleeps = statement.includes('sleep_ms(');
    this.prepared = await duckdb.prepare(this.handle, statement);
  }

  /** Starts the statement last prepared. */
  async execute(types: readonly DataType[]): Promise<NextBatch> {
    if (this.prepared === undefined) throw new Error('No statement is prepared');
    this.isUnfinished = true;
    const result = await duckdb.execute_prepared_streaming(this.prepared);
    checkColumns(result, types);
    return async () => {
      const chunk = await duckdb.fetch_chunk(result);
      if (chunk && duckdb.data_chunk_get_size(chunk) > 0) return readChunk(chunk, types);
      this.isUnfinished = false;
      return undefined;
    };
  }

  /** Makes a call of this connection's, which fails if the signal aborts before it has ended. */
  async unlessAborted<Result>(signal: AbortSignal, start: () => Promise<Result>): Promise<Result> {
    if (signal.aborted) throw queryKilled();
    const call = start();
    const interrupt = (): void => void this.interrupt(call);
    signal.addEventListener('abort', interrupt);
    await Promise.allSettled([call]);
    signal.removeEventListener('abort', interrupt);
    if (signal.aborted) throw queryKilled();
    return call;
  }

  /** Resolves once the call has ended. */
  async interrupt(call: Promise<unknown>): Promise<void> {
    duckdb.interrupt(this.handle);
    const timer = setInterval(() => duckdb.interrupt(this.handle), INTERRUPT_PERIOD_MS);
    await Promise.allSettled([call]);
    clearInterval(timer);
  }

  /** Frees what a statement that was left unfinished holds. Resolves to whether the connection can be used again. */
  async reset(): Promise<boolean> {
    this.dropPrepared();
    try {
      if (this.isUnfinished) await duckdb.query(this.handle, sql`SELECT 1`);
      this.isUnfinished = false;
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.dropPrepared();
    this.plans.clear();
    duckdb.disconnect_sync(this.handle);
  }

  private async keepPlan(statement: Sql): Promise<duckdb.PreparedStatement> {
    const plan = await duckdb.prepare(this.handle, statement);
    this.plans.set(statement, plan);
    return plan;
  }

  private dropPrepared(): void {
    if (this.prepared) duckdb.destroy_prepare_sync(this.prepared);
    this.prepared = undefined;
  }
}
