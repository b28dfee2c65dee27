import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { SqlError } from '../../../core/errors.js';
import { Zone } from '../../../core/time/zone.js';
import type { Destination } from '../../destination/destination.js';
import type { Gateway } from '../../gateway.js';
import { Members, malformed } from '../../http/json-body.js';
import { authorize } from '../authorization.js';
import { reasonOf } from '../failure.js';
import { describeMetric, metricNames, metricNotFound } from '../metrics.js';
import { databaseOf } from '../namespaces.js';
import { type QueryRequest, queryRequestIn, statementOf } from '../requests.js';
import type { Feed } from './feed.js';
import { MAX_HELD_LENGTH, type Outlet, type Pace, Subscription } from './subscription.js';

const GOING_AWAY = 1001;

export type FeedFinder = (destination: Destination, metric: string) => Feed;

/** One client of `/ws-stream`. Its messages are taken one at a time, each once the last answer has left. */
export class StreamSocket implements Outlet {
  room = MAX_HELD_LENGTH;
  /** Resolves when the socket is closed, and none of its messages is being answered. */
  readonly finished: Promise<void>;
  readonly #subscriptions = new Set<Subscription>();
  readonly #closing = new AbortController();
  #lastMessage = Promise.resolve();
  #lastSend = Promise.resolve();
  #unanswered = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    readonly pace: Pace,
    private readonly gateway: Gateway,
    private readonly feedOf: FeedFinder,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('message', (message: Buffer) => this.#enqueue(message));
    this.finished = new Promise((resolve) => socket.once('close', resolve)).then(() => {
      this.#closing.abort(new SqlError('queryKilled', 'the client disconnected'));
      for (const subscription of this.#subscriptions) subscription.end();
      return this.#lastMessage;
    });
  }

  get isBehind(): boolean {
    return this.socket.bufferedAmount > 0;
  }

  send(message: string): void {
    this.#lastSend = new Promise((resolve) => this.socket.send(message, () => resolve()));
  }

  /** With a `quid`, it tells that a running subscription has ended. */
  refuse({ db, namespace, metric, queryString }: QueryRequest, error: unknown, quid?: string): void {
    if (this.#closing.signal.aborted) return;
    if (!(error instanceof SqlError)) {
      this.gateway.options.log.error({ err: error }, 'A live query failed inside the server');
    }
    const reason = error instanceof SqlError ? reasonOf(error) : "internal error; the server's log has the cause";
    this.send(JSON.stringify({ db, namespace, metric, queryString, quid, reason }));
  }

  ping(): void {
    if (!this.isBehind) this.socket.ping();
  }

  /** A client that reads nothing would never see a closing frame. */
  close(): void {
    const isListening = this.socket.readyState === this.socket.OPEN && !this.isBehind;
    if (isListening) this.socket.close(GOING_AWAY, 'the server is stopping');
    else this.socket.terminate();
  }

  #enqueue(message: Buffer): void {
    this.socket.pause();
    this.#unanswered++;
    this.#lastMessage = this.#lastMessage.then(async () => {
      if (!this.#closing.signal.aborted) await this.#answer(message);
      await this.#lastSend;
      if (--this.#unanswered === 0) this.socket.resume();
    });
  }

  async #answer(message: Buffer): Promise<void> {
    let request: QueryRequest;
    try {
      request = queryRequestIn(Members.parse(message));
    } catch (error) {
      this.send(JSON.stringify({ error: 'invalid message sent', reason: (error as Error).message }));
      return;
    }
    await this.#subscribe(request).catch((error: unknown) => this.refuse(request, error));
  }

  async #subscribe(request: QueryRequest): Promise<void> {
    const { wsMaxHandles } = this.gateway.options;
    const asNamed = await this.#admit(request, request.metric);
    const query = await statementOf(request, this.#closing.signal);
    if (query.kind !== 'select') throw malformed('only a SELECT can be subscribed to');
    if (this.#subscriptions.size >= wsMaxHandles) {
      throw malformed(`a socket has at most ${wsMaxHandles} subscriptions (wsMaxHandles)`);
    }
    const destination = query.metric === request.metric ? asNamed : await this.#admit(request, query.metric);
    const metric = await describeMetric(destination, query.metric);
    if (!(await metricNames(destination)).includes(query.metric)) throw metricNotFound(query.metric);

    this.#closing.signal.throwIfAborted();
    const subscription = new Subscription(request, query, this);
    this.#subscriptions.add(subscription);
    subscription.ended.addEventListener('abort', () => this.#subscriptions.delete(subscription));
    this.feedOf(destination, query.metric).add(subscription);
    try {
      await subscription.start(metric, destination);
    } catch (error) {
      subscription.end();
      throw error;
    }
  }

  async #admit({ db, namespace }: QueryRequest, metric: string): Promise<Destination> {
    const credentials = await authorize(this.request, { db, namespace, metric, access: 'read' }, this.gateway);
    const clientAddress = this.request.socket.remoteAddress ?? '';
    const session = { credentials, database: undefined, zone: Zone.UTC, clientAddress, signal: this.#closing.signal };
    return { backend: this.gateway.backend, session, database: databaseOf({ db, namespace }) };
  }
}
