import type { Log } from '../../../core/log.js';
import { messageOf } from '../../../core/message-of.js';
import { loadContents } from '../database/load.js';
import { type DatabaseFolder, isDropped, listDatabaseFolders } from '../folder/data-folder.js';
import { lockFolder } from '../folder/lock.js';
import { findDatabase } from '../inspect/found-database.js';
import { FoundJournal } from '../journal/recovery.js';
import { lockOldFolder, OLD_FORMAT } from '../upgrade/old-folder.js';
import type { Hold } from './control.js';
import { type HeldFile, heldFilesOf, jsonFilesIn } from './hold.js';

/** Holds the files of a folder that no server has. It opens no store, so one of an older format stays as it is. */
export async function holdStopped(dataDir: string, format: number, log: Log): Promise<Hold> {
  const release = await (format === OLD_FORMAT ? lockOldFolder(dataDir) : lockFolder(dataDir));
  try {
    const files: HeldFile[][] = [];
    const damaged: string[] = [];
    for (const folder of await listDatabaseFolders(dataDir)) {
      if (isDropped(folder)) continue;
      try {
        files.push(await filesOfStopped(folder));
      } catch (error) {
        log.error({ database: folder.name }, `Database ${folder.name} is damaged: ${messageOf(error)}`);
        damaged.push(folder.name);
      }
    }
    files.push(jsonFilesIn(dataDir).map((path) => ({ path })));
    return { files: files.flat(), damaged, confirm: async () => {}, release };
  } catch (error) {
    release();
    throw error;
  }
}

/** Throws where a start would find the database damaged. */
async function filesOfStopped(folder: DatabaseFolder): Promise<HeldFile[]> {
  const { manifest, manifestName, oldFiles, sequence, journals } = await findDatabase(folder);
  if (manifestName !== undefined) await loadContents(folder, manifest);
  await FoundJournal.read(folder.path, sequence);
  return heldFilesOf(folder, manifest, [manifestName ?? [], oldFiles, journals].flat());
}
