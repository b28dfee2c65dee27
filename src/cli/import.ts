import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Command, Option } from 'commander';
import { integer } from '../config/values.js';
import { ToolFailure } from '../tools/failure.js';
import { FORMATS } from '../tools/formats.js';
import { QUOTES } from '../tools/import/csv-dialect.js';
import { DATE_ORDERS } from '../tools/import/dates.js';
import { EPOCH_UNITS } from '../tools/import/epochs.js';
import { importFile } from '../tools/import/import.js';
import { DECIMAL_MARKS } from '../tools/import/numbers.js';
import type { ImportOptions } from '../tools/import/options.js';
import { terminalReporter } from '../tools/progress.js';
import { withScratchFile } from '../tools/scratch-file.js';
import { connected, flagOf, withConnectionFlags, zoneOf } from './connection-flags.js';

const EXAMPLES = `
The format, encoding, delimiter and spellings are found out from the file. Where it is ambiguous, the message names the
flag that settles it. Nothing is written until every value has been checked.

Examples:
  tidegate import speed.csv --into traffic.speed
  tidegate import readings.csv --into power.meters --tags site,line -z Europe/Berlin
  gunzip -c old.csv.gz | tidegate import - --into power.d1 --date-order dmy`;

const namesIn = (list: string, earlier: string[] = []): string[] => [...earlier, ...list.split(',')];

export function importCommand(): Command {
  const command = new Command('import')
    .description('load a CSV, JSON Lines or Parquet file into a table, which is created if it is missing')
    .argument('<file>', 'the file, or - for standard input')
    .requiredOption('--into <table>', 'DATABASE.TABLE')
    .option('--tags <columns>', 'make a supertable, with a subtable for each value of these columns', namesIn)
    .option('--time-column <column>', "the rows' time (default: the first column of dates)")
    .option('--skip <columns>', 'leave these columns out', namesIn)
    .option('--text <columns>', 'give these columns of a new table the type VARCHAR', namesIn)
    .addOption(new Option('--format <format>', "the file's format").choices(FORMATS))
    .option('--encoding <name>', 'such as gbk or windows-1252')
    .option('--delimiter <character>', 'what separates fields, or tab', (text) => text.replace(/^(tab|\\t)$/, '\t'))
    .option('--header-line <number>', 'the line that has the names, or 0 for none', flagOf(integer(0, 300)))
    .option('--columns <names>', "what a CSV file's columns are called, in their order", namesIn)
    .addOption(
      new Option('--quotes <kind>', 'whether single quotes enclose a text, or only double ones').choices(QUOTES),
    )
    .option('--null-as-text', 'keep a NULL without quotes as a word, in columns of text')
    .option('--errors-as-null', "take inf and a spreadsheet's errors, such as #DIV/0!, for no value")
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(DECIMAL_MARKS))
    .addOption(new Option('--date-order <order>', 'how to read 01/02/03').choices(DATE_ORDERS))
    .addOption(new Option('--epoch <unit>', 'what a time that is a number counts').choices(EPOCH_UNITS))
    .option('--truncate-times', "drop digits finer than the database's precision")
    .option('--spreadsheet', 'take off the apostrophes that export --spreadsheet puts before formulas');
  return withConnectionFlags(command)
    .addHelpText('after', EXAMPLES)
    .action((file: string, flags: Omit<ImportOptions, 'zone'>) =>
      connected(command, async ({ client }) => {
        const options = { ...flags, zone: await zoneOf(client) };
        await asRegularFile(file, (path) => importFile(client, path, options, terminalReporter));
      }),
    );
}

/** An import reads its file several times, so what comes through a pipe is saved first. */
async function asRegularFile(file: string, work: (path: string) => Promise<void>): Promise<void> {
  const stats = file === '-' ? undefined : await stat(file);
  if (stats?.isFile()) return work(file);
  if (stats?.isDirectory()) throw new ToolFailure(`${file} is a folder; import its files one by one`);
  return withScratchFile(async (path) => {
    await pipeline(file === '-' ? process.stdin : createReadStream(file), createWriteStream(path));
    await work(path);
  });
}
