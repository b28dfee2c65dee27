import type { ResultSet } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { DataType } from '../../core/types.js';
import { type RawBlock, rawBlocksOf } from './wire/block-writer.js';

/** A result of up to this many batches is read at once, so a client that never fetches it holds no query. */
const BATCHES_READ_AT_ONCE = 2;

/** A result that a client fetches block by block. Between fetches it holds a batch or two, however large it is. */
export class Cursor {
  /** The block that `next` gave last. */
  current: RawBlock | undefined;
  /** Resolves when the backend runs no query for it any more. */
  readonly ended: Promise<void>;
  readonly #types: readonly DataType[];
  readonly #batches: AsyncIterator<Batch>;
  readonly #query: AbortController;
  readonly #readAhead: Batch[] = [];
  #blocks: Iterator<RawBlock> | undefined;
  #isExhausted = false;
  #end = (): void => undefined;

  private constructor(result: ResultSet, query: AbortController) {
    this.#types = result.columns.map(({ type }) => type);
    this.#batches = result.batches[Symbol.asyncIterator]();
    this.#query = query;
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  /** Fails if the query does before its first rows. Aborting `query` must cancel it. */
  static async open(result: ResultSet, query: AbortController): Promise<Cursor> {
    const cursor = new Cursor(result, query);
    while (cursor.#readAhead.length < BATCHES_READ_AT_ONCE) {
      const batch = await cursor.#read();
      if (batch === undefined) break;
      cursor.#readAhead.push(batch);
    }
    return cursor;
  }

  async next(): Promise<RawBlock | undefined> {
    this.current = this.#blocks?.next().value;
    while (this.current === undefined) {
      const batch = this.#readAhead.shift() ?? (await this.#read());
      if (batch === undefined) break;
      this.#blocks = rawBlocksOf(batch, this.#types);
      this.current = this.#blocks.next().value;
    }
    return this.current;
  }

  async close(): Promise<void> {
    if (this.#isExhausted) return;
    this.#query.abort(new SqlError('queryKilled', 'the result was closed'));
    this.#end();
    await this.#batches.return?.();
  }

  async #read(): Promise<Batch | undefined> {
    if (this.#isExhausted) return undefined;
    const { done, value } = await this.#batches.next();
    this.#isExhausted = done === true;
    if (done) this.#end();
    return done ? undefined : value;
  }
}
