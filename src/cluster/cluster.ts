import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Client } from '../client/client.js';
import { Endpoint } from '../client/endpoint.js';
import { type Answer, firstWordOf, isQuery, type Request } from '../client/request.js';
import type { Backend, Credentials, Outcome, Printing, Session, TableWrite, WriteListener } from '../core/backend.js';
import { type ErrorName, SqlError } from '../core/errors.js';
import { isAnyOf, wrongCredentials } from '../core/failure-kinds.js';
import { Followers } from '../core/followers.js';
import type { Log } from '../core/log.js';
import { Clock } from '../sql/insert/timestamps.js';
import { Balancer } from './balancer.js';
import { checkedWrite } from './checked-write.js';
import { type InsertContext, insertedRows } from './inserted-rows.js';
import { explained, refuseLua } from './refusals.js';
import { Schemas } from './schemas.js';
import { Upstream, type UpstreamOptions } from './upstream.js';

export interface ClusterOptions extends UpstreamOptions {
  readonly urls: readonly URL[];
  /** PEM certificates to trust in place of the usual ones. */
  readonly authorities: Buffer | undefined;
}

/** The cluster checks every statement's credentials itself. This only saves asking twice for each request. */
const ACCEPTED_LOGINS = { ttl: 10_000, max: 10_000 };
/** What can make a remembered schema wrong. Tags' values are not remembered, and some applications set them often. */
const CHANGE_OF_SCHEMA = /^(?!.*\sset\s+tag\s).*?\b(?:alter|drop)\s+(?:database|stable|table)\b/is;
const WRONG_CREDENTIALS: readonly ErrorName[] = ['authenticationFailed', 'userNotFound'];
const RESET_CACHE = Buffer.from('RESET QUERY CACHE');

/** The backend that forwards to the taosAdapters of a TDengine cluster. It keeps nothing that it cannot ask again. */
export class Cluster implements Backend {
  readonly #balancer: Balancer;
  readonly #log: Log;
  readonly #accepted = new LRUCache<string, true>(ACCEPTED_LOGINS);
  readonly #schemas = new Schemas();
  readonly #followers = new Followers();
  #followerCount = 0;
  /** Every zone that an upstream has named as its own. */
  readonly #zoneNames = new Set<string>();

  constructor(options: ClusterOptions) {
    const upstreams = options.urls.map((url) => new Upstream(new Endpoint(url, options.authorities), options));
    this.#balancer = new Balancer(upstreams);
    this.#log = options.log;
  }

  async authenticate(credentials: Credentials): Promise<void> {
    const key = keyOf(credentials);
    if (this.#accepted.has(key)) return;
    if (!survivesTheTrip(credentials)) throw wrongCredentials();
    const client = new Client((request) => this.#balancer.send(request), { credentials });
    try {
      this.#zoneNames.add(await client.zoneName());
    } catch (error) {
      throw isAnyOf(error, WRONG_CREDENTIALS) ? wrongCredentials() : error;
    }
    this.#accepted.set(key, true);
  }

  run(statement: Buffer, session: Session): Promise<Outcome> {
    return this.#clientOf(session).run(statement);
  }

  relay(statement: Buffer, session: Session, { zone: printedZone, rowsAsObjects }: Printing): Answer | undefined {
    const { credentials, database, zone, signal } = session;
    const request = { statement, credentials, database, zone, rowsAsObjects, signal };
    if (printedZone === zone || !isQuery(statement)) return this.#send(request, session);
    // A URL can name two zones only by leaving the statement's to the server.
    const readsInSameZone = this.#zoneNames.size === 1 && this.#zoneNames.has(zone.name);
    return readsInSameZone ? this.#send({ ...request, zone: undefined, printedZone }, session) : undefined;
  }

  async write(writes: readonly TableWrite[], session: Session): Promise<number> {
    const client = this.#clientOf(session);
    const checked: TableWrite[] = [];
    for (const write of writes) {
      checked.push(
        await this.#schemas.with(client, write.database, write.table, (table) => checkedWrite(write, table)),
      );
    }
    return client.write(checked);
  }

  follow(database: string, listener: WriteListener): () => void {
    const unfollow = this.#followers.add(database, listener);
    let isFollowing = true;
    this.#followerCount++;
    return () => {
      if (isFollowing) this.#followerCount--;
      isFollowing = false;
      unfollow();
    };
  }

  close(): Promise<void> {
    return this.#balancer.close();
  }

  #clientOf(session: Session): Client {
    return new Client((request) => this.#send(request, session), session);
  }

  /** Every statement passes through here, whichever protocol it came from. */
  async *#send(request: Request, session: Session): Answer {
    const { statement } = request;
    const word = firstWordOf(statement);
    refuseLua(statement);
    try {
      const last = yield* this.#balancer.send(request);
      if (word === 'insert' && this.#followerCount > 0) await this.#announce(statement, session);
      if (changesSchema(word, statement)) await this.#forgetSchemas(session);
      return last;
    } catch (error) {
      if (isAnyOf(error, WRONG_CREDENTIALS)) this.#accepted.delete(keyOf(session.credentials));
      throw await explained(error, statement);
    }
  }

  /** Each adapter remembers schemas too, and would go on answering with the old columns for some seconds. */
  #forgetSchemas({ credentials }: Session): Promise<void> {
    const told = this.#balancer.tellAll({ statement: RESET_CACHE, credentials });
    return told.finally(() => this.#schemas.forget());
  }

  /** The rows are stored by now, so a failure here is the followers' loss and not the writer's. */
  async #announce(statement: Buffer, session: Session): Promise<void> {
    const client = this.#clientOf(session);
    const context: InsertContext = {
      database: session.database,
      isWanted: (database) => this.#followers.follows(database),
      clockOf: async (database) => new Clock(await this.#schemas.precisionOf(client, database), session.zone),
      withTable: (database, table, use) => this.#schemas.with(client, database, table, use),
    };
    try {
      for await (const [database, rows] of insertedRows(statement, context)) this.#followers.announce(database, rows);
    } catch (error) {
      const details = error instanceof SqlError ? { code: error.code } : { err: error };
      this.#log.warn(details, 'Live queries missed the rows of an INSERT');
    }
  }
}

/** TDengine reads a text up to its first NUL, and Basic ends the user at a colon: it would check other credentials. */
function survivesTheTrip({ user, password }: Credentials): boolean {
  return !user.includes(':') && !(user + password).includes('\0');
}

function changesSchema(firstWord: string, statement: Buffer): boolean {
  return (
    (firstWord === 'alter' || firstWord === 'drop') && CHANGE_OF_SCHEMA.test(statement.toString('latin1', 0, 1024))
  );
}

/** A connection presents the same credentials again and again. */
const keys = new WeakMap<Credentials, string>();

/** A digest, so that no password outlives its connection in memory. */
function keyOf(credentials: Credentials): string {
  const { user, password } = credentials;
  const key =
    keys.get(credentials) ?? createHash('sha256').update(`${user.length} ${user}${password}`).digest('base64');
  keys.set(credentials, key);
  return key;
}
