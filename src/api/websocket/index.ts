import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import type { Gateway } from '../gateway.js';
import type { Load } from '../http/load.js';
import { checkOrigin } from '../http/origin.js';
import { Refusal } from '../http/refusal.js';
import { Connection } from './connection.js';

/** Below the minute after which proxies, and Go's client, give up on a silent socket. */
const PING_INTERVAL_MS = 54_000;
const PATH = /^\/ws\/?(?:\?|$)/;

/** TDengine's `/ws`: the sockets that its official clients query and write through. */
export class WebSockets {
  readonly #gateway: Gateway;
  readonly #load: Load;
  readonly #server: WebSocketServer;
  readonly #connections = new Set<Connection>();
  readonly #heartbeat = setInterval(() => this.#ping(), PING_INTERVAL_MS).unref();

  constructor(gateway: Gateway, load: Load) {
    this.#gateway = gateway;
    this.#load = load;
    const maxPayload = gateway.options.wsMaxMessageSize;
    this.#server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  }

  upgrade(request: IncomingMessage, head: Buffer): void {
    const { socket } = request;
    try {
      checkOrigin(request.headers, this.#gateway.options);
      this.#load.checkConnection(socket);
      if (!PATH.test(request.url ?? '')) throw new Refusal(404, 'badRequest', 'the only WebSocket is at /ws');
    } catch (error) {
      refuse(socket, error as Refusal);
      return;
    }
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      const connection = new Connection(webSocket, socket, this.#gateway, this.#load);
      this.#load.handOver(socket, () => connection.closeIfIdle());
      this.#connections.add(connection);
      void connection.finished.then(() => this.#connections.delete(connection));
    });
  }

  /** Resolves when the sockets, which `Load` closes, hold nothing any more. */
  async finished(): Promise<void> {
    clearInterval(this.#heartbeat);
    await Promise.all([...this.#connections].map(({ finished }) => finished));
  }

  #ping(): void {
    for (const connection of this.#connections) connection.ping();
  }
}

function refuse(socket: Socket, { status, code, message }: Refusal): void {
  const body = JSON.stringify({ code, desc: message });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.on('error', () => socket.destroy());
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroySoon();
}
