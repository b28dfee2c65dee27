import duckdb from '@duckdb/node-bindings';
import type { Batch } from '../../core/batch.js';
import { Slots, type Stage } from '../../core/slots.js';
import type { DataType } from '../../core/types.js';
import { trimBlockCache } from './block-cache.js';
import { Connection } from './connection.js';
import { queryKilled } from './failures.js';
import type { HostFunction } from './host-function.js';
import { registerFunction } from './register-function.js';
import { type Sql, sql, text } from './sql.js';
import { registerSuppliedRows } from './supplied-rows.js';

export interface DuckDbOptions {
  /** The only folder whose files DuckDB may touch. */
  readonly folder: string;
  readonly spillFolder: string;
  readonly memoryLimitBytes: number;
  readonly threads: number;
  readonly hostFunctions: readonly HostFunction[];
}

const MAX_IDLE_CONNECTIONS = 16;

/** Each call into DuckDB occupies a thread of libuv. Users' queries leave these free for flushes, files and gzip. */
const RESERVED_THREADS = 2;
const LIBUV_THREADS = Number(process.env.UV_THREADPOOL_SIZE) || 4;
const QUERY_SLOTS = Math.max(1, LIBUV_THREADS - RESERVED_THREADS);

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  // The store checkpoints when it suits, so that no commit has to wait for one.
  checkpoint_threshold: '1TB',
  allocator_background_threads: 'true',
};

/** Lets DuckDB run an INSERT on all its threads, each of which fills row groups of its own. */
export function inAnyOrder(insert: Sql): Sql {
  return sql`SET SESSION preserve_insertion_order = false; ${insert}; RESET SESSION preserve_insertion_order`;
}

/** The process's DuckDB: it holds no data itself, and the databases' files are attached to it. */
export class DuckDb {
  /** What a user's query must hold while it computes. */
  readonly querySlots = new Slots(QUERY_SLOTS);
  /** However many queries wait for endless loops of Lua, half of the slots are left to the others. */
  private readonly sleeperSlots = new Slots(Math.max(2, Math.floor(QUERY_SLOTS / 2)));
  private readonly idle: Connection[] = [];
  /** Idle too, but in no transaction. */
  private readonly readers: Connection[] = [];
  private readonly busy = new Set<Connection>();
  private readonly releaseListeners = new Map<Connection, (() => void)[]>();
  private attachments = 0;
  private isClosing = false;
  /** No statement may start meanwhile, since it would get too little memory. */
  private trimming: Promise<unknown> | undefined;

  private constructor(
    private readonly database: duckdb.Database,
    private readonly memoryLimitBytes: number,
  ) {}

  static async open(options: DuckDbOptions): Promise<DuckDb> {
    const config = duckdb.create_config();
    const settings = { ...SETTINGS, temp_directory: options.spillFolder, memory_limit: `${options.memoryLimitBytes}B` };
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
    duckdb.set_config(config, 'threads', String(options.threads));
    const database = await duckdb.open(':memory:', config);
    const connection = await duckdb.connect(database);
    registerSuppliedRows(connection);
    for (const host of options.hostFunctions) registerFunction(connection, host);
    await duckdb.query(
      connection,
      sql`SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian';
        SET allowed_directories = [${text(options.folder)}]; SET enable_external_access = false;
        SET allowed_configs = ['preserve_insertion_order', 'memory_limit']; SET lock_configuration = true`,
    );
    duckdb.disconnect_sync(connection);
    return new DuckDb(database, options.memoryLimitBytes);
  }

  get isIdle(): boolean {
    return this.busy.size === 0;
  }

  /** Resolves once the statements and transactions that are under way now have ended, whatever starts meanwhile. */
  async pass(): Promise<void> {
    const releaseOf = (connection: Connection): Promise<void> => {
      const others = this.releaseListeners.get(connection) ?? [];
      return new Promise((resolve) => this.releaseListeners.set(connection, [...others, resolve]));
    };
    await Promise.all([...this.busy].map(releaseOf));
  }

