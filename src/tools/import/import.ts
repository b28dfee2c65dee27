import type { Client, DatabaseDescription } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import { SqlError } from '../../core/errors.js';
import type { TableDescription } from '../../core/table-description.js';
import { FRACTION_DIGITS, type Precision } from '../../core/time/precision.js';
import { spellType } from '../../core/types.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { startOf } from '../encoding.js';
import { ToolFailure } from '../failure.js';
import { type Format, formatOfName } from '../formats.js';
import { counted, type Reporter } from '../progress.js';
import { type TableName, tableNameIn } from '../table-name.js';
import { WriteQueue } from '../write-queue.js';
import { openCsv } from './csv.js';
import { FileColumn } from './file-column.js';
import { openJsonLines } from './json-lines.js';
import { type Binding, type Mapping, mappingOfNewTable, mappingOnto } from './mapping.js';
import type { ImportOptions } from './options.js';
import { openParquet } from './parquet.js';
import type { Source } from './source.js';
import { surveyOf } from './survey.js';
import { type Destination, Writes } from './writes.js';

/** Files are mostly history, which the usual KEEP of ten years would refuse or soon expire. */
const KEEP_DAYS = 36_500;

/** Reads the file three times: to learn how it spells its values, to check them all, and only then to write. */
export async function importFile(
  client: Client,
  path: string,
  options: ImportOptions,
  reporter: Reporter,
): Promise<void> {
  const name = tableNameIn(options.into, client);
  const database = await client.describeDatabase(name.database);
  const table = database && (await writableTable(client, name));
  const source = await openSource(path, table, options);
  for (const notice of source.notices) reporter.say(notice);

  const file = await columnsOf(source, options, reporter);
  const mapping = table ? mappingOnto(table, file, options) : mappingOfNewTable(file, source.schema, options);
  const destination = {
    ...name,
    ...(database ?? newDatabaseFor(source, mapping)),
    mapping,
    isNew: table === undefined,
  };
  const writes = new Writes(destination, options);
  let rowCount = 0;
  await reporter.during('Checking', source.size, async (advance) => {
    for await (const { rows } of writes.of(source.records(advance))) rowCount += rows.rowCount;
  });

  if (rowCount === 0 && table === undefined && source.schema === undefined) {
    throw new ToolFailure('the file has no rows to learn the types of a new table from');
  }

  const creations = [database ? [] : databaseCreation(destination), table ? [] : tableCreation(destination)].flat();
  for (const statement of creations) {
    await client.execute(statement);
    reporter.say(statement);
  }
  const before = await client.countRows(name.database, name.table);
  await store(client, writes, source, reporter);
  const repeated = rowCount - ((await client.countRows(name.database, name.table)) - before);
  reporter.say(`Imported ${counted(rowCount, 'row')} into ${name.database}.${name.table}`);
  if (repeated > 0)
    reporter.say(`${counted(repeated, 'row')} had the time of an earlier row of the same table, and replaced it.`);
}

/** A subtable is described with its tags, but takes rows as a normal table does. */
async function writableTable(client: Client, { database, table }: TableName): Promise<TableDescription | undefined> {
  const description = await client.describeTable(database, table);
  return description && ((await client.isSupertable(database, table)) ? description : { ...description, tags: [] });
}

async function openSource(path: string, table: TableDescription | undefined, options: ImportOptions): Promise<Source> {
  const format = options.format ?? formatOfContent(await startOf(path)) ?? formatOfName(path);
  if (format === 'parquet') return openParquet(path);
  if (format === 'jsonl') return openJsonLines(path, options);
  const knownNames = [...(table?.columns ?? []), ...(table?.tags ?? [])].map((field) => field.name);
  return openCsv(path, knownNames, options);
}

function formatOfContent(start: Buffer): Format | undefined {
  const magic = start.toString('hex', 0, 4);
  if (/^(504b0304|d0cf11e0)/.test(magic))
    throw new ToolFailure('the file is a workbook or a ZIP archive; save or unpack it as CSV');
  if (magic.startsWith('1f8b'))
    throw new ToolFailure('the file is gzipped; pipe it in, as in: gunzip -c FILE | tidegate import -');
  const text = start.toString('utf8', 0, 256);
  if (text.startsWith('PAR1')) return 'parquet';
  return /^\s*(\[\s*)?\{\s*"/.test(text) ? 'jsonl' : undefined;
}

async function columnsOf(source: Source, options: ImportOptions, reporter: Reporter): Promise<FileColumn[]> {
  if (source.fields.length === 0) throw new ToolFailure('the file is empty');
  const surveys = await reporter.during('Reading', source.size, (advance) => surveyOf(source, advance));
  const columns = surveys.map((_, index) => new FileColumn(index, source, surveys, options));
  const { tags = [], skip = [], text = [], timeColumn = [] } = options;
  const unknown = [tags, skip, text, timeColumn]
    .flat()
    .find((name) => !columns.some((column) => column.isAmong([name])));
  if (unknown !== undefined) {
    throw new ToolFailure(`the file has no column ${unknown}; it has ${columns.map(({ name }) => name).join(', ')}`);
  }
  const guarded = options.spreadsheet ? undefined : columns.find(({ survey }) => survey.firstGuarded);
  if (guarded?.survey.firstGuarded !== undefined) {
    const place = guarded.placeOf(guarded.survey.firstGuarded.line);
    reporter.say(`The apostrophe before a formula is kept, as in ${place}. If an export added it, give --spreadsheet.`);
  }
  return columns.filter((column) => !column.isAmong(skip));
}

function newDatabaseFor({ schema }: Source, { columns, tags }: Mapping): DatabaseDescription {
  const times = [...columns, ...tags].filter(({ type }) => type.name === 'TIMESTAMP');
  const finer = (a: Precision, b: Precision): Precision => (FRACTION_DIGITS[a] > FRACTION_DIGITS[b] ? a : b);
  const precision = times.map(({ from }) => from.precision()).reduce(finer, schema?.precision ?? 'ms');
  return { precision, keepMinutes: KEEP_DAYS * 24 * 60 };
}

function databaseCreation({ database, precision }: Destination): string {
  return `CREATE DATABASE IF NOT EXISTS ${quoteName(database)} PRECISION ${quoteString(precision)} KEEP ${KEEP_DAYS}`;
}

function tableCreation({ database, table, mapping: { columns, tags, keyLength } }: Destination): string {
  const definitionOf = ({ name, type }: Binding): string => `${quoteName(name)} ${spellType(type)}`;
  const definitions = columns.map(
    (column, index) => definitionOf(column) + (index > 0 && index < keyLength ? ' PRIMARY KEY' : ''),
  );
  const head = `${qualifiedName(database, table)} (${definitions.join(', ')})`;
  return tags.length === 0
    ? `CREATE TABLE ${head}`
    : `CREATE STABLE ${head} TAGS (${tags.map(definitionOf).join(', ')})`;
}

/** One write at a time, since of two rows with one key the later must win. */
async function store(client: Client, writes: Writes, source: Source, reporter: Reporter): Promise<void> {
  const queue = new WriteQueue(1);
  let stored = 0;
  try {
    await reporter.during('Writing', source.size, async (advance) => {
      for await (const write of writes.of(source.records(advance))) {
        await queue.add(() => client.write([write]).then(() => (stored += write.rows.rowCount)));
      }
      await queue.drain();
    });
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new ToolFailure(
      `${error.message}\nThe first ${counted(stored, 'row')} went in. Importing them again does no harm.`,
    );
  }
}
