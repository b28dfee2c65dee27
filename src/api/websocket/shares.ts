import { SqlError } from '../../core/errors.js';
import { Holdings } from '../../core/shares.js';
import type { ApiOptions } from '../options.js';

type GiveBack = () => void;

export function partOfSocket(limit: number): number {
  return Math.ceil(limit / 4);
}

/** Less than the store lets a user have, so that leaking sockets leave room for the same user's HTTP requests. */
function partOfUser(limit: number): number {
  return Math.ceil((limit * 3) / 4);
}

/** Keeps one careless client of a server's WebSockets from taking all of a limit that everyone shares. */
export class SocketShares {
  readonly #options: ApiOptions;
  readonly #socketsByUser = new Holdings();
  readonly #queriesByUser = new Holdings();
  readonly #queriesBySocket = new WeakMap<object, number>();

  constructor(options: ApiOptions) {
    this.#options = options;
  }

  takeSocket(user: string): GiveBack {
    const held = this.#socketsByUser.of(user);
    if (held >= partOfUser(this.#options.httpMaxConnections)) {
      throw new SqlError(
        'overloaded',
        `this user has ${held} sockets open, all of a user's part of httpMaxConnections`,
      );
    }
    this.#socketsByUser.add(user, 1);
    return () => this.#socketsByUser.add(user, -1);
  }

  takeQuery(socket: object, user: string): GiveBack {
    const { maxQueries } = this.#options;
    checkQueries('socket', this.#queriesBySocket.get(socket) ?? 0, partOfSocket(maxQueries));
    checkQueries('user', this.#queriesByUser.of(user), partOfUser(maxQueries));
    const count = (change: number): void => {
      this.#queriesBySocket.set(socket, (this.#queriesBySocket.get(socket) ?? 0) + change);
      this.#queriesByUser.add(user, change);
    };
    count(1);
    return () => count(-1);
  }
}

function checkQueries(holder: 'socket' | 'user', held: number, part: number): void {
  if (held < part) return;
  const cause = `this ${holder} has ${held} statements running or results unfetched`;
  throw new SqlError('overloaded', `${cause}, all of a ${holder}'s part of maxQueries; free those that are done`);
}
