import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Backend, Credentials } from '../../core/backend.js';
import { ErrorCode, SqlError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { credentialsIn } from './credentials.js';
import { LoginThrottle } from './login-throttle.js';

/** Longer than any real name; bounds what the throttle keeps of a made-up one. */
const MAX_USER_LENGTH = 64;

/** The one way in for every protocol: it checks credentials with the backend, and slows those who guess. */
export class Authenticator {
  readonly #backend: Backend;
  readonly #log: Log;
  readonly #throttle = new LoginThrottle();
  /** The header that each connection last got in with. Sending it again is no guess, and takes no turn. */
  readonly #accepted = new WeakMap<Socket, { header: string | undefined; credentials: Credentials }>();

  constructor(backend: Backend, log: Log) {
    this.#backend = backend;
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
      this.#backend.connections?.noteUse(socket, accepted.credentials.user);
      return accepted.credentials;
    } catch (error) {
      this.#accepted.delete(socket);
      throw error;
    }
  }

  /** Checks credentials that came some other way: in a URL, or in a message. */
  async check(credentials: Credentials, socket: Socket): Promise<void> {
    const client = socket.remoteAddress;
    const key = `${client} ${credentials.user.slice(0, MAX_USER_LENGTH).toLowerCase()}`;
    const giveTurnBack = await this.#throttle.turn(key, credentials.password);
    try {
      await this.#backend.authenticate(credentials);
      giveTurnBack?.();
      this.#backend.connections?.noteUse(socket, credentials.user);
    } catch (error) {
      if (error instanceof SqlError && error.code === ErrorCode.authenticationFailed) {
        // The user's name is left out: people type their password there by mistake.
        this.#log.warn({ client, failures: this.#throttle.failed(key, credentials.password) }, 'A login failed');
      }
      throw error;
    }
  }
}
