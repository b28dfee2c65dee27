import fs from 'node:fs';
import { join, resolve } from 'node:path';
import type { Log } from '../../core/log.js';
import { serveHolds } from './backup/control.js';
import { holdFiles } from './backup/hold.js';
import { Databases } from './database/databases.js';
import { recover } from './database/recover.js';
import { Shared } from './database/shared.js';
import { checkFormat, FORMAT_VERSION, SPILL_FOLDER, writeFormat } from './folder/data-folder.js';
import { explainDisk } from './folder/disk.js';
import { lockFolder } from './folder/lock.js';
import { Store } from './store.js';
import { lockOldFolder, OLD_FORMAT } from './upgrade/old-folder.js';
import { requireUpgradable } from './upgrade/room.js';
import { upgradeDatabase } from './upgrade/upgrade.js';

export interface StoreOptions {
  readonly dataDir: string;
  readonly log: Log;
}

export async function openStore({ log, ...options }: StoreOptions): Promise<Store> {
  const dataDir = resolve(options.dataDir);
  const unlock = await claimFolder(dataDir, log);
  try {
    const shared = new Shared(log);
    const spillFolder = join(dataDir, SPILL_FOLDER);
    const recovered = await recover(dataDir, shared, (folder) => upgradeDatabase(folder, { spillFolder, log }));
    const databases = new Databases(dataDir, shared, recovered);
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

/** Locks the folder until the result is called, and marks it as of this format. One that is refused is not touched. */
async function claimFolder(dataDir: string, log: Log): Promise<() => void> {
  const format = await checkFormat(dataDir);
  // The new format is what keeps an old server out later on.
  const unlockOld = format === OLD_FORMAT ? await lockOldFolder(dataDir) : undefined;
  let unlock: (() => void) | undefined;
  try {
    if (format === OLD_FORMAT) await requireUpgradable(dataDir, log);
    await fs.promises.mkdir(dataDir, { recursive: true });
    unlock = await lockFolder(dataDir);
    if (format !== FORMAT_VERSION) await writeFormat(dataDir);
    return unlock;
  } catch (error) {
    unlock?.();
    throw explainDisk(error);
  } finally {
    unlockOld?.();
  }
}
