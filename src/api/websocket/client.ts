import type { Socket } from 'node:net';
import type { Backend, Credentials, ResultColumn, ResultSet, RowsAffected, Session } from '../../core/backend.js';
import type { Labels } from '../../core/connections.js';
import { SqlError } from '../../core/errors.js';
import { isTemporary } from '../../core/failure-kinds.js';
import type { Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { scannedKindOf } from '../../sql/insert/clauses.js';
import { quoteName } from '../../sql/names.js';
import { parseStatement } from '../../sql/parse/statement.js';
import type { Gateway } from '../gateway.js';
import { type BodyLimit, statementLimit } from '../http/body.js';
import { isSlow, loggableStatement, logSlowStatement } from '../http/request-log.js';
import type { ApiOptions } from '../options.js';
import { runInBiMode } from './bi/mode.js';
import { Cursor } from './cursor.js';
import { Handles } from './handles.js';
import { Login } from './login.js';
import { Permit } from './permit.js';
import type { Statement } from './prepared/statement.js';
import type { SocketShares } from './shares.js';
import { malformed } from './wire/byte-reader.js';

/** A query whose rows have not been fetched. */
export interface Query {
  readonly kind: 'rows';
  readonly columns: readonly ResultColumn[];
  readonly precision: Precision;
  readonly cursor: Cursor;
  readonly permit: Permit;
}

export interface Greeting {
  readonly credentials: Credentials;
  readonly database: string | undefined;
  readonly zone: Zone;
  readonly isBiTool: boolean;
}

const STARTS_WITH_USE = /^(?:\s|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*use\b/i;
/** How much of a statement is searched for its first word. */
const OPENING_BYTES = 4096;

/** All that the server keeps for the client of one socket. */
export class Client {
  readonly backend: Backend;
  readonly options: ApiOptions;
  readonly results: Handles<Query>;
  readonly statements: Handles<Statement>;
  database: string | undefined;
  zone: Zone;
  readonly #gateway: Gateway;
  readonly #socket: Socket;
  readonly #shares: SocketShares;
  readonly #statementLimit: BodyLimit;
  readonly #gone = new AbortController();
  /** The statements that the backend has not answered yet. */
  readonly #starting = new Set<AbortController>();
  #login: Login | undefined;
  /** The backend, or what stands before it in BI mode. */
  #runner: Pick<Backend, 'run'>;

  constructor(gateway: Gateway, socket: Socket, shares: SocketShares) {
    const { backend, options } = gateway;
    this.#gateway = gateway;
    this.#socket = socket;
    this.#shares = shares;
    this.#statementLimit = statementLimit(options.maxSQLLength);
    this.backend = backend;
    this.#runner = backend;
    this.options = options;
    this.zone = options.timezone;
    this.results = new Handles('result', options.wsMaxHandles);
    this.statements = new Handles('statement', options.wsMaxHandles);
  }

  get user(): string | undefined {
    return this.#login?.credentials.user;
  }

  async logIn({ credentials, database, zone, isBiTool }: Greeting): Promise<void> {
    if (this.#login !== undefined) throw malformed('duplicate connections');
    await this.#gateway.authenticator.check(credentials, this.#socket);
    const login = await Login.open(credentials, this.backend);
    if (database !== undefined) {
      await this.backend.run(Buffer.from(`USE ${quoteName(database)}`), this.#sessionOf(credentials));
    }
    if (this.#login !== undefined) throw malformed('duplicate connections');
    this.#gone.signal.throwIfAborted();
    this.#gone.signal.addEventListener('abort', this.#shares.takeSocket(login.accountId));
    this.#login = login;
    if (isBiTool) this.#runner = { run: (statement, session) => runInBiMode(statement, this.backend, session) };
    this.database = database;
    this.zone = zone;
  }

  label(changed: Labels): void {
    this.backend.connections?.label(this.#socket, changed);
  }

  session(): Session {
    return this.#sessionOf(this.#loggedIn().credentials);
  }

  /** Comes before each statement, write, and use of what the socket holds. See `Login.privileges`. */
  async privileges(): Promise<string> {
    const login = this.#loggedIn();
    const privileges = await login.privileges();
    this.#gone.signal.throwIfAborted();
    this.backend.connections?.noteUse(this.#socket, login.credentials.user);
    return privileges;
  }

  async checkedSession(): Promise<Session> {
    await this.privileges();
    return this.session();
  }

  checkLength(statementBytes: number): void {
    if (statementBytes > this.#statementLimit.bytes) throw this.#statementLimit.exceeded();
  }

  async run(statement: Buffer, requestId?: bigint): Promise<RowsAffected | Query> {
    this.checkLength(statement.length);
    this.#log(statement, requestId);
    const started = performance.now();
    const query = new AbortController();
    // As in the store, a flood of queries must not shut writes out.
    const isWrite = scannedKindOf(statement) !== undefined;
    const giveBack = isWrite ? undefined : this.#shares.takeQuery(this, this.#loggedIn().accountId);
    let cursor: Cursor | undefined;
    this.#starting.add(query);
    try {
      const session = this.session();
      const permit = new Permit(statement, session, await this.privileges());
      const outcome = await this.#runner.run(statement, { ...session, signal: query.signal });
      if (outcome.kind === 'affected') {
        await this.#followUse(statement);
        return outcome;
      }
      cursor = await this.#open(outcome, query);
      return { kind: 'rows', columns: outcome.columns, precision: outcome.precision, cursor, permit };
    } finally {
      this.#starting.delete(query);
      if (cursor === undefined) giveBack?.();
      else void cursor.ended.then(giveBack);
      const ms = Math.round(performance.now() - started);
      if (isSlow(ms, this.options)) logSlowStatement(statement, { ...this.#details(requestId), ms }, this.options);
    }
  }

  /** Gives a query's rows an id to be fetched by. */
  async keep(query: Query): Promise<number> {
    try {
      return this.results.add(query);
    } catch (error) {
      await query.cursor.close();
      throw error;
    }
  }

  /** Takes a turn on a result. One that the user may no longer read is freed. */
  useResult<Result>(id: number, work: (query: Query) => Result | Promise<Result>): Promise<Result> {
    return this.results.use(id, async (query) => {
      try {
        await query.permit.check(await this.privileges(), this.#runner);
      } catch (error) {
        if (!isTemporary(error)) await this.freeResult(id);
        throw error;
      }
      return work(query);
    });
  }

  async freeResult(id: number): Promise<void> {
    await this.results.remove(id)?.cursor.close();
  }

  /** Cancels what is running, and frees every result and statement. */
  async close(): Promise<void> {
    const reason = new SqlError('queryKilled', 'the client disconnected');
    for (const controller of [this.#gone, ...this.#starting]) controller.abort(reason);
    const held = [...this.results.removeAll().map(({ cursor }) => cursor), ...this.statements.removeAll()];
    await Promise.allSettled(held.map((item) => item.close()));
  }

  #loggedIn(): Login {
    if (this.#login === undefined) throw malformed('server not connected');
    return this.#login;
  }

  async #open(result: ResultSet, query: AbortController): Promise<Cursor> {
    const cursor = await Cursor.open(result, query);
    if (this.#gone.signal.aborted) await cursor.close();
    this.#gone.signal.throwIfAborted();
    return cursor;
  }

  #sessionOf(credentials: Credentials): Session {
    const { database, zone } = this;
    return { credentials, database, zone, clientAddress: this.#socket.remoteAddress ?? '', signal: this.#gone.signal };
  }

  /** The backend keeps no sessions: it only checks that the database may be used. */
  async #followUse(statement: Buffer): Promise<void> {
    if (!STARTS_WITH_USE.test(statement.toString('latin1', 0, OPENING_BYTES))) return;
    const use = await parseStatement(statement.toString());
    if (use.kind === 'use') this.database = use.database.name;
  }

  #log(statement: Buffer, requestId: bigint | undefined): void {
    if (this.options.logDetail !== 'statements') return;
    this.options.log.debug({ ...this.#details(requestId), statement: loggableStatement(statement) }, 'Statement');
  }

  #details(requestId: bigint | undefined): object {
    return { req_id: requestId?.toString(), route: '/ws', user: this.user, client: this.#socket.remoteAddress };
  }
}
