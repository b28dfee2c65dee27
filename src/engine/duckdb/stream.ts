import type { Batch } from '../../core/batch.js';
import type { Stage } from '../../core/slots.js';
import type { DataType } from '../../core/types.js';
import type { Connection, NextBatch } from './connection.js';
import { explain, queryKilled } from './failures.js';
import type { DuckDb } from './instance.js';

/** The answer to a prepared statement, computed as it is read. It releases its connection, however it ends. */
export class BatchStream implements AsyncIterableIterator<Batch> {
  private nextBatch: NextBatch | undefined;
  private call: Promise<unknown> | undefined;
  private ended: Promise<void> | undefined;
  private readonly onAbort = (): void => void this.end();

  constructor(
    private readonly duck: DuckDb,
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
    /** Is called once DuckDB asks for no more rows. */
    private readonly onEnd: () => void,
  ) {
    signal.addEventListener('abort', this.onAbort);
  }

  async start(types: readonly DataType[]): Promise<void> {
    this.nextBatch = await this.compute('begin', () => this.connection.execute(types));
  }

  /** A started statement holds its sorted rows until the last is fetched, so a busy server finishes those first. */
  async next(): Promise<IteratorResult<Batch>> {
    const value = this.nextBatch && (await this.compute('goOn', this.nextBatch));
    return value ? { done: false, value } : this.return();
  }

  async return(): Promise<IteratorResult<Batch>> {
    this.nextBatch = undefined;
    void this.end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async compute<Result>(stage: Stage, work: () => Promise<Result>): Promise<Result> {
    const step = (): Promise<Result> => {
      this.refuseIfCancelled();
      const call = work();
      this.call = call;
      return call;
    };
    try {
      const result = await this.duck.inSlot(this.connection, step, stage);
      this.refuseIfCancelled();
      return result;
    } catch (error) {
      void this.end();
      throw explain(error);
    } finally {
      this.call = undefined;
    }
  }

  private refuseIfCancelled(): void {
    if (this.ended || this.signal.aborted) throw queryKilled();
  }

  private end(): Promise<void> {
    this.ended ??= this.release();
    return this.ended;
  }

  private async release(): Promise<void> {
    this.signal.removeEventListener('abort', this.onAbort);
    if (this.call) await this.connection.interrupt(this.call);
    await this.duck.release(this.connection);
    this.onEnd();
  }
}
