import { hash, randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Backend, Credentials } from '../../core/backend.js';
import { isAnyOf, isLoginFailure } from '../../core/failure-kinds.js';
import type { Log } from '../../core/log.js';
import { credentialsIn } from './credentials.js';
import type { Load } from './load.js';
import { type Attempt, LoginThrottle } from './login-throttle.js';

/** Longer than any real name; bounds what the throttle keeps of a made-up one. */
const MAX_USER_LENGTH = 64;
const MAX_KNOWN_LOGINS = 50_000;

/** The one way in for every protocol: it checks credentials with the backend, and slows those who guess. */
export class Authenticator {
  readonly #backend: Backend;
  readonly #load: Load;
  readonly #log: Log;
  readonly #throttle = new LoginThrottle();
  readonly #salt = randomUUID();
  /** The header that each connection last got in with, which spares decoding and hashing it again. */
  readonly #accepted = new WeakMap<Socket, { header: string | undefined; credentials: Credentials }>();
  /** The attempts that were right, and take no turn. They go by address, or anyone could try guesses against them. */
  readonly #known = new LRUCache<string, true>({ max: MAX_KNOWN_LOGINS });
  /** Requests that bring the same credentials at once share one turn. */
  readonly #pending = new Map<string, Promise<void>>();

  constructor(backend: Backend, load: Load, log: Log) {
    this.#backend = backend;
    this.#load = load;
    this.#log = log;
  }

  /** Checks a request's Authorization header. */
  async checkRequest({ headers, socket }: IncomingMessage): Promise<Credentials> {
    const header = headers.authorization;
    const accepted = this.#accepted.get(socket);
    if (accepted === undefined || accepted.header !== header) {
      const credentials = credentialsIn(header);
      await this.check(credentials, socket);
      this.#accepted.set(socket, { header, credentials });
      return credentials;
    }
    try {
      await this.#backend.authenticate(accepted.credentials);
    } catch (error) {
      this.#accepted.delete(socket);
      throw error;
    }
    this.#load.chargeUser(socket, accepted.credentials.user);
    this.#backend.connections?.noteUse(socket, accepted.credentials.user);
    return accepted.credentials;
  }

  /** Checks credentials that came some other way: in a URL, or in a message. */
  async check(credentials: Credentials, socket: Socket): Promise<void> {
    const attempt = this.#attemptOf(credentials, socket);
    if (this.#known.get(attempt.id)) await this.#checkKnown(credentials, attempt);
    else await this.#checkUnknown(credentials, attempt, socket);
    this.#load.chargeUser(socket, credentials.user);
    this.#backend.connections?.noteUse(socket, credentials.user);
  }

  #attemptOf({ user, password }: Credentials, { remoteAddress: address = '' }: Socket): Attempt {
    const target = `${address} ${user.slice(0, MAX_USER_LENGTH).toLowerCase()}`;
    return { address, target, id: hash('sha256', JSON.stringify([this.#salt, address, user, password]), 'base64') };
  }

  async #checkKnown(credentials: Credentials, { id }: Attempt): Promise<void> {
    try {
      await this.#backend.authenticate(credentials);
    } catch (error) {
      if (isLoginFailure(error)) this.#known.delete(id);
      throw error;
    }
  }

  #checkUnknown(credentials: Credentials, attempt: Attempt, socket: Socket): Promise<void> {
    const { id, address } = attempt;
    let pending = this.#pending.get(id);
    this.#load.chargeStranger(socket, pending === undefined ? 'logins' : `the login ${id}`);
    if (pending !== undefined) return pending;

    pending = this.#throttle.inTurn(attempt, async (failed) => {
      try {
        await this.#backend.authenticate(credentials);
        this.#known.set(id, true);
      } catch (error) {
        // The user's name is left out: people type their password there by mistake.
        const isWrong = isAnyOf(error, ['authenticationFailed']);
        if (isWrong) this.#log.warn({ client: address, failures: failed() }, 'A login failed');
        throw error;
      }
    });
    this.#pending.set(id, pending);
    return pending.finally(() => this.#pending.delete(id));
  }
}
