import { type Batch, valueAt } from '../../../core/batch.js';
import { BIGINT, DOUBLE, varchar } from '../../../core/types.js';
import { MemoryCatalog } from '../../catalog/memory-catalog.js';
import type { DuckDb } from '../../duckdb/instance.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { Contents } from '../contents.js';
import { SUBTABLE_ID } from '../layout.js';
import { unionAll } from '../overlay-sql.js';
import { COMMENT_FIELD, CREATED_AT_FIELD, ID_FIELD, NAME_FIELD, TTL_FIELD, timeOf } from '../shapes.js';
import { TableData } from '../table-data.js';
import { DATABASE_RECORD, type DatabaseRecord, type TableRecord } from './records.js';

/** A statement costs more than a small table does, so this many tables are read by one. */
const TABLES_PER_STATEMENT = 64;
const JSON_TEXT = varchar(0);

export interface Loaded {
  readonly contents: Contents;
  readonly sequence: number;
}

/** Reads what memory keeps of a file: definitions, names, and the time of each subtable's newest row. */
export async function load(duck: DuckDb, file: Sql): Promise<Loaded | undefined> {
  const records = await readRecords(duck, file);
  const database = records.get(DATABASE_RECORD) as DatabaseRecord | undefined;
  if (database === undefined) return undefined;
  records.delete(DATABASE_RECORD);

  const contents = new Contents(new MemoryCatalog(database.definition, database.nextTableId));
  for (const view of database.views) contents.catalog.defineView(view);
  for (const { definition, nextSubtableId, runs } of records.values() as Iterable<TableRecord>) {
    const table = new TableData(definition);
    table.filedDefinition = definition;
    table.filedSubtableLimit = nextSubtableId;
    table.runs = runs;
    contents.tables.set(definition.id, table);
    contents.catalog.defineTable(definition, nextSubtableId);
  }
  const tables = [...contents.tables.values()];
  for (let first = 0; first < tables.length; first += TABLES_PER_STATEMENT) {
    const some = tables.slice(first, first + TABLES_PER_STATEMENT);
    await Promise.all([readSubtables(duck, file, some, contents), readNewestTimes(duck, file, some, contents)]);
  }
  return { contents, sequence: database.sequence };
}

async function readRecords(duck: DuckDb, file: Sql): Promise<Map<number, unknown>> {
  const records = new Map<number, unknown>();
  await duck.select(sql`SELECT id, json FROM ${file}.records ORDER BY id`, [BIGINT, JSON_TEXT], (batch) => {
    for (let row = 0; row < batch.rowCount; row++) {
      records.set(numberAt(batch, 0, row), JSON.parse(textAt(batch, 1, row) as string));
    }
  });
  return records;
}

function readSubtables(duck: DuckDb, file: Sql, tables: readonly TableData[], { catalog }: Contents): Promise<void> {
  const selects = tables.map(
    ({ definition, shapes }) => sql`SELECT ${definition.id}::DOUBLE, ${SUBTABLE_ID}, ${NAME_FIELD.name},
      ${CREATED_AT_FIELD.name}::DOUBLE, ${TTL_FIELD.name}, ${COMMENT_FIELD.name} FROM ${file}.${shapes.subtables.name}`,
  );
  const types = [DOUBLE, ID_FIELD.type, NAME_FIELD.type, DOUBLE, TTL_FIELD.type, COMMENT_FIELD.type];
  return duck.select(unionAll(selects), types, (batch) => {
    for (let row = 0; row < batch.rowCount; row++) {
      catalog.addSubtable(numberAt(batch, 0, row), numberAt(batch, 1, row), {
        name: textAt(batch, 2, row) as string,
        createdAt: numberAt(batch, 3, row),
        ttlDays: numberAt(batch, 4, row),
        comment: textAt(batch, 5, row),
      });
    }
  });
}

function readNewestTimes(duck: DuckDb, file: Sql, tables: readonly TableData[], contents: Contents): Promise<void> {
  const selects = tables.map(
    ({ definition, shapes: { newest } }) =>
      sql`SELECT ${definition.id}::DOUBLE, ${SUBTABLE_ID}, ${timeOf(newest).name} FROM ${file}.${newest.name}`,
  );
  return duck.select(unionAll(selects), [DOUBLE, ID_FIELD.type, BIGINT], (batch) => {
    for (let row = 0; row < batch.rowCount; row++) {
      contents.table(numberAt(batch, 0, row)).noteFiled(numberAt(batch, 1, row), numberAt(batch, 2, row));
    }
  });
}

function numberAt(batch: Batch, column: number, row: number): number {
  return Number(valueAt(batch.columns[column], DOUBLE, row));
}

function textAt(batch: Batch, column: number, row: number): string | null {
  return valueAt(batch.columns[column], JSON_TEXT, row) as string | null;
}
