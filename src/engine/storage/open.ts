import fs from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import type { Log } from '../../core/log.js';
import { Slots } from '../../core/slots.js';
import { explain } from '../duckdb/failures.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { DuckDb } from '../duckdb/instance.js';
import { serveHolds } from './backup/control.js';
import { holdFiles } from './backup/hold.js';
import { RowCache } from './cache/row-cache.js';
import { checkFormat, SPILL_FOLDER, writeFormat } from './data-folder.js';
import { Databases } from './databases.js';
import { remove } from './disk.js';
import { FolderStore } from './folder-store.js';
import { lockFolder } from './lock.js';
import { recover } from './recover.js';
import type { Store } from './store.js';
import { UnderWay } from './under-way.js';

export interface StoreOptions {
  readonly dataDir: string;
  readonly log: Log;
  readonly hostFunctions: readonly HostFunction[];
  /** For DuckDB's cache and all running queries together. Past it, sorts, groups and joins spill to disk. */
  readonly maxMemoryMB?: number;
  /** For decoded rows. There are none by default. */
  readonly rowCacheMB?: number;
  readonly threads?: number;
}

const MIB = 1024 * 1024;
// DuckDB fills what it is given with cached data, so the default is what queries need, not what the machine has.
const MB_PER_THREAD = 256;
const MIN_DEFAULT_MB = 1024;

export async function openStore(options: StoreOptions): Promise<Store> {
  const { log, hostFunctions, rowCacheMB = 0, threads = availableParallelism() } = options;
  const dataDir = resolve(options.dataDir);
  const hasData = await checkFormat(dataDir);
  await fs.promises.mkdir(dataDir, { recursive: true });
  const spillFolder = join(dataDir, SPILL_FOLDER);
  const memoryLimitBytes = (options.maxMemoryMB ?? defaultMemoryMB(threads)) * MIB;

  const duck = await DuckDb.open({ folder: dataDir, spillFolder, memoryLimitBytes, threads, hostFunctions });
  let unlock: (() => void) | undefined;
  const rowCache = new RowCache(rowCacheMB * MIB);
  const letGo = async (): Promise<void> => {
    await rowCache.close();
    await duck.close().finally(unlock);
  };
  try {
    unlock = await lockFolder(dataDir, duck);
    if (!hasData) await writeFormat(dataDir);
    await remove(spillFolder);
    const totals = { rowsWritten: 0, rowsOverwritten: 0, flushes: 0 };
    const surroundings = {
      duck,
      startingQueries: new UnderWay(),
      backups: new UnderWay(),
      merges: new Slots(1),
      rowCache,
      totals,
      log,
    };
    const databases = new Databases(dataDir, surroundings, await recover(dataDir, surroundings));
    const hold = (released: Promise<unknown>) => holdFiles(dataDir, databases, surroundings.backups, released);
    const stopHolds = await serveHolds(dataDir, hold, log);
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => {
      stopHolds();
      return databases.close().finally(letGo);
    };
    return new FolderStore(databases, surroundings, () => {
      closed ??= close();
      return closed;
    });
  } catch (error) {
    await letGo();
    throw explain(error);
  }
}

function defaultMemoryMB(threads: number): number {
  const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.min(Math.max(MIN_DEFAULT_MB, MB_PER_THREAD * threads), Math.floor(machineBytes / MIB / 4));
}
