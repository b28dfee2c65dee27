import fs from 'node:fs';
import { totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import type { Log } from '../../core/log.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { DuckDb } from '../duckdb/instance.js';
import { checkFormat, SPILL_FOLDER, writeFormat } from './data-folder.js';
import { remove } from './disk.js';
import { FolderStore } from './folder-store.js';
import { recover } from './recover.js';
import { StartingQueries } from './starting-queries.js';
import type { Store } from './store.js';

export interface StoreOptions {
  readonly dataDir: string;
  readonly log: Log;
  readonly hostFunctions: readonly HostFunction[];
  /** For DuckDB's cache and all running queries together. Past it, sorts, groups and joins spill to disk. */
  readonly memoryLimitBytes?: number;
  readonly threads?: number;
}

export async function openStore(options: StoreOptions): Promise<Store> {
  const { log, hostFunctions, threads } = options;
  const dataDir = resolve(options.dataDir);
  const hasData = await checkFormat(dataDir);
  await fs.promises.mkdir(dataDir, { recursive: true });
  if (!hasData) await writeFormat(dataDir);

  const spillFolder = join(dataDir, SPILL_FOLDER);
  await remove(spillFolder);
  const memoryLimitBytes = options.memoryLimitBytes ?? defaultMemoryLimit();
  const duck = await DuckDb.open({ folder: dataDir, spillFolder, memoryLimitBytes, threads, hostFunctions });
  const surroundings = { duck, startingQueries: new StartingQueries(), log };
  return new FolderStore(dataDir, surroundings, await recover(dataDir, surroundings));
}

function defaultMemoryLimit(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 4);
}
