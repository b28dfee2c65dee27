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

/** What lets one plan serve many statements. */
export interface Reuse {
  /** The values of $1, $2 and so on, which the statement takes as BLOBs. */
  readonly parameters: readonly string[];
  /** Whether its steps go row by row. The plan of any other would hold on to its last rows, and is not kept. */
  readonly isStateless: boolean;
}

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

  async readWhole(statement: Sql, types: readonly DataType[], reuse?: Reuse): Promise<Batch[]> {
    const result = await this.resultOf(statement, reuse);
    checkColumns(result, types);
    const chunkAt = (_: unknown, index: number): Batch => readChunk(duckdb.result_get_chunk(result, index), types);
    return Array.from({ length: duckdb.result_chunk_count(result) }, chunkAt);
  }

  async prepare(statement: Sql, parameters: readonly string[] = []): Promise<void> {
    this.dropPrepared();
    this.sleeps = statement.includes('sleep_ms(');
    this.prepared = bound(await duckdb.prepare(this.handle, statement), parameters);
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

  private async resultOf(statement: Sql, reuse: Reuse | undefined): Promise<duckdb.Result> {
    if (reuse?.isStateless && statement.length <= MAX_KEPT_LENGTH) {
      const plan = this.plans.get(statement) ?? (await this.keepPlan(statement));
      return duckdb.execute_prepared(bound(plan, reuse.parameters));
    }
    if (!reuse?.parameters.length) return duckdb.query(this.handle, statement);
    await this.prepare(statement, reuse.parameters);
    return duckdb.execute_prepared(this.prepared as duckdb.PreparedStatement);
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

function bound(plan: duckdb.PreparedStatement, parameters: readonly string[]): duckdb.PreparedStatement {
  parameters.forEach((value, place) => {
    // A text would have DuckDB plan the statement again.
    duckdb.bind_blob(plan, place + 1, Buffer.from(value));
  });
  return plan;
}
