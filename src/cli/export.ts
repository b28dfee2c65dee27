import { Command, Option } from 'commander';
import { type ExportOptions, exportRows } from '../tools/export/export.js';
import { FORMATS, formatOfName } from '../tools/formats.js';
import { terminalReporter } from '../tools/progress.js';
import { connected, withConnectionFlags, zoneOf } from './connection-flags.js';

const EXAMPLES = `
Examples:
  tidegate export power.meters -o meters.parquet
  tidegate export 'SELECT _wstart, avg(current) FROM power.meters INTERVAL(1h)' -o hourly.csv --spreadsheet
  tidegate export power.d1 --format jsonl | head`;

export function exportCommand(): Command {
  const command = new Command('export')
    .description('write a table or the result of a query as CSV, JSON Lines or Parquet')
    .argument('<table-or-query>', 'DATABASE.TABLE, or a SELECT')
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .addOption(new Option('--format <format>', "(default: by the file's name, or csv)").choices(FORMATS))
    .option('--spreadsheet', 'CSV for Excel and the like, in which text that starts like a formula stays text');
  return withConnectionFlags(command)
    .addHelpText('after', EXAMPLES)
    .action((what: string, flags: Partial<ExportOptions>) =>
      connected(command, async ({ client }) => {
        const format = flags.format ?? formatOfName(flags.output ?? '') ?? 'csv';
        await exportRows(client, what, { ...flags, format, zone: await zoneOf(client) }, terminalReporter);
      }),
    );
}
