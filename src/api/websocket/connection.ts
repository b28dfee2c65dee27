import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { SqlError } from '../../core/errors.js';
import { Slots } from '../../core/slots.js';
import type { Gateway } from '../gateway.js';
import type { Load } from '../http/load.js';
import type { Traffic } from '../metrics/traffic.js';
import { isAction, perform } from './actions/index.js';
import { Client } from './client.js';
import { partOfSocket, type SocketShares } from './shares.js';
import { encodeAnswer, encodeFailure } from './wire/answer.js';
import { parseBinaryRequest, parseTextRequest, type Request } from './wire/request.js';

/** With this many requests unanswered or answers unread, a socket is not read from. */
const MAX_PENDING = 64;
/** What a stranger may send before logging in, so that one cannot fill the memory. */
const MAX_BYTES_BEFORE_LOGIN = 64 * 1024;
/** How long a stranger may keep one of the server's connections. */
const LOGIN_DEADLINE_MS = 60_000;
/** These only free what is held, so they are never turned away. */
const FREEING: ReadonlySet<string> = new Set(['free_result', 'close', 'stmt2_close']);
const GOING_AWAY = 1001;
const POLICY_VIOLATION = 1008;

/** Answers the messages of one socket, several at a time, and frees all that it held when it closes. */
export class Connection {
  /** Resolves when the socket is closed and nothing is held or running for it. */
  readonly finished: Promise<void>;
  readonly #webSocket: WebSocket;
  readonly #socket: Socket;
  readonly #load: Load;
  readonly #traffic: Traffic;
  readonly #client: Client;
  /** One read may bring thousands of messages. They wait here, and not among the server's running requests. */
  readonly #turns: Slots;
  readonly #pending = new Set<Promise<void>>();

  constructor(webSocket: WebSocket, socket: Socket, gateway: Gateway, load: Load, shares: SocketShares) {
    this.#webSocket = webSocket;
    this.#socket = socket;
    this.#load = load;
    this.#traffic = gateway.traffic;
    this.#client = new Client(gateway, socket, shares);
    this.#turns = new Slots(Math.min(MAX_PENDING, partOfSocket(gateway.options.httpMaxRequests)));

    const limitStranger = (): void => {
      if (this.#client.user !== undefined) socket.off('data', limitStranger);
      else if (socket.bytesRead > MAX_BYTES_BEFORE_LOGIN) webSocket.terminate();
    };
    socket.on('data', limitStranger);
    const deadline = setTimeout(() => {
      if (this.#client.user === undefined) webSocket.close(POLICY_VIOLATION, 'no conn succeeded in time');
    }, LOGIN_DEADLINE_MS).unref();
    webSocket.once('close', () => clearTimeout(deadline));
    webSocket.on('message', (message: Buffer, isBinary) => this.#receive(message, isBinary));
    webSocket.on('error', (error) => this.#logBrokenFrame(error));
    this.finished = new Promise((resolve) => webSocket.once('close', () => resolve(this.#free())));
  }

  /** Keeps proxies from closing an idle socket, and lets TCP find a peer that is gone. */
  ping(): void {
    this.#webSocket.ping();
  }

  /** A client in the middle of a result may fetch the rest. */
  closeIfIdle(): void {
    if (this.#pending.size > 0 || this.#client.results.all().length > 0) return;
    this.#webSocket.close(GOING_AWAY, 'the server is stopping');
    this.#socket.destroySoon();
  }

  #receive(message: Buffer, isBinary: boolean): void {
    const served = this.#turns
      .run(() => this.#serve(message, isBinary))
      .then(() => {
        this.#pending.delete(served);
        if (this.#pending.size < MAX_PENDING && this.#webSocket.isPaused) this.#webSocket.resume();
      });
    this.#pending.add(served);
    if (this.#pending.size >= MAX_PENDING) this.#webSocket.pause();
  }

  async #serve(message: Buffer, isBinary: boolean): Promise<void> {
    const started = performance.now();
    const nanoseconds = (): number => Math.round((performance.now() - started) * 1e6);
    let request: Request | undefined;
    let release: (() => void) | undefined;
    let answer: Buffer | string | undefined;
    let code = 0;
    try {
      request = isBinary ? parseBinaryRequest(message) : parseTextRequest(message.toString());
      if (!FREEING.has(request.action)) release = this.#load.admitMessage(this.#socket);
      answer = encodeAnswer(request, await perform(request, this.#client), nanoseconds());
    } catch (error) {
      const failure = error instanceof SqlError ? error : this.#fault(error, request);
      code = failure.code;
      answer = encodeFailure(request, failure, nanoseconds());
    }
    if (answer !== undefined) await new Promise((resolve) => this.#webSocket.send(answer, resolve));
    release?.();

    const ms = nanoseconds() / 1e6;
    this.#traffic.record({ route: routeOf(request), code, ms });
    const { log, logDetail } = this.#client.options;
    if (logDetail === 'problems') return;
    log.debug({ ...this.#details(request), code, ms: Math.round(ms) }, 'Request answered');
  }

  async #free(): Promise<void> {
    await Promise.all([this.#client.close(), ...this.#pending]);
  }

  #fault(error: unknown, request: Request | undefined): SqlError {
    const details = this.#details(request);
    this.#client.options.log.error({ ...details, err: error }, 'A request failed inside the server');
    return new SqlError('internal', `internal error; the server's log has the cause under req_id ${details.req_id}`);
  }

  #logBrokenFrame({ code }: NodeJS.ErrnoException): void {
    const { log, wsMaxMessageSize } = this.#client.options;
    const details = { ...this.#details(undefined), code };
    if (code !== 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') log.debug(details, 'A WebSocket broke');
    else log.warn(details, `Closed a WebSocket: a message exceeds the ${wsMaxMessageSize} bytes of wsMaxMessageSize`);
  }

  #details(request: Request | undefined): { req_id: string; [detail: string]: unknown } {
    return {
      req_id: String(request?.requestId ?? 0),
      route: routeOf(request),
      user: this.#client.user,
      client: this.#socket.remoteAddress,
    };
  }
}

function routeOf(request: Request | undefined): string {
  return request !== undefined && isAction(request.action) ? `/ws ${request.action}` : '/ws';
}