  /** Runs a step of the user's statement that the connection has prepared, once there is a slot for it. */
  inSlot<Result>(connection: Connection, step: () => Promise<Result>, stage: Stage = 'begin'): Promise<Result> {
    const run = (): Promise<Result> => this.querySlots.run(step, stage);
    return connection.sleeps ? this.sleeperSlots.run(run) : run();
  }

  /** A name under which no database has been attached. */
  newAttachmentName(): Sql {
    return sql`d${this.attachments++}`;
  }

  /** A connection in a transaction that has not looked at any database yet. It must be released. */
  async begin(): Promise<Connection> {
    if (this.isClosing) throw queryKilled();
    let connection = this.idle.pop();
    if (connection === undefined) {
      connection = new Connection(await duckdb.connect(this.database));
      this.busy.add(connection);
      await connection.run(sql`BEGIN`);
    }
    this.busy.add(connection);
    if (this.trimming) await this.trimming;
    return connection;
  }

  /** Rolls back what the connection has not committed. */
  async release(connection: Connection, mayReuse = true): Promise<void> {
    const isReusable = (await connection.restart()) && mayReuse;
    this.noteReleased(connection);
    if (isReusable && this.idle.length < MAX_IDLE_CONNECTIONS) this.idle.push(connection);
    else connection.close();
  }

  /** A connection with the statement prepared. It must be released. */
  async prepare(statement: Sql): Promise<Connection> {
    const connection = await this.begin();
    try {
      await connection.prepare(statement);
      return connection;
    } catch (error) {
      void this.release(connection);
      throw error;
    }
  }

  /** Commits what `work` did, unless it fails. */
  async transaction<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const connection = await this.begin();
    return this.commit(connection, () => work(connection));
  }

  /** As `transaction`, on a connection that has begun. It is released. */
  async commit<Result>(connection: Connection, work: () => Promise<Result>): Promise<Result> {
    try {
      const result = await work();
      await connection.run(sql`COMMIT; BEGIN`);
      await this.release(connection);
      return result;
    } catch (error) {
      // It may have been left with other settings than a new one has.
      await this.release(connection, false);
      throw error;
    }
  }

  async run(statement: Sql): Promise<void> {
    await this.transaction((connection) => connection.run(statement));
  }

  /** A query's whole answer in one call, where a stream takes five. */
  async readWhole(statement: Sql, types: readonly DataType[], signal: AbortSignal): Promise<Batch[]> {
    const connection = this.readers.pop() ?? new Connection(await duckdb.connect(this.database));
    this.busy.add(connection);
    try {
      if (this.trimming) await this.trimming;
      return await connection.unlessAborted(signal, () => connection.readWhole(statement, types));
    } finally {
      this.readers.push(connection);
      this.noteReleased(connection);
    }
  }

  select(statement: Sql, types: readonly DataType[], onBatch: (batch: Batch) => void): Promise<void> {
    return this.transaction((connection) => connection.select(statement, types, onBatch));
  }

  /** Gives back the memory of cached blocks, unless a statement is running. To fail at that does no harm. */
  async trimCache(): Promise<void> {
    const connection = await this.begin();
    if (this.busy.size === 1) {
      this.trimming = Promise.allSettled([trimBlockCache(connection, this.memoryLimitBytes)]);
      await this.trimming;
      this.trimming = undefined;
    }
    await this.release(connection);
  }

  /** Work that goes on in the background gets no further transaction. */
  async close(): Promise<void> {
    this.isClosing = true;
    while (!this.isIdle) await this.pass();
    for (const connection of [...this.idle.splice(0), ...this.readers.splice(0)]) connection.close();
    duckdb.close_sync(this.database);
  }

  private noteReleased(connection: Connection): void {
    this.busy.delete(connection);
    for (const listener of this.releaseListeners.get(connection) ?? []) listener();
    this.releaseListeners.delete(connection);
  }
}
