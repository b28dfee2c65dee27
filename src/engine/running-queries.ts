import type { Outcome, Session } from '../core/backend.js';
import type { Batch } from '../core/batch.js';
import { SqlError } from '../core/errors.js';
import { isWithinShare } from '../core/shares.js';
import type { User } from './access/user.js';
import type { EngineOptions } from './options.js';

type Limits = Pick<EngineOptions, 'maxQueries' | 'maxQuerySeconds'>;

export interface RunningQuery {
  readonly id: number;
  /** What KILL QUERY takes. */
  readonly killId: string;
  readonly user: User;
  readonly clientAddress: string;
  readonly statement: Buffer;
  readonly startedAt: number;
  stop(reason: unknown): void;
}

/** The statements that read rows, from their start until their last row is sent. */
export class RunningQueries {
  readonly #limits: Limits;
  readonly #running = new Set<RunningQuery>();
  #lastId = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  all(): RunningQuery[] {
    return [...this.#running];
  }

  /** An INSERT … SELECT asks for no room, so that a flood of queries cannot shut writes out. */
  requireRoom({ id }: User): void {
    const { size } = this.#running;
    const free = this.#limits.maxQueries - size;
    if (isWithinShare(size, free) || isWithinShare(this.all().filter(({ user }) => user.id === id).length, free))
      return;
    const cause = `${size} statements are running or waiting, and maxQueries allows this user no more`;
    throw new SqlError('overloaded', `${cause}: try again shortly`);
  }

  /** `work` gets a signal that aborts when the client leaves, the query is killed, or its time is up. */
  async run(
    { session, ...started }: { session: Session } & Pick<RunningQuery, 'user' | 'statement'>,
    work: (signal: AbortSignal) => Promise<Outcome>,
  ): Promise<Outcome> {
    session.signal.throwIfAborted();
    const controller = new AbortController();
    const finish = (): void => {
      this.#running.delete(query);
      clearTimeout(timer);
      session.signal.removeEventListener('abort', onClientGone);
    };
    const stop = (reason: unknown): void => {
      finish();
      controller.abort(reason);
    };
    const onClientGone = (): void => stop(session.signal.reason);
    const timer = setTimeout(() => stop(this.#timeUp()), this.#limits.maxQuerySeconds * 1000).unref();
    session.signal.addEventListener('abort', onClientGone);

    const id = ++this.#lastId;
    const { clientAddress } = session;
    const query = { ...started, id, killId: `0:${id.toString(16)}`, clientAddress, startedAt: Date.now(), stop };
    this.#running.add(query);
    try {
      const outcome = await work(controller.signal);
      if (outcome.kind === 'rows') return { ...outcome, batches: watched(outcome.batches, controller.signal, finish) };
      finish();
      return outcome;
    } catch (error) {
      finish();
      throw causeOf(error, controller.signal);
    }
  }

  #timeUp(): SqlError {
    const { maxQuerySeconds } = this.#limits;
    return new SqlError('queryKilled', `the query ran for more than the ${maxQuerySeconds} s of maxQuerySeconds`);
  }
}

/** The store knows only that it was interrupted, and the signal knows why. */
function causeOf(error: unknown, signal: AbortSignal): unknown {
  return signal.reason instanceof SqlError ? signal.reason : error;
}

/** Not a generator, whose `finally` would not run if it were closed before its first batch. */
function watched(batches: AsyncIterable<Batch>, signal: AbortSignal, finish: () => void): AsyncIterable<Batch> {
  const source = batches[Symbol.asyncIterator]();
  const close = async (): Promise<IteratorResult<Batch>> => {
    finish();
    await source.return?.();
    return { done: true, value: undefined };
  };
  const next = async (): Promise<IteratorResult<Batch>> => {
    try {
      signal.throwIfAborted();
      const step = await source.next();
      if (step.done) finish();
      return step;
    } catch (error) {
      await close();
      throw causeOf(error, signal);
    }
  };
  return { [Symbol.asyncIterator]: () => ({ next, return: close }) };
}
