import { routePath } from 'hono/route';
import { SqlError } from '../../core/errors.js';
import type { HttpContext } from '../gateway.js';
import type { ApiOptions } from '../options.js';

const MAX_LOGGED_STATEMENT_BYTES = 2048;
const MAX_REQUEST_ID_LENGTH = 64;
/** Cutting at these words hides a password even in a statement too garbled to parse. */
const BEFORE_A_PASSWORD = /user|pass|pwd|identified|secret|token/i;

let lastRequestId = 0;

export function loggableStatement(text: Buffer): string {
  const start = text.toString('utf8', 0, MAX_LOGGED_STATEMENT_BYTES);
  const word = BEFORE_A_PASSWORD.exec(start);
  return word === null ? start : `${start.slice(0, word.index + word[0].length)}…`;
}

/**
 * What the log says about one request. It never holds the URL, a header or a refusal's message,
 * since each of those can contain a password.
 */
export class RequestLog {
  /** Set once the credentials are accepted. */
  user: string | undefined;
  readonly #context: HttpContext;
  readonly #options: ApiOptions;
  readonly #serial = ++lastRequestId;
  #statement: string | undefined;
  #code: number | undefined;

  constructor(context: HttpContext, options: ApiOptions) {
    this.#context = context;
    this.#options = options;
    if (options.logDetail !== 'problems') this.#logWhenDone();
  }

  statement(text: Buffer): void {
    if (this.#options.logDetail === 'statements') this.#statement = loggableStatement(text);
  }

  /** Notes a failure, and returns what the client may be told of it. */
  failure(error: unknown): SqlError {
    const told = error instanceof SqlError ? error : this.#fault(error);
    this.#code = told.code;
    return told;
  }

  #fault(error: unknown): SqlError {
    const details = this.#details();
    this.#options.log.error({ ...details, err: error }, 'A request failed inside the server');
    return new SqlError('internal', `internal error; the server's log has the cause under req_id ${details.req_id}`);
  }

  #logWhenDone(): void {
    const { incoming, outgoing } = this.#context.env;
    const client = incoming.socket.remoteAddress;
    const started = performance.now();
    outgoing.once('close', () => {
      const outcome = { status: outgoing.statusCode, code: this.#code, ms: Math.round(performance.now() - started) };
      const message = outgoing.writableFinished ? 'Request answered' : 'Request cut off';
      this.#options.log.debug({ ...this.#details(), client, ...outcome }, message);
    });
  }

  #details(): { req_id: string; [detail: string]: unknown } {
    const { req } = this.#context;
    const given = req.query('req_id') || req.query('reqId');
    return {
      req_id: given?.slice(0, MAX_REQUEST_ID_LENGTH) ?? `tg-${this.#serial}`,
      route: `${req.method} ${routePath(this.#context, -1)}`,
      user: this.user,
      statement: this.#statement,
    };
  }
}
