import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { gauge, type Metric } from '../../core/metrics.js';
import { Holdings, isWithinShare } from '../../core/shares.js';
import type { ApiOptions } from '../options.js';
import { Refusal } from './refusal.js';

/** Connections over the limit are kept long enough to be told so. Beyond this many more, they are just dropped. */
const CONNECTIONS_BEING_REFUSED = 256;

/** Behind a proxy all connections come from one address, so little is kept back from it. */
const HELD_PER_FREE_CONNECTION = 32;
/** The party of a request that has not yet waited for anything. */
const NOBODY = '';

interface Connection {
  running: number;
  /** Whose share its requests count against. */
  party: string;
}

/** Counts open connections and running requests, and turns away those over the limits, or over one party's share. */
export class Load {
  readonly #options: ApiOptions;
  readonly #connections = new Map<Socket, Connection>();
  readonly #connectionsByAddress = new Holdings();
  readonly #requests = new Holdings();
  readonly #excess = new Set<Socket>();
  /** Every TCP connection. Under TLS, these include the ones that are still in their handshake. */
  readonly #transports = new Set<Socket>();
  readonly #handedOver = new WeakMap<Socket, () => void>();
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
      const address = socket.remoteAddress ?? '';
      const held = this.#connectionsByAddress.of(address);
      if (isWithinShare(held, limit - this.#connections.size, HELD_PER_FREE_CONNECTION)) {
        this.#keep(socket, address);
      } else {
        this.#excess.add(socket);
        socket.once('close', () => this.#excess.delete(socket));
      }
    });
  }

  /** Refuses a connection that came when there were too many, or that is used while the server stops. */
  checkConnection(socket: Socket): void {
    if (this.#isStopping) throw overloaded('the server is stopping');
    if (!this.#excess.has(socket)) return;
    throw overloaded(
      `${this.#connections.size} connections are open, and httpMaxConnections allows this address no more`,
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
    const connection = this.#connections.get(socket);
    // A proxy's connection carries the requests of many users.
    if (connection?.running === 0) connection.party = NOBODY;
    response.on('finish', this.admitMessage(socket));
  }

  /** Counts a request as running until the function that it returns is called, or its connection closes. */
  admitMessage(socket: Socket): () => void {
    const { total } = this.#requests;
    if (total >= this.#options.httpMaxRequests) {
      throw overloaded(`${total} requests are running, the most that httpMaxRequests allows`);
    }
    const party = this.#connections.get(socket)?.party ?? NOBODY;
    if (party !== NOBODY) this.#requireShare(party, 0);
    this.#count(socket, 1);
    return () => this.#count(socket, -1);
  }

  /** Counts a connection's requests against the share of the user who got in on it. */
  chargeUser(socket: Socket, user: string): void {
    this.#charge(socket, `user ${user}`);
  }

  /** For a request that must wait before its user is known. Those of one address that wait for one thing are a party. */
  chargeStranger(socket: Socket, waitingFor: string): void {
    this.#charge(socket, `${socket.remoteAddress} ${waitingFor}`);
  }

  /** Leaves it to another protocol to say when a connection is idle, and to close it. */
  handOver(socket: Socket, closeIfIdle: () => void): void {
    this.#handedOver.set(socket, closeIfIdle);
  }

  metrics(): Metric[] {
    return [
      gauge('tidegate_connections', 'Open connections; httpMaxConnections bounds them.', this.#connections.size),
      gauge('tidegate_requests_running', 'Requests in progress; httpMaxRequests bounds them.', this.#requests.total),
    ];
  }

  stopAdmitting(): void {
    this.#isStopping = true;
  }

  /** Unlike Node's method of this name, it also closes connections that have never sent a request. */
  closeIdleConnections(): void {
    for (const [socket, { running }] of this.#connections) {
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

  #keep(socket: Socket, address: string): void {
    const connection = { running: 0, party: NOBODY };
    this.#connections.set(socket, connection);
    this.#connectionsByAddress.add(address, 1);
    socket.once('close', () => {
      this.#requests.add(connection.party, -connection.running);
      this.#connectionsByAddress.add(address, -1);
      this.#connections.delete(socket);
    });
  }

  #charge(socket: Socket, party: string): void {
    const connection = this.#connections.get(socket);
    if (connection === undefined || connection.party === party) return;
    if (connection.running > 0) this.#requireShare(party, connection.running);
    this.#requests.add(connection.party, -connection.running);
    this.#requests.add(party, connection.running);
    connection.party = party;
  }

  /** `counted` of the running requests are those that ask. */
  #requireShare(party: string, counted: number): void {
    const held = this.#requests.of(party);
    if (isWithinShare(held, this.#options.httpMaxRequests - this.#requests.total + counted)) return;
    throw overloaded(`${held} requests of this client are running, and the rest of httpMaxRequests is kept for others`);
  }

  #count(socket: Socket, change: number): void {
    const connection = this.#connections.get(socket);
    if (connection === undefined) return;
    connection.running += change;
    this.#requests.add(connection.party, change);
  }
}

function overloaded(cause: string): Refusal {
  return new Refusal(503, 'overloaded', `${cause}; try again shortly`);
}
