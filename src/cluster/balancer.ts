import { LinkFailure } from '../client/link-failure.js';
import { type Answer, firstWordOf, isQuery, type Request } from '../client/request.js';
import { ErrorCode, SqlError } from '../core/errors.js';
import type { Upstream } from './upstream.js';

/** The failures that say nothing of the statement, so that another upstream may well answer it. */
const FAILURES_OF_ONE_UPSTREAM: ReadonlySet<number> = new Set([ErrorCode.networkUnavailable, ErrorCode.overloaded]);

/** Spreads requests over the upstreams, and tries another where that is safe. */
export class Balancer {
  readonly #upstreams: readonly Upstream[];
  #turn = 0;

  constructor(upstreams: readonly Upstream[]) {
    this.#upstreams = upstreams;
  }

  /** Once a piece is passed on, a failure is final: another upstream might give the rows in another order. */
  async *send(request: Request): Answer {
    const { answer, first } = await this.#open(request);
    if (first.done) return first.value;
    try {
      yield first.value;
      return yield* answer;
    } finally {
      await answer.return(first.value);
    }
  }

  /** Sends a statement with a short answer to every healthy upstream, if there are several. Failures are ignored. */
  async tellAll(request: Request): Promise<void> {
    if (this.#upstreams.length === 1) return;
    const healthy = this.#upstreams.filter(({ isHealthy }) => isHealthy);
    await Promise.allSettled(healthy.map((upstream) => upstream.send(request).next()));
  }

  async close(): Promise<void> {
    await Promise.all(this.#upstreams.map((upstream) => upstream.close()));
  }

  async #open(request: Request): Promise<{ answer: Answer; first: IteratorResult<Buffer, Buffer> }> {
    const failures: SqlError[] = [];
    for (const upstream of this.#inOrderOfPreference()) {
      const answer = upstream.send(request);
      try {
        return { answer, first: await answer.next() };
      } catch (error) {
        if (!(error instanceof SqlError && FAILURES_OF_ONE_UPSTREAM.has(error.code))) throw error;
        const wasNotSent = error instanceof LinkFailure && !error.mayHaveArrived;
        if (!wasNotSent && !changesNothing(request.statement)) throw inDoubt(error);
        failures.push(error);
      }
    }
    const refusal = failures.find((failure) => !(failure instanceof LinkFailure));
    const causes = failures.map(({ message }) => message).join('; ');
    throw refusal ?? new SqlError('networkUnavailable', `no upstream can be reached: ${causes}`);
  }

  /** The least busy first, and equals in turn. Those left out come last, as one may be back before its next check. */
  #inOrderOfPreference(): Upstream[] {
    const all = this.#upstreams;
    this.#turn = (this.#turn + 1) % all.length;
    return [...all.slice(this.#turn), ...all.slice(0, this.#turn)].sort(
      (a, b) => Number(b.isHealthy) - Number(a.isHealthy) || a.runningCount - b.runningCount,
    );
  }
}

function changesNothing(statement: Buffer): boolean {
  return isQuery(statement) || firstWordOf(statement) === 'use';
}

function inDoubt(failure: SqlError): SqlError {
  if (!(failure instanceof LinkFailure)) return failure;
  return new SqlError(failure.code, `${failure.message}. The statement may have run, so it was not sent again`);
}
