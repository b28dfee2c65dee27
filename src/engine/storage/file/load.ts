import { type Batch, valueAt } from '../../../core/batch.js';
import { NORMAL_TABLE_SUBTABLE } from '../../../core/schema.js';
import { BIGINT, DOUBLE, INT, varchar } from '../../../core/types.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import { MemoryCatalog } from '../../catalog/memory-catalog.js';
import type { DuckDb } from '../../duckdb/instance.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { Contents } from '../contents.js';
import { DEFINITION_TAG } from '../family.js';
import { SUBTABLE_ID, storedName } from '../layout.js';
import { unionAll } from '../overlay-sql.js';
import { COMMENT_FIELD, CREATED_AT_FIELD, ID_FIELD, NAME_FIELD, TTL_FIELD, timeOf } from '../shapes.js';
import type { TableData } from '../table-data.js';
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
    const table = contents.addData(definition);
    table.filedDefinition = definition;
    table.subtableLimit = nextSubtableId;
    table.filedSubtableLimit = nextSubtableId;
    table.runs = runs;
    if (definition.kind === 'supertable') contents.addTable(definition as TableDefinition, table);
  }
  const tables = [...contents.tables.values()];
  for (let first = 0; first < tables.length; first += TABLES_PER_STATEMENT) {
    const some = tables.slice(first, first + TABLES_PER_STATEMENT);
    await Promise.all([readSubtables(duck, file, some, contents), readNewestTimes(duck, file, some)]);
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

// Each row of these statements starts with the place of its table among `tables`.

function readSubtables(duck: DuckDb, file: Sql, tables: readonly TableData[], contents: Contents): Promise<void> {
  const selects = tables.map(({ definition, shapes }, place) => {
    const member = definition.kind === 'normal' ? storedName(DEFINITION_TAG) : sql`NULL::VARCHAR`;
    return sql`SELECT ${place}, ${SUBTABLE_ID}, ${NAME_FIELD.name}, ${CREATED_AT_FIELD.name}::DOUBLE,
      ${TTL_FIELD.name}, ${COMMENT_FIELD.name}, ${member} FROM ${file}.${shapes.subtables.name}`;
  });
  const types = [INT, ID_FIELD.type, NAME_FIELD.type, DOUBLE, TTL_FIELD.type, COMMENT_FIELD.type, JSON_TEXT];
  return duck.select(unionAll(selects), types, (batch) => {
    for (let row = 0; row < batch.rowCount; row++) {
      const [table, id] = [tables[numberAt(batch, 0, row)], numberAt(batch, 1, row)];
      const subtable = {
        name: textAt(batch, 2, row) as string,
        createdAt: numberAt(batch, 3, row),
        ttlDays: numberAt(batch, 4, row),
        comment: textAt(batch, 5, row),
      };
      const member = textAt(batch, 6, row);
      table.subtableCount++;
      if (member === null) {
        contents.catalog.addSubtable(table.definition.id, id, subtable);
      } else {
        contents.addTable(JSON.parse(member), table);
        contents.catalog.addSubtable(id, NORMAL_TABLE_SUBTABLE, subtable);
      }
    }
  });
}

function readNewestTimes(duck: DuckDb, file: Sql, tables: readonly TableData[]): Promise<void> {
  const selects = tables.map(
    ({ shapes: { newest } }, place) =>
      sql`SELECT ${place}, ${SUBTABLE_ID}, ${timeOf(newest).name} FROM ${file}.${newest.name}`,
  );
  return duck.select(unionAll(selects), [INT, ID_FIELD.type, BIGINT], (batch) => {
    for (let row = 0; row < batch.rowCount; row++) {
      tables[numberAt(batch, 0, row)].noteFiled(numberAt(batch, 1, row), numberAt(batch, 2, row));
    }
  });
}

function numberAt(batch: Batch, column: number, row: number): number {
  return Number(valueAt(batch.columns[column], DOUBLE, row));
}

function textAt(batch: Batch, column: number, row: number): string | null {
  return valueAt(batch.columns[column], JSON_TEXT, row) as string | null;
}
