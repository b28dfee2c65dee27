import type { IncomingMessage } from 'node:http';
import { WebSocketServer } from 'ws';
import type { Gateway } from '../gateway.js';
import type { Load } from '../http/load.js';
import { checkOrigin } from '../http/origin.js';
import { Refusal } from '../http/refusal.js';
import { PING_INTERVAL_MS, refuseUpgrade } from '../http/upgrade.js';
import { Connection } from './connection.js';
import { SocketShares } from './shares.js';

/** Older drivers dial a socket for each purpose. Their messages are those of `/ws`. */
const PATH = /^\/(?:ws|rest\/(?:ws|stmt|schemaless))\/?(?:\?|$)/;

/** TDengine's `/ws`: the sockets that its official clients query and write through. */
export class WebSockets {
  readonly #gateway: Gateway;
  readonly #load: Load;
  readonly #shares: SocketShares;
  readonly #server: WebSocketServer;
  readonly #connections = new Set<Connection>();
  readonly #heartbeat = setInterval(() => this.#ping(), PING_INTERVAL_MS).unref();

  constructor(gateway: Gateway, load: Load) {
    this.#gateway = gateway;
    this.#load = load;
    this.#shares = new SocketShares(gateway.options);
    const maxPayload = gateway.options.wsMaxMessageSize;
    this.#server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  }

  upgrade(request: IncomingMessage, head: Buffer): void {
    const { socket } = request;
    try {
      checkOrigin(request.headers, this.#gateway.options);
      this.#load.checkConnection(socket);
      if (!PATH.test(request.url ?? '')) {
        throw new Refusal(
          404,
          'badRequest',
          'the WebSockets are /ws, /rest/ws, /rest/stmt, /rest/schemaless and /ws-stream',
        );
      }
    } catch (error) {
      const { status, code, message } = error as Refusal;
      refuseUpgrade(socket, status, 'application/json', JSON.stringify({ code, desc: message }));
      return;
    }
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      const connection = new Connection(webSocket, socket, this.#gateway, this.#load, this.#shares);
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
