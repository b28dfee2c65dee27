import { buildConnector, Pool } from 'undici';
import { Exchange } from './exchange.js';
import { causeOf, LinkFailure } from './link-failure.js';
import { type Answer, pathOf, type Request } from './request.js';

const CONNECT_TIMEOUT_MS = 5000;
/** Below the minute after which load balancers drop an idle connection: a write sent on a closing one is in doubt. */
const IDLE_CONNECTION_MS = 30_000;

/** One server that speaks the REST API of TDengine 3.x, and a pool of connections to it. */
export class Endpoint {
  /** Without credentials, so that it can be shown. */
  readonly name: string;
  readonly #prefix: string;
  readonly #pool: Pool;

  /** `authorities` are PEM certificates to trust in place of the usual ones. */
  constructor(url: URL, authorities?: Buffer) {
    this.#prefix = url.pathname.replace(/\/(rest\/sql\/?)?$/, '');
    this.name = url.origin + this.#prefix;
    this.#pool = new Pool(url.origin, {
      connect: this.#connector(authorities),
      keepAliveTimeout: IDLE_CONNECTION_MS,
      keepAliveMaxTimeout: IDLE_CONNECTION_MS,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  async *send(request: Request): Answer {
    return yield* this.begin(request).answer(request.signal);
  }

  /** Sends the statement at once. The exchange's answer must be read, or ended. */
  begin(request: Request): Exchange {
    const { credentials, statement, signal } = request;
    signal?.throwIfAborted();
    const authorization = `Basic ${Buffer.from(`${credentials.user}:${credentials.password}`).toString('base64')}`;
    const path = this.#prefix + pathOf(request);
    const exchange = new Exchange(this.name);
    this.#pool.dispatch({ method: 'POST', path, headers: { authorization }, body: statement }, exchange);
    return exchange;
  }

  /** The status with which the server answers its health check. */
  async ping(signal: AbortSignal): Promise<number> {
    const { statusCode, body } = await this.#pool.request({ method: 'GET', path: `${this.#prefix}/-/ping`, signal });
    await body.dump();
    return statusCode;
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }

  /** Marks the failures that come before any byte of a request is sent, those of TLS and DNS included. */
  #connector(ca: Buffer | undefined): buildConnector.connector {
    const connect = buildConnector({ ca, timeout: CONNECT_TIMEOUT_MS });
    return (options, done) =>
      connect(options, (error, socket) => {
        if (error === null) done(null, socket);
        else done(new LinkFailure(`cannot connect to ${this.name}: ${causeOf(error)}`, false), null);
      });
  }
}
