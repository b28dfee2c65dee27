import type { Endpoint } from '../client/endpoint.js';
import type { Exchange } from '../client/exchange.js';
import { LinkFailure } from '../client/link-failure.js';
import type { Answer, Request } from '../client/request.js';
import { SqlError } from '../core/errors.js';
import type { Log } from '../core/log.js';

export interface UpstreamOptions {
  readonly upstreamCheckMs: number;
  readonly maxQuerySeconds: number;
  readonly log: Log;
}

/** One unanswered check may be a busy moment. After this many in a row, the requests that wait there are given up. */
const MISSED_CHECKS_OF_A_STALL = 3;

/** One taosAdapter: whether it is healthy, and the requests that are running on it. */
export class Upstream {
  readonly #endpoint: Endpoint;
  readonly #options: UpstreamOptions;
  readonly #running = new Set<Exchange>();
  #isHealthy = true;
  #missedChecks = 0;
  #nextCheck: NodeJS.Timeout | undefined;

  constructor(endpoint: Endpoint, options: UpstreamOptions) {
    this.#endpoint = endpoint;
    this.#options = options;
    this.#scheduleCheck();
  }

  get isHealthy(): boolean {
    return this.#isHealthy;
  }

  get runningCount(): number {
    return this.#running.size;
  }

  async *send(request: Request): Answer {
    const exchange = this.#endpoint.begin(request);
    const deadline = setTimeout(() => exchange.abort(this.#timeOut()), this.#options.maxQuerySeconds * 1000);
    this.#running.add(exchange);
    try {
      return yield* exchange.answer(request.signal);
    } catch (error) {
      if (error instanceof LinkFailure) this.#leaveOut(error.message);
      throw error;
    } finally {
      this.#running.delete(exchange);
      clearTimeout(deadline);
    }
  }

  close(): Promise<void> {
    clearTimeout(this.#nextCheck);
    this.#nextCheck = undefined;
    return this.#endpoint.close();
  }

  #timeOut(): SqlError {
    const limit = `the ${this.#options.maxQuerySeconds} s that maxQuerySeconds allows`;
    return new SqlError('queryKilled', `${this.#endpoint.name} took longer than ${limit}, and may still be at work`);
  }

  #scheduleCheck(): void {
    this.#nextCheck = setTimeout(async () => {
      const problem = await this.#check();
      if (this.#nextCheck === undefined) return;
      if (problem === undefined) this.#takeBack();
      else this.#leaveOut(problem);
      this.#scheduleCheck();
    }, this.#options.upstreamCheckMs).unref();
  }

  /** Resolves to what is wrong, if anything. A proxy that does not pass the check on may answer it with 404. */
  async #check(): Promise<string | undefined> {
    const { name } = this.#endpoint;
    const patience = AbortSignal.timeout(this.#options.upstreamCheckMs);
    try {
      const status = await this.#endpoint.ping(patience);
      this.#missedChecks = 0;
      return status < 500 ? undefined : `${name} answers its health check with status ${status}`;
    } catch (error) {
      // One that refuses new connections may be stopping, and still finish what it has.
      if (!patience.aborted) return (error as Error).message;
      const stall = new LinkFailure(`${name} has stopped answering`, true);
      if (++this.#missedChecks >= MISSED_CHECKS_OF_A_STALL) for (const each of this.#running) each.abort(stall);
      return stall.message;
    }
  }

  #leaveOut(cause: string): void {
    if (this.#isHealthy) this.#options.log.warn({ upstream: this.#endpoint.name, cause }, 'An upstream is left out');
    this.#isHealthy = false;
  }

  #takeBack(): void {
    if (!this.#isHealthy) this.#options.log.info({ upstream: this.#endpoint.name }, 'An upstream is back');
    this.#isHealthy = true;
  }
}
