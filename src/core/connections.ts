import type { Socket } from 'node:net';

/** What a client says of itself. Nothing checks it. */
export interface Labels {
  readonly app?: string;
  readonly address?: string;
}

/** A client's connection, from its login until it closes. Times are in ms since 1970. */
export interface Connection {
  readonly id: number;
  readonly endPoint: string;
  readonly loggedInAt: number;
  /** Over HTTP, each request names its own user, and this is the latest. */
  user: string;
  usedAt: number;
  labels?: Labels;
}

/** The open connections that have logged in, which SHOW CONNECTIONS lists. */
export class Connections {
  readonly #open = new Map<Socket, Connection>();
  #lastId = 0;

  all(): Connection[] {
    return [...this.#open.values()];
  }

  label(socket: Socket, changed: Labels): void {
    const known = this.#open.get(socket);
    if (known !== undefined) known.labels = { ...known.labels, ...changed };
  }

  noteUse(socket: Socket, user: string): void {
    const now = Date.now();
    const known = this.#open.get(socket);
    if (known !== undefined) {
      known.user = user;
      known.usedAt = now;
    } else if (!socket.destroyed) {
      const endPoint = `${socket.remoteAddress}:${socket.remotePort}`;
      this.#open.set(socket, { id: ++this.#lastId, endPoint, loggedInAt: now, user, usedAt: now });
      socket.once('close', () => this.#open.delete(socket));
    }
  }
}
