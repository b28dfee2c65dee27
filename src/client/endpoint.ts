import { buildConnector, type Dispatcher, Pool } from 'undici';
import { SqlError } from '../core/errors.js';
import { type Answer, pathOf, type Request } from './request.js';

/** The way to a server failed, as opposed to the server refusing a statement. */
export class LinkFailure extends SqlError {
  constructor(
    message: string,
    /** False only when no connection was made. */
    readonly mayHaveArrived: boolean,
  ) {
    super('networkUnavailable', message);
  }
}

/** An answer up to this size is checked whole before any of it is passed on. */
const PIECE_BYTES = 256 * 1024;
const CONNECT_TIMEOUT_MS = 5000;
/** Below the minute after which load balancers drop an idle connection: a write sent on a closing one is in doubt. */
const IDLE_CONNECTION_MS = 30_000;
const OPENING_OF_SUCCESS = /^\s*\{\s*"code"\s*:\s*0\s*,/;
/** No value can look like this: a quote inside a string is escaped, and a JSON tag holds no array. */
const CLOSING = /\]\s*,\s*"rows"\s*:\s*\d+\s*(?:,\s*"timing"\s*:\s*\d+\s*)?\}\s*$/;
const EDGE_BYTES = 96;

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
    const { credentials, statement, signal } = request;
    const authorization = `Basic ${Buffer.from(`${credentials.user}:${credentials.password}`).toString('base64')}`;
    const path = this.#prefix + pathOf(request);
    try {
      return yield* this.#piecesOf(
        await this.#pool.request({ method: 'POST', path, headers: { authorization }, body: statement, signal }),
      );
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof SqlError) throw error;
      throw new LinkFailure(`the connection to ${this.name} broke: ${causeOf(error)}`, true);
    }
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

  async *#piecesOf({ statusCode, body }: Dispatcher.ResponseData): Answer {
    let chunks: Buffer[] = [];
    let length = 0;
    let isFirst = true;
    for await (const chunk of body) {
      chunks.push(chunk);
      length += chunk.length;
      if (length < PIECE_BYTES) continue;
      const piece = Buffer.concat(chunks, length);
      if (isFirst) this.#checkOpening(piece, statusCode);
      // The last bytes stay behind, so that the closing is never split, nor passed on unchecked.
      [chunks, length, isFirst] = [[piece.subarray(-EDGE_BYTES)], EDGE_BYTES, false];
      yield piece.subarray(0, -EDGE_BYTES);
    }
    const last = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks, length);
    if (isFirst) this.#checkOpening(last, statusCode);
    if (CLOSING.test(last.toString('latin1', Math.max(0, length - EDGE_BYTES)))) return last;
    throw new LinkFailure(`${this.name} ended its answer early`, true);
  }

  #checkOpening(piece: Buffer, status: number): void {
    if (status === 200 && OPENING_OF_SUCCESS.test(piece.toString('latin1', 0, EDGE_BYTES))) return;
    const { code, desc } = fieldsOf(piece);
    if (typeof code === 'number' && code !== 0) throw new SqlError(code, String(desc));
    if (status === 503) throw new SqlError('overloaded', `${this.name} is overloaded; try again shortly`);
    const what = piece.length === 0 ? 'an empty body' : "a body that is not in the shape of TDengine 3's REST API";
    throw new LinkFailure(`${this.name} answered with status ${status} and ${what}`, true);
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

function fieldsOf(body: Buffer): { code?: unknown; desc?: unknown } {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}

/** An error for a name with several addresses has a code and no message. */
function causeOf(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return message || String(code);
}
