import fs from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import duckdb from '@duckdb/node-bindings';
import type { Batch } from '../../core/batch.js';
import { Slots, type Stage } from '../../core/slots.js';
import type { DataType } from '../../core/types.js';
import { UnderWay } from '../../core/under-way.js';
import { Connection, type Reuse } from './connection.js';
import { queryKilled } from './failures.js';
import type { HostFunction } from './host-function.js';
import { registerFunction } from './register-function.js';
import { type Sql, sql } from './sql.js';
import { registerSuppliedRows } from './supplied-rows.js';

export interface DuckDbOptions {
  /** The only folder whose files DuckDB touches. */
  readonly spillFolder: string;
  /** For all running statements together. Past it, sorts, groups and joins spill to disk. */
  readonly maxMemoryMB?: number;
  readonly threads?: number;
  readonly hostFunctions: readonly HostFunction[];
}

const MIB = 1024 * 1024;
const MB_PER_THREAD = 256;
const MIN_DEFAULT_MB = 1024;
const MAX_IDLE_CONNECTIONS = 16;
const SPILLED_FILE = /^duckdb_temp_/;

/** Each call into DuckDB occupies a thread of libuv. Users' queries leave these free for flushes, files and gzip. */
const RESERVED_THREADS = 2;
const LIBUV_THREADS = Number(process.env.UV_THREADPOOL_SIZE) || 4;
const QUERY_SLOTS = Math.max(1, LIBUV_THREADS - RESERVED_THREADS);

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  allocator_background_threads: 'true',
};

/** The process's SQL engine. It holds no data: each statement is supplied with its rows. */
export class DuckDb {
  /** What a user's query must hold while it computes. */
  private readonly querySlots = new Slots(QUERY_SLOTS);
  /** However many queries wait for endless loops of Lua, half of the slots are left to the others. */
  private readonly sleeperSlots = new Slots(Math.max(2, Math.floor(QUERY_SLOTS / 2)));
  private readonly idle: Connection[] = [];
  private readonly busy = new UnderWay();
  private readonly onRelease = new Map<Connection, () => void>();
  private isClosing = false;

  private constructor(
    private readonly database: duckdb.Database,
    readonly bytesPerThread: number,
  ) {}

  static async open(options: DuckDbOptions): Promise<DuckDb> {
    const { spillFolder, threads = availableParallelism(), maxMemoryMB = defaultMemoryMB(threads) } = options;
    await removeSpilled(spillFolder);
    const config = duckdb.create_config();
    const settings = { ...SETTINGS, temp_directory: spillFolder, memory_limit: `${maxMemoryMB * MIB}B`, threads };
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, String(value));
    const database = await duckdb.open(':memory:', config);
    const connection = await duckdb.connect(database);
    registerSuppliedRows(connection);
    for (const host of options.hostFunctions) registerFunction(connection, host);
    await duckdb.query(
      connection,
      sql`SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian';
        SET enable_external_access = false; SET lock_configuration = true`,
    );
    duckdb.disconnect_sync(connection);
    return new DuckDb(database, (maxMemoryMB * MIB) / threads);
  }

  /** Runs a step of the user's statement that the connection has prepared, once there is a slot for it. */
  inSlot<Result>(connection: Connection, step: () => Promise<Result>, stage: Stage = 'begin'): Promise<Result> {
    const run = (): Promise<Result> => this.querySlots.run(step, stage);
    return connection.sleeps ? this.sleeperSlots.run(run) : run();
  }

  /** A connection with the statement prepared. It must be released. */
  async prepare(statement: Sql, parameters: readonly string[] = []): Promise<Connection> {
    const connection = await this.connect();
    try {
      await connection.prepare(statement, parameters);
      return connection;
    } catch (error) {
      void this.release(connection);
      throw error;
    }
  }

  async release(connection: Connection): Promise<void> {
    const isReusable = await connection.reset();
    if (isReusable && this.idle.length < MAX_IDLE_CONNECTIONS) this.idle.push(connection);
    else connection.close();
    this.onRelease.get(connection)?.();
    this.onRelease.delete(connection);
  }

  /** A short answer in one call, where a stream takes five. */
  readWhole(statement: Sql, types: readonly DataType[], signal: AbortSignal, reuse?: Reuse): Promise<Batch[]> {
    return this.querySlots.run(async () => {
      const connection = await this.connect();
      try {
        return await connection.unlessAborted(signal, () => connection.readWhole(statement, types, reuse));
      } finally {
        await this.release(connection);
      }
    });
  }

  /** Waits for the statements that have begun. */
  async close(): Promise<void> {
    this.isClosing = true;
    while (!this.busy.isIdle) await this.busy.pass();
    for (const connection of this.idle.splice(0)) connection.close();
    duckdb.close_sync(this.database);
  }

  private async connect(): Promise<Connection> {
    if (this.isClosing) throw queryKilled();
    const connection = this.idle.pop() ?? new Connection(await this.busy.add(duckdb.connect(this.database)));
    void this.busy.add(new Promise<void>((resolve) => this.onRelease.set(connection, resolve)));
    return connection;
  }
}

function defaultMemoryMB(threads: number): number {
  const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.min(Math.max(MIN_DEFAULT_MB, MB_PER_THREAD * threads), Math.floor(machineBytes / MIB / 4));
}

/** What a crash left. Anything else in the folder is somebody's own. */
async function removeSpilled(folder: string): Promise<void> {
  for (const name of fs.existsSync(folder) ? await fs.promises.readdir(folder) : []) {
    if (SPILLED_FILE.test(name)) await fs.promises.rm(join(folder, name));
  }
}
