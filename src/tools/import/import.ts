import type { Client } from '../../client/client.js';
import type { TableWrite } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { TableDescription } from '../../core/table-description.js';
import { ToolFailure } from '../failure.js';
import { counted, type Reporter } from '../progress.js';
import { type TableName, tableNameIn } from '../table-name.js';
import { WriteQueue } from '../write-queue.js';
import { databaseCreation, newDatabaseFor, tableCreation } from './creation.js';
import { FileColumn } from './file-column.js';
import { mappingOfNewTable, mappingOnto } from './mapping.js';
import { openSource } from './open-source.js';
import type { ImportOptions } from './options.js';
import type { Source } from './source.js';
import { countSubtables, createSubtables } from './subtables.js';
import { surveyOf } from './survey.js';
import { Writes } from './writes.js';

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

  if (mapping.columns.length === 0) {
    const before = await countSubtables(client, name);
    await store((write) => createSubtables(client, write), writes, source, reporter);
    const added = (await countSubtables(client, name)) - before;
    reporter.say(`Created ${counted(added, 'subtable')} of ${name.database}.${name.table}`);
    if (added < rowCount)
      reporter.say(`${counted(rowCount - added, 'row')} named one that existed, and it kept its tags.`);
    return;
  }

  const creations: string[] = [];
  if (database === undefined) creations.push(databaseCreation(destination));
  if (table === undefined) creations.push(tableCreation(destination));
  for (const statement of creations) {
    await client.execute(statement);
    reporter.say(statement);
  }
  const before = await client.countRows(name.database, name.table);
  await store((write) => client.write([write]), writes, source, reporter);
  const added = (await client.countRows(name.database, name.table)) - before;
  const repeated = rowCount - added;
  reporter.say(`Imported ${counted(rowCount, 'row')} into ${name.database}.${name.table}`);
  if (repeated > 0) {
    reporter.say(`${counted(repeated, 'row')} had the time of an earlier row of the same table, and replaced it.`);
  }
}

/** A subtable is described with its tags, but takes rows as a normal table does. */
async function writableTable(client: Client, { database, table }: TableName): Promise<TableDescription | undefined> {
  const description = await client.describeTable(database, table);
  if (description === undefined) return undefined;
  return (await client.isSupertable(database, table)) ? description : { ...description, tags: [] };
}

async function columnsOf(source: Source, options: ImportOptions, reporter: Reporter): Promise<FileColumn[]> {
  if (source.fields.length === 0) throw new ToolFailure('the file is empty');
  const surveys = await reporter.during('Reading', source.size, (advance) => surveyOf(source, advance));
  const columns = surveys.map((_, index) => new FileColumn(index, source, surveys, options));
  const { tags = [], skip = [], text = [], timeColumn = [] } = options;
  const namedInFlags = [tags, skip, text, timeColumn].flat();
  const unknown = namedInFlags.find((name) => !columns.some((column) => column.isAmong([name])));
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

/** One write at a time, since of two rows with one key the later must win. */
async function store(
  send: (write: TableWrite) => Promise<unknown>,
  writes: Writes,
  source: Source,
  reporter: Reporter,
): Promise<void> {
  const queue = new WriteQueue(1);
  let stored = 0;
  try {
    await reporter.during('Writing', source.size, async (advance) => {
      for await (const write of writes.of(source.records(advance))) {
        await queue.add(async () => {
          await send(write);
          stored += write.rows.rowCount;
        });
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
