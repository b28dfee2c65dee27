import duckdb from '@duckdb/node-bindings';
import { type Batch, valueAt } from '../../core/batch.js';
import { BIGINT, type DataType, DOUBLE } from '../../core/types.js';
import { queryKilled } from './failures.js';
import { type Sql, sql } from './sql.js';
import { checkColumns, readChunk } from './vectors.js';

/** DuckDB forgets an interrupt that comes just before it starts on a statement, so one is repeated this often. */
const INTERRUPT_PERIOD_MS = 20;

/** A statement that is under way, and gives its batches in turn. */
export type NextBatch = () => Promise<Batch | undefined>;

/** One of DuckDB's connections. Make one call at a time. */
export class Connection {
  /** Whether the statement last prepared sleeps while other threads work for it, as one that calls Lua does. */
  sleeps = false;
  private prepared: duckdb.PreparedStatement | undefined;

  constructor(private readonly handle: duckdb.Connection) {}

  /** Resolves to the number of rows that the statement changed. */
  async run(statement: Sql): Promise<number> {
    return duckdb.rows_changed(await duckdb.query(this.handle, statement));
  }

  async select(statement: Sql, types: readonly DataType[], onBatch: (batch: Batch) => void): Promise<void> {
    await this.prepare(statement);
    const next = await this.execute(types);
    for (let batch = await next(); batch; batch = await next()) onBatch(batch);
  }

  async readWhole(statement: Sql, types: readonly DataType[]): Promise<Batch[]> {
    const result = await duckdb.query(this.handle, statement);
    checkColumns(result, types);
    const chunkAt = (_: unknown, index: number): Batch => readChunk(duckdb.result_get_chunk(result, index), types);
    return Array.from({ length: duckdb.result_chunk_count(result) }, chunkAt);
  }

  /** The value in the one row that `source` gives. */
  async readNumber(value: Sql, source: Sql): Promise<number> {
    const [batch] = await this.readWhole(sql`SELECT (${value})::DOUBLE ${source}`, [DOUBLE]);
    if (batch === undefined) throw new Error(`DuckDB gave no ${value}`);
    return Number(valueAt(batch.columns[0], DOUBLE, 0));
  }

  /** From here on, the transaction sees each database that the statement names as it is now. */
  async prepare(statement: Sql): Promise<void> {
    this.dropPrepared();
    this.sleeps = statement.includes('sleep_ms(');
    this.prepared = await duckdb.prepare(this.handle, statement);
  }

  /** Starts the statement last prepared. */
  async execute(types: readonly DataType[]): Promise<NextBatch> {
    if (this.prepared === undefined) throw new Error('No statement is prepared');
    const result = await duckdb.execute_prepared_streaming(this.prepared);
    checkColumns(result, types);
    return async () => {
      const chunk = await duckdb.fetch_chunk(result);
      return chunk && duckdb.data_chunk_get_size(chunk) > 0 ? readChunk(chunk, types) : undefined;
    };
  }

  /** Runs the CREATE TABLE AS last prepared. Resolves to the number of its rows. */
  async executeCount(): Promise<number> {
    const batch = await (await this.execute([BIGINT]))();
    return Number(batch && valueAt(batch.columns[0], BIGINT, 0));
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

  /** Ends the transaction and begins another. Resolves to whether that worked. */
  async restart(): Promise<boolean> {
    this.dropPrepared();
    try {
      await this.run(sql`ROLLBACK; BEGIN`);
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.dropPrepared();
    duckdb.disconnect_sync(this.handle);
  }

  private dropPrepared(): void {
    if (this.prepared) duckdb.destroy_prepare_sync(this.prepared);
    this.prepared = undefined;
  }
}
