import { resolve } from 'node:path';
import { Command } from 'commander';
import { SettingsError } from '../config/settings.js';
import type { Log } from '../core/log.js';
import { backUp, type Manifest, restore } from '../engine/storage/backup/index.js';
import { settingsOf, withSettingFlags } from './setting-flags.js';

const BYTES_PER_MB = 1e6;

const printProblem = (_details: object, message: string): void => console.error(`tidegate: ${message}`);
const PROBLEMS_ONLY: Log = { debug: () => {}, info: () => {}, warn: printProblem, error: printProblem };

const BACKUP_EXAMPLES = `
Examples:
  tidegate backup /backups/monday
  tidegate backup /backups/monday --data-dir /var/lib/tidegate`;

const RESTORE_EXAMPLES = `
Examples:
  tidegate restore /backups/monday --data-dir /var/lib/tidegate`;

export function backupCommand(): Command {
  const command = new Command('backup')
    .description('copy dataDir as it is at one instant, while the server runs or not')
    .argument('<folder>', 'a new or empty folder')
    .addHelpText('after', BACKUP_EXAMPLES);
  return withDataDir(command).action(async (folder: string) => {
    const dataDir = dataDirOf(command);
    report(await explained(backUp(dataDir, folder, PROBLEMS_ONLY)), `Backed up ${dataDir} to ${resolve(folder)}`);
  });
}

export function restoreCommand(): Command {
  const command = new Command('restore')
    .description('check a backup, and fill a new or empty dataDir from it')
    .argument('<folder>', 'a folder that `tidegate backup` made')
    .addHelpText('after', RESTORE_EXAMPLES);
  return withDataDir(command).action(async (folder: string) => {
    const dataDir = dataDirOf(command);
    report(await explained(restore(folder, dataDir)), `Restored ${resolve(folder)} to ${dataDir}`);
  });
}

const withDataDir = (command: Command): Command => withSettingFlags(command, ['dataDir']);
const dataDirOf = (command: Command): string => resolve(settingsOf(command).settings.dataDir);

/** The system's own message, such as of a full disk or a missing permission, names the file. */
async function explained(work: Promise<Manifest>): Promise<Manifest> {
  try {
    return await work;
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall === undefined ? error : new SettingsError(message);
  }
}

function report({ files, takenAt, damaged }: Manifest, done: string): void {
  const megabytes = files.reduce((total, file) => total + file.size, 0) / BYTES_PER_MB;
  console.log(`${done}: ${files.length} files, ${megabytes.toFixed(1)} MB, as of ${takenAt}`);
  if (damaged.length === 0) return;
  console.error(`tidegate: these databases were damaged, and are not in the backup: ${damaged.join(', ')}`);
  process.exitCode = 1;
}
