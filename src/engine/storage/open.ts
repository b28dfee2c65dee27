import fs from 'node:fs';
import { resolve } from 'node:path';
import type { Log } from '../../core/log.js';
import { serveHolds } from './backup/control.js';
import { holdFiles } from './backup/hold.js';
import { Databases } from './database/databases.js';
import { recover } from './database/recover.js';
import { Shared } from './database/shared.js';
import { checkFormat, FORMAT_VERSION, writeFormat } from './folder/data-folder.js';
import { explainDisk } from './folder/disk.js';
import { lockFolder } from './folder/lock.js';
import { Store } from './store.js';

export interface StoreOptions {
  readonly dataDir: string;
  readonly log: Log;
}

export async function openStore({ log, ...options }: StoreOptions): Promise<Store> {
  const dataDir = resolve(options.dataDir);
  const format = await checkFormat(dataDir);
  await fs.promises.mkdir(dataDir, { recursive: true });
  const unlock = await lockFolder(dataDir);
  try {
    if (format !== FORMAT_VERSION) await writeFormat(dataDir);
    const shared = new Shared(log);
    const databases = new Databases(dataDir, shared, await recover(dataDir, shared, async () => {}));
    const stopHolds = await serveHolds(dataDir, async (released) => holdFiles(databases, released), log);
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => {
      stopHolds();
      return databases.close().finally(unlock);
    };
    return new Store(databases, () => {
      closed ??= close();
      return closed;
    });
  } catch (error) {
    unlock();
    throw explainDisk(error);
  }
}
