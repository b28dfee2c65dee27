import { SqlError } from '../../core/errors.js';
import type { ApiOptions } from '../options.js';

/** The settings that all clients share, and what each of them counts. */
const COUNTED = {
  httpMaxConnections: 'sockets open',
  httpMaxRequests: 'requests running',
  maxQueries: 'statements running or results not freed',
} as const;

type SharedLimit = keyof typeof COUNTED;

/** Most installations have one user, whose part must be large. What it leaves is enough for the others. */
const PARTS = { socket: 1 / 4, user: 3 / 4 } as const;

export type GiveBack = () => void;

type Holder = keyof typeof PARTS;

export function partOf(limit: SharedLimit, holder: Holder, options: ApiOptions): number {
  return Math.max(1, Math.floor(options[limit] * PARTS[holder]));
}

/** Holds each socket, or all the sockets of each user, to a part of a shared limit. */
export class Shares {
  readonly #limit: SharedLimit;
  readonly #holder: Holder;
  readonly #part: number;
  readonly #held = new Map<unknown, number>();

  constructor(limit: SharedLimit, holder: Holder, options: ApiOptions) {
    this.#limit = limit;
    this.#holder = holder;
    this.#part = partOf(limit, holder, options);
  }

  /** Counts one more for the holder, until the function that it returns is first called. */
  take(holder: unknown): GiveBack {
    const held = this.#held.get(holder) ?? 0;
    if (held >= this.#part) {
      const cause = `this ${this.#holder} has ${held} ${COUNTED[this.#limit]}`;
      throw new SqlError('overloaded', `${cause}, which is all of a ${this.#holder}'s part of ${this.#limit}`);
    }
    this.#held.set(holder, held + 1);
    let isHeld = true;
    return () => {
      if (isHeld) this.#giveBack(holder);
      isHeld = false;
    };
  }

  #giveBack(holder: unknown): void {
    const left = (this.#held.get(holder) ?? 0) - 1;
    if (left > 0) this.#held.set(holder, left);
    else this.#held.delete(holder);
  }
}

/** What keeps one careless client of a server's WebSockets from shutting out the rest. */
export class SocketShares {
  readonly sockets: Shares;
  readonly requests: Shares;
  readonly #queriesOfSockets: Shares;
  readonly #queriesOfUsers: Shares;

  constructor(options: ApiOptions) {
    this.sockets = new Shares('httpMaxConnections', 'user', options);
    this.requests = new Shares('httpMaxRequests', 'user', options);
    this.#queriesOfSockets = new Shares('maxQueries', 'socket', options);
    this.#queriesOfUsers = new Shares('maxQueries', 'user', options);
  }

  takeQuery(socket: object, user: string): GiveBack {
    return takeBoth(
      () => this.#queriesOfSockets.take(socket),
      () => this.#queriesOfUsers.take(user),
    );
  }
}

/** Takes both places or neither, and returns what gives both back. */
export function takeBoth(takeFirst: () => GiveBack, takeSecond: () => GiveBack): GiveBack {
  const giveBackFirst = takeFirst();
  try {
    const giveBackSecond = takeSecond();
    return () => {
      giveBackFirst();
      giveBackSecond();
    };
  } catch (error) {
    giveBackFirst();
    throw error;
  }
}
