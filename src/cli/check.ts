import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Fault } from '../engine/storage/check/database.js';
import { checkFolder } from '../engine/storage/check/index.js';
import { dataDirOf, withDataDir } from './data-dir-flag.js';

const EXAMPLES = `
Examples:
  tidegate check --data-dir /var/lib/tidegate
  tidegate check /backups/monday`;

export function checkCommand(): Command {
  const command = new Command('check')
    .description('read every checksum of dataDir or of a backup, while the server runs or not')
    .argument('[folder]', 'a data folder or a backup (default: dataDir)')
    .addHelpText('after', EXAMPLES);
  return withDataDir(command).action(async (named: string | undefined) => {
    const folder = named === undefined ? dataDirOf(command) : resolve(named);
    const { fileCount, faults } = await checkFolder(folder);
    for (const fault of faults) console.log(lineOf(fault));
    const found = faults.length === 1 ? '1 fault' : `${faults.length || 'no'} faults`;
    console.log(`Checked ${fileCount} files of ${folder}: ${found}`);
    if (faults.length > 0) process.exitCode = 1;
  });
}

function lineOf({ database, table, problem }: Fault): string {
  if (database === undefined) return problem;
  return table === undefined ? `Database ${database}: ${problem}` : `Database ${database}, table ${table}: ${problem}`;
}
