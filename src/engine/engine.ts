import { isUtf8 } from 'node:buffer';
import { resolve } from 'node:path';
import type { Account, Backend, Credentials, Outcome, Session, TableWrite, WriteListener } from '../core/backend.js';
import { Connections } from '../core/connections.js';
import { SqlError, withPosition } from '../core/errors.js';
import { Followers } from '../core/followers.js';
import { gauge, type Metric } from '../core/metrics.js';
import { parseStatement } from '../sql/parse/statement.js';
import { schemaStatementsIn } from '../sql/schema-script.js';
import { Permissions } from './access/permissions.js';
import type { User } from './access/user.js';
import { Users } from './access/users.js';
import { DuckDb } from './duckdb/instance.js';
import { insertQuery, isScannedStatement, runScannedStatement, writeTables } from './insert/index.js';
import { luaHostFunctions } from './lua/calls.js';
import { StoredFunctions } from './lua/stored-functions.js';
import { Workers } from './lua/workers.js';
import type { EngineOptions } from './options.js';
import { HOST_FUNCTIONS, shortcutMetric } from './query/index.js';
import { UserRelations } from './relations.js';
import { RunningQueries } from './running-queries.js';
import type { AdminContext } from './statements/context.js';
import { runInOrder } from './statements/in-order.js';
import { runStatement, touchesRows } from './statements/run.js';
import { SPILL_FOLDER } from './storage/folder/data-folder.js';
import { openStore } from './storage/open.js';
import type { Store } from './storage/store.js';
import { isSystemDatabase, SYSTEM_DATABASES } from './system/databases.js';
import { GEOMETRY_TAG_TEXT } from './system/subtables.js';
import { announceWrites } from './written-rows.js';

/** TDengine's limit. A protocol may set a lower one. */
const MAX_STATEMENT_BYTES = 1024 * 1024;

/** Opens the embedded backend on its data folder. */
export async function openEngine(options: EngineOptions): Promise<Backend> {
  const { dataDir, log, maxMemoryMB, httpMaxThreads: threads } = options;
  const luaWorkers = new Workers(options);
  const store = await openStore({ dataDir, log });
  let duck: DuckDb | undefined;
  try {
    duck = await DuckDb.open({
      spillFolder: resolve(dataDir, SPILL_FOLDER),
      maxMemoryMB,
      threads,
      hostFunctions: [...HOST_FUNCTIONS, GEOMETRY_TAG_TEXT, ...luaHostFunctions(luaWorkers)],
    });
    const functions = await StoredFunctions.open(dataDir, luaWorkers);
    return new Engine(store, duck, await Users.open(dataDir, options.rootPassword), functions, options);
  } catch (error) {
    await duck?.close();
    await store.close();
    throw error;
  }
}

class Engine implements Backend {
  readonly hasExtendedSql = true;
  readonly connections = new Connections();
  readonly #followers = new Followers();
  readonly #store: Store;
  readonly #duck: DuckDb;
  readonly #users: Users;
  readonly #functions: StoredFunctions;
  readonly #options: EngineOptions;
  readonly #queries: RunningQueries;
  readonly #startedAt = Date.now();

  constructor(store: Store, duck: DuckDb, users: Users, functions: StoredFunctions, options: EngineOptions) {
    this.#store = store;
    this.#duck = duck;
    this.#users = users;
    this.#functions = functions;
    this.#options = options;
    this.#queries = new RunningQueries(options);
    store.afterCommit((changes) => announceWrites(changes, store.catalog, this.#followers));
  }

  async authenticate(credentials: Credentials): Promise<void> {
    await this.#users.authenticate(credentials);
  }

  accountOf(credentials: Credentials): Promise<Account> {
    return this.#users.accountOf(credentials);
  }

  async run(bytes: Buffer, session: Session): Promise<Outcome> {
    // A session may outlive its user or its password.
    const user = await this.#users.authenticate(session.credentials);
    if (bytes.length > MAX_STATEMENT_BYTES) {
      const message = `a statement has at most ${MAX_STATEMENT_BYTES} bytes, and this one has ${bytes.length}`;
      throw new SqlError('statementTooLong', `${message}; send it in parts`);
    }
    const statements = schemaStatementsIn(bytes);
    if (statements !== undefined) return runInOrder(statements, (text) => this.run(Buffer.from(text), session));
    return isScannedStatement(bytes) ? this.#scanAndRun(bytes, user, session) : this.#parseAndRun(bytes, user, session);
  }

  async write(writes: readonly TableWrite[], session: Session): Promise<number> {
    const user = await this.#users.authenticate(session.credentials);
    return writeTables(writes, this.#contextOf(user, session, session.signal));
  }

  follow(database: string, listener: WriteListener): () => void {
    return this.#followers.add(database, listener);
  }

  async metrics(): Promise<Metric[]> {
    const help = 'Queries that are running or waiting; maxQueries bounds them.';
    return [
      gauge('tidegate_queries_running', help, this.#queries.all().length),
      shortcutMetric(),
      ...(await this.#store.metrics()),
    ];
  }

  async close(): Promise<void> {
    await this.#users.close();
    await this.#functions.close();
    await this.#duck.close();
    await this.#store.close();
  }

  async #scanAndRun(bytes: Buffer, user: User, session: Session): Promise<Outcome> {
    session.signal.throwIfAborted();
    const scanned = await runScannedStatement(bytes, this.#contextOf(user, session, session.signal));
    if (typeof scanned === 'number') return { kind: 'affected', rowCount: scanned };
    return this.#queries.run({ user, session, statement: bytes }, async (signal) => {
      return { kind: 'affected', rowCount: await insertQuery(scanned, bytes, this.#contextOf(user, session, signal)) };
    });
  }

  async #parseAndRun(bytes: Buffer, user: User, session: Session): Promise<Outcome> {
    if (!isUtf8(bytes)) throw new SqlError('syntax', 'the statement is not valid UTF-8');
    const text = bytes.toString();
    try {
      const statement = await parseStatement(text, session.signal);
      const run = (signal: AbortSignal): Promise<Outcome> => {
        return runStatement(statement, { ...this.#contextOf(user, session, signal), text });
      };
      if (!touchesRows(statement)) return await run(session.signal);
      this.#queries.requireRoom(user);
      return await this.#queries.run({ user, session, statement: bytes }, run);
    } catch (error) {
      throw withPosition(error, text);
    }
  }

  #contextOf(user: User, session: Session, signal: AbortSignal): Omit<AdminContext, 'text'> {
    const state = {
      store: this.#store,
      duck: this.#duck,
      users: this.#users,
      functions: this.#functions,
      queries: this.#queries,
      connections: this.connections,
      options: this.#options,
      startedAt: this.#startedAt,
      systemDatabases: SYSTEM_DATABASES,
      permissions: new Permissions(user, this.#store.catalog),
    };
    const database = this.#existingDatabase(session.database);
    const relations = new UserRelations(state, database);
    return Object.assign(state, { session: { ...session, database, signal }, relations });
  }

  /** As in TDengine, a session whose database does not exist has none. A URL may spell one in capitals. */
  #existingDatabase(name: string | undefined): string | undefined {
    if (name === undefined) return undefined;
    const exists = (spelling: string): boolean => {
      return this.#store.catalog.database(spelling) !== undefined || isSystemDatabase(spelling);
    };
    return [name, name.toLowerCase()].find(exists);
  }
}
