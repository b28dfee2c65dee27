import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { gauge, type Metric } from '../../core/metrics.js';
import type { ApiOptions } from '../options.js';
import { Refusal } from './refusal.js';

/** Connections over the limit are kept long enough to be told so. Beyond this many more, they are just dropped. */
const CONNECTIONS_BEING_REFUSED = 256;

/** Counts open connections and running requests, and turns away those over the limits. */
export class Load {
  readonly #options: ApiOptions;
  /** Each admitted connection, with the number of its requests that are running. */
  readonly #connections = new Map<Socket, number>();
  readonly #excess = new Set<Socket>();
  /** Every TCP connection. Under TLS, these include the ones that are still in their handshake. */
  readonly #transports = new Set<Socket>();
  readonly #handedOver = new WeakMap<Socket, () => void>();
  #requests = 0;
  #isStopping = false;

  constructor(options: ApiOptions) {
    this.#options = options;
  }

  watch(server: Server): void {
    const limit = this.#options.httpMaxConnections;
    server.maxConnections = limit + CONNECTIONS_BEING_REFUSED;
    server.on('connection', (socket: Socket) => {
      if (this.#transports.has(socket)) return;
      this.#transports.add(socket);
      socket.once('close', () => this.#transports.delete(socket));
    });
    server.on(this.#options.tls ? 'secureConnection' : 'connection', (socket: Socket) => {
      // A connection is announced again after an upgrade is declined.
      if (this.#connections.has(socket) || this.#excess.has(socket)) return;
      if (this.#connections.size < limit) this.#connections.set(socket, 0);
      else this.#excess.add(socket);
      socket.once('close', () => {
        this.#requests -= this.#connections.get(socket) ?? 0;
        this.#connections.delete(socket);
        this.#excess.delete(socket);
      });
    });
  }

  /** Refuses a connection that came when there were too many, or that is used while the server stops. */
  checkConnection(socket: Socket): void {
    if (this.#isStopping) throw overloaded('the server is stopping');
    if (!this.#excess.has(socket)) return;
    throw overloaded(
      `${this.#options.httpMaxConnections} connections are open, the most that httpMaxConnections allows`,
    );
  }

  /** Counts a request as running until its answer is sent or its connection closes. */
  admit({ socket }: IncomingMessage, response: ServerResponse): void {
    try {
      this.checkConnection(socket);
    } catch (error) {
      response.setHeader('Connection', 'close');
      throw error;
    }
    response.on('finish', this.admitMessage(socket));
  }

  /** Counts a request as running until the function that it returns is called, or its connection closes. */
  admitMessage(socket: Socket): () => void {
    if (this.#requests >= this.#options.httpMaxRequests) {
      throw overloaded(`${this.#requests} requests are running, the most that httpMaxRequests allows`);
    }
    this.#count(socket, 1);
    return () => this.#count(socket, -1);
  }

  /** Leaves it to another protocol to say when a connection is idle, and to close it. */
  handOver(socket: Socket, closeIfIdle: () => void): void {
    this.#handedOver.set(socket, closeIfIdle);
  }

  metrics(): Metric[] {
    return [
      gauge('tidegate_connections', 'Open connections; httpMaxConnections bounds them.', this.#connections.size),
      gauge('tidegate_requests_running', 'Requests in progress; httpMaxRequests bounds them.', this.#requests),
    ];
  }

  stopAdmitting(): void {
    this.#isStopping = true;
  }

  /** Unlike Node's method of this name, it also closes connections that have never sent a request. */
  closeIdleConnections(): void {
    for (const [socket, running] of this.#connections) {
      const closeIfIdle = this.#handedOver.get(socket);
      if (closeIfIdle !== undefined) closeIfIdle();
      else if (running === 0) socket.destroySoon();
    }
    for (const socket of this.#excess) socket.destroySoon();
    if (this.#connections.size === 0) this.closeAllConnections();
  }

  closeAllConnections(): void {
    for (const socket of this.#transports) socket.destroy();
  }

  #count(socket: Socket, change: number): void {
    const running = this.#connections.get(socket);
    if (running === undefined) return;
    this.#connections.set(socket, running + change);
    this.#requests += change;
  }
}

function overloaded(cause: string): Refusal {
  return new Refusal(503, 'overloaded', `${cause}; try again shortly`);
}
