import { routePath } from 'hono/route';
import { SqlError } from '../../core/errors.js';
import type { HttpContext } from '../gateway.js';
import type { Traffic } from '../metrics/traffic.js';
import type { ApiOptions } from '../options.js';

const MAX_LOGGED_STATEMENT_BYTES = 2048;
const MAX_REQUEST_ID_LENGTH = 64;
/** Cutting at these words hides a password even in a statement too garbled to parse. */
const BEFORE_A_PASSWORD = /user|pass|pwd|identified|secret|token/i;
/** Nginx's status for a client that left before any answer. */
const CLIENT_LEFT = 499;

let lastRequestId = 0;

export function loggableStatement(text: Buffer): string {
  const start = text.toString('utf8', 0, MAX_LOGGED_STATEMENT_BYTES);
  const word = BEFORE_A_PASSWORD.exec(start);
  return word === null ? start : `${start.slice(0, word.index + word[0].length)}…`;
}

export function isSlow(ms: number, { slowLogThreshold }: ApiOptions): boolean {
  return ms >= slowLogThreshold * 1000;
}

export function logSlowStatement(text: Buffer, details: object, { log }: ApiOptions): void {
  log.warn({ ...details, statement: loggableStatement(text) }, 'Slow statement');
}

/**
 * What the log and the metrics say about one request. It never holds the URL, a header or a refusal's message,
 * since each of those can contain a password.
 */
export class RequestLog {
  /** Set once the credentials are accepted. */
  user: string | undefined;
  readonly #context: HttpContext;
  readonly #options: ApiOptions;
  readonly #serial = ++lastRequestId;
  #statement: Buffer | undefined;
  #code: number | undefined;

  constructor(context: HttpContext, options: ApiOptions, traffic: Traffic) {
    this.#context = context;
    this.#options = options;
    const client = context.env.incoming.socket.remoteAddress;
    const started = performance.now();
    context.env.outgoing.on('close', () => this.#finish(traffic, client, performance.now() - started));
  }

  statement(text: Buffer): void {
    this.#statement = text;
  }

  warn(details: object, message: string): void {
    const client = this.#context.env.incoming.socket.remoteAddress;
    this.#options.log.warn({ ...this.#details(), client, ...details }, message);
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

  #finish(traffic: Traffic, client: string | undefined, ms: number): void {
    const { statusCode, writableFinished, headersSent } = this.#context.env.outgoing;
    const outcome = { status: headersSent ? statusCode : CLIENT_LEFT, code: this.#code, ms: Math.round(ms) };
    traffic.record({ route: this.#route(), status: outcome.status, code: this.#code, ms });
    if (this.#statement !== undefined && isSlow(ms, this.#options)) {
      logSlowStatement(this.#statement, { ...this.#details(), client, ...outcome }, this.#options);
    }
    if (this.#options.logDetail === 'problems') return;
    const message = writableFinished ? 'Request answered' : 'Request cut off';
    this.#options.log.debug({ ...this.#details(), client, ...outcome }, message);
  }

  #route(): string {
    return `${this.#context.req.method} ${routePath(this.#context, -1)}`;
  }

  #details(): { req_id: string; [detail: string]: unknown } {
    const { req } = this.#context;
    const statement = this.#options.logDetail === 'statements' ? this.#statement : undefined;
    const given = req.query('req_id') || req.query('reqId');
    return {
      req_id: given?.slice(0, MAX_REQUEST_ID_LENGTH) ?? `tg-${this.#serial}`,
      route: this.#route(),
      user: this.user,
      statement: statement && loggableStatement(statement),
    };
  }
}
