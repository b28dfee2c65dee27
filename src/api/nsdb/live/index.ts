import type { IncomingMessage } from 'node:http';
import { WebSocketServer } from 'ws';
import type { SqlError } from '../../../core/errors.js';
import type { Destination } from '../../destination/destination.js';
import type { Gateway } from '../../gateway.js';
import { malformed } from '../../http/json-body.js';
import { checkOrigin } from '../../http/origin.js';
import { PING_INTERVAL_MS, refuseUpgrade } from '../../http/upgrade.js';
import { statusOf } from '../failure.js';
import { Feed } from './feed.js';
import { StreamSocket } from './socket.js';
import { MIN_REFRESH_MS, type Pace } from './subscription.js';

const PATH = /^\/ws-stream\/?(?:\?|$)/;
const DEFAULT_RETENTION_SIZE = 10;

/** NSDb's `/ws-stream`. */
export class LiveQueries {
  readonly #server: WebSocketServer;
  readonly #sockets = new Set<StreamSocket>();
  readonly #feedsByKey = new Map<string, Feed>();
  readonly #feeds = new Set<Feed>();
  readonly #heartbeat = setInterval(() => this.#ping(), PING_INTERVAL_MS).unref();

  constructor(private readonly gateway: Gateway) {
    const maxPayload = gateway.options.nsdbMaxBodySize;
    this.#server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  }

  static serves({ url = '' }: IncomingMessage): boolean {
    return PATH.test(url);
  }

  upgrade(request: IncomingMessage, head: Buffer): void {
    let pace: Pace;
    try {
      checkOrigin(request.headers, this.gateway.options);
      this.gateway.load.checkConnection(request.socket);
      pace = paceIn(new URLSearchParams(request.url?.split('?')[1]));
    } catch (error) {
      refuseUpgrade(request.socket, statusOf(error as SqlError, 400), 'text/plain', (error as SqlError).message);
      return;
    }
    this.#server.handleUpgrade(request, request.socket, head, (webSocket) => {
      const socket = new StreamSocket(webSocket, request, pace, this.gateway, (...names) => this.#feedOf(...names));
      this.gateway.load.handOver(request.socket, () => socket.close());
      this.#sockets.add(socket);
      void socket.finished.then(() => this.#sockets.delete(socket));
    });
  }

  /** Resolves when the sockets, which `Load` closes, hold nothing any more. */
  async finished(): Promise<void> {
    clearInterval(this.#heartbeat);
    await Promise.all([...this.#sockets, ...this.#feeds].map(({ finished }) => finished));
  }

  #feedOf(destination: Destination, metric: string): Feed {
    const key = JSON.stringify([destination.session.credentials, destination.database, metric]);
    const running = this.#feedsByKey.get(key);
    if (running?.isStopped === false) return running;
    const feed = new Feed(destination, metric);
    this.#feedsByKey.set(key, feed);
    this.#feeds.add(feed);
    void feed.finished.then(() => {
      this.#feeds.delete(feed);
      if (this.#feedsByKey.get(key) === feed) this.#feedsByKey.delete(key);
    });
    return feed;
  }

  #ping(): void {
    for (const socket of this.#sockets) socket.ping();
  }
}

function paceIn(parameters: URLSearchParams): Pace {
  const read = (name: string, byDefault: number, min: number): number => {
    const text = parameters.get(name) ?? String(byDefault);
    if (/^\d{1,9}$/.test(text) && Number(text) >= min) return Number(text);
    throw malformed(`${name} must be a whole number, at least ${min}`);
  };
  return {
    refreshMs: read('refresh_period', MIN_REFRESH_MS, MIN_REFRESH_MS),
    retentionSize: read('retention_size', DEFAULT_RETENTION_SIZE, 1),
  };
}
