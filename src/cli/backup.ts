import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Log } from '../core/log.js';
import { backUp } from '../engine/storage/backup/back-up.js';
import type { BackupIndex, CopiedFile } from '../engine/storage/backup/index-file.js';
import { restore } from '../engine/storage/backup/restore.js';
import { dataDirOf, withDataDir } from './data-dir-flag.js';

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
    .argument('<folder>', 'a new or empty folder, or one with an earlier backup, which is brought up to date')
    .addHelpText('after', BACKUP_EXAMPLES);
  return withDataDir(command).action(async (folder: string) => {
    const dataDir = dataDirOf(command);
    const backup = await backUp(dataDir, folder, PROBLEMS_ONLY);
    report(backup, `Backed up ${dataDir} to ${resolve(folder)}`);
    if (backup.copied.length < backup.files.length) console.log(`New since the last backup: ${sizeOf(backup.copied)}`);
  });
}

export function restoreCommand(): Command {
  const command = new Command('restore')
    .description('check a backup, and fill a new or empty dataDir from it')
    .argument('<folder>', 'a folder that `tidegate backup` made')
    .addHelpText('after', RESTORE_EXAMPLES);
  return withDataDir(command).action(async (folder: string) => {
    const dataDir = dataDirOf(command);
    report(await restore(folder, dataDir), `Restored ${resolve(folder)} to ${dataDir}`);
  });
}

function sizeOf(files: readonly CopiedFile[]): string {
  const megabytes = files.reduce((total, file) => total + file.size, 0) / BYTES_PER_MB;
  return `${files.length} files, ${megabytes.toFixed(1)} MB`;
}

function report({ files, takenAt, damaged, kept, flawed }: BackupIndex, done: string): void {
  console.log(`${done}: ${sizeOf(files)}, as of ${takenAt}`);
  const problems = [
    ...damaged.map((database) => `database ${database} was damaged, and is not in the backup`),
    ...kept.map((copy) => `database ${copy.database} was damaged, and the backup has it as of ${copy.takenAt}`),
    ...flawed.map((database) => `database ${database} has damaged rows in the backup too: see \`tidegate check\``),
  ];
  for (const problem of problems) console.error(`tidegate: ${problem}`);
  if (problems.length > 0) process.exitCode = 1;
}
