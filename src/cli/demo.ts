import { Command } from 'commander';
import { ErrorCode, SqlError } from '../core/errors.js';
import { SAMPLE_DATABASE, SAMPLE_QUERIES, SAMPLE_ROW_COUNT, sampleStatements } from '../sample/meters.js';
import { quoteName } from '../sql/names.js';
import { type Connection, connected, withConnectionFlags } from './connection-flags.js';

const EXAMPLES = `
The database is \`${SAMPLE_DATABASE}\` unless -d names another. One that exists is never touched.

Examples:
  tidegate demo
  tidegate demo -h db.example.com -p -d playground`;

export function demoCommand(): Command {
  const command = new Command('demo').description('load a week of sample smart-meter readings into a new database');
  return withConnectionFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(() => connected(command, loadSample));
}

async function loadSample({ client, name }: Connection): Promise<void> {
  const database = client.session.database ?? SAMPLE_DATABASE;
  try {
    for (const statement of sampleStatements(quoteName(database), Date.now())) await client.execute(statement);
  } catch (error) {
    if (!(error instanceof SqlError && error.code === ErrorCode.databaseExists)) throw error;
    throw new SqlError(error.code, `the database ${database} exists, and is left as it is; name a new one with -d`);
  }
  console.log(`Loaded ${SAMPLE_ROW_COUNT.toLocaleString('en')} rows into ${database}.meters.`);
  console.log(`Try these in the console at ${name}, or in \`tidegate shell -d ${database}\`:`);
  for (const { title, sql } of SAMPLE_QUERIES) console.log(`\n-- ${title}\n${sql}`);
}
