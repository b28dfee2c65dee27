import { createInterface } from 'node:readline';
import { Command, Option } from 'commander';
import { quoteName } from '../sql/names.js';
import { Prompt } from '../tools/shell/prompt.js';
import { entriesOf, scriptIn } from '../tools/shell/script.js';
import { ShellSession } from '../tools/shell/session.js';
import { type Connection, connected, withConnectionFlags, zoneOf } from './connection-flags.js';

interface ShellFlags {
  readonly statements?: string;
  readonly file?: string;
  readonly keepGoing?: boolean;
}

const EXAMPLES = `
Examples:
  tidegate shell
  tidegate shell -h db1 -u alice -p -d power
  tidegate shell -s 'SELECT count(*) FROM power.meters'
  tidegate shell -f schema.sql`;

export function shellCommand(): Command {
  const command = new Command('shell').description('run SQL on a server, Tidegate or TDengine, as the taos shell does');
  return withConnectionFlags(command)
    .option('-s, --statements <sql>', 'run these statements and leave')
    .addOption(new Option('-f, --file <file>', 'run the statements of a file and leave').conflicts('statements'))
    .option('--keep-going', 'go on with a script after a statement fails')
    .addHelpText('after', EXAMPLES)
    .action((flags: ShellFlags) => connected(command, (connection) => runShell(connection, flags)));
}

async function runShell({ client, name }: Connection, { statements, file, keepGoing }: ShellFlags): Promise<void> {
  const session = new ShellSession(client, { zone: await zoneOf(client), keepGoing });
  if (statements === undefined && file === undefined && process.stdin.isTTY) {
    const { database, credentials } = client.session;
    if (database !== undefined) await client.execute(`USE ${quoteName(database)}`);
    console.log(`Connected to ${name} as ${credentials.user}. End a statement with ; or type help.\n`);
    return new Prompt(session).run();
  }
  const lines = (): Iterable<string> | AsyncIterable<string> =>
    statements?.split('\n') ??
    createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY })[Symbol.asyncIterator]();
  const succeeded = await session.runAll(file === undefined ? entriesOf(lines()) : scriptIn(file), undefined, file);
  if (!succeeded) process.exitCode = 1;
}
