import type { TableSchema } from '../../../core/schema.js';
import { BIGINT, INT, UINT, varchar } from '../../../core/types.js';
import type {
  DatabaseDefinition,
  SubtableDefinition,
  TableDefinition,
  ViewDefinition,
} from '../../catalog/definitions.js';
import type { Cells } from '../../cells/cells.js';
import { physicalType, sql } from '../../duckdb/sql.js';
import { type Field, type OldFile, storedField, textAt } from './old-file.js';

// The table `records` has the database's definition and that of each stored table, as JSON. A stored table T has
// `subtables_T` and `rows_T`. It is a supertable, or a family: normal tables that were created with the same column
// types, each as the subtable that has its own table id, and its definition as the one tag.

const DATABASE_RECORD = -1;
const SUBTABLES_PER_READ = 16_384;
const TEXT = varchar(0);

export const SUBTABLE_ID: Field = { value: sql`sid`, type: UINT };
const SUBTABLE_FIELDS: readonly Field[] = [
  SUBTABLE_ID,
  { value: sql`name`, type: TEXT },
  { value: sql`created_at`, type: BIGINT },
  { value: sql`ttl_days`, type: INT },
  { value: sql`remark`, type: TEXT },
];

export interface DatabaseRecord {
  /** The last of the journal's records that the file has. */
  readonly sequence: number;
  readonly definition: DatabaseDefinition;
  readonly nextTableId: number;
  readonly views: readonly ViewDefinition[];
}

export interface StoredTable {
  /** A supertable's is its whole definition. */
  readonly definition: TableSchema;
  readonly nextSubtableId: number;
}

/** A user's table. */
export interface OldTable {
  readonly definition: TableDefinition;
  readonly stored: StoredTable;
  /** A normal table's one subtable. */
  readonly subtable?: SubtableDefinition;
}

export interface OldCatalog extends DatabaseRecord {
  readonly stored: readonly StoredTable[];
  /** In the order of their ids. */
  readonly tables: ReadonlyMap<number, OldTable>;
}

/** Some of a stored table's subtables, in the order of their ids. */
export interface OldSubtables {
  readonly ids: Float64Array;
  readonly definitions: readonly SubtableDefinition[];
  /** In the order of the table's. */
  readonly tags: readonly Cells[];
}

/** Undefined if the file is empty, as it is until the database's first flush has succeeded. */
export async function readCatalog(file: OldFile): Promise<OldCatalog | undefined> {
  const fields = [
    { value: sql`id`, type: BIGINT },
    { value: sql`json`, type: TEXT },
  ];
  const [ids, json] = await file.read(fields, sql`FROM records ORDER BY id`);
  if (ids.numbers.length === 0) return undefined;
  if (ids.numbers[0] !== DATABASE_RECORD) throw new Error('its DuckDB file lacks the definition of the database');
  const [database, ...stored] = Array.from(ids.numbers, (_, row) => JSON.parse(textAt(json, row) as string));

  const tables: OldTable[] = [];
  for (const table of stored as StoredTable[]) {
    if (table.definition.kind === 'supertable') {
      tables.push({ definition: table.definition as TableDefinition, stored: table });
      continue;
    }
    for await (const { definitions, tags } of subtablesOf(file, table)) {
      definitions.forEach((subtable, row) => {
        tables.push({ definition: JSON.parse(textAt(tags[0], row) as string), stored: table, subtable });
      });
    }
  }
  tables.sort((a, b) => a.definition.id - b.definition.id);
  return { ...database, stored, tables: new Map(tables.map((table) => [table.definition.id, table])) };
}

export async function* subtablesOf(file: OldFile, table: StoredTable): AsyncGenerator<OldSubtables> {
  const { definition, nextSubtableId } = table;
  const fields = [...SUBTABLE_FIELDS, ...definition.tags.map(storedField)];
  for (let first = 0; first < nextSubtableId; first += SUBTABLES_PER_READ) {
    const range = sql`sid >= ${first} AND sid < ${first + SUBTABLES_PER_READ}`;
    const rows = sql`FROM subtables_${definition.id} WHERE ${range} ORDER BY sid`;
    const [{ numbers: ids }, names, createdAt, ttlDays, comments, ...tags] = await file.read(fields, rows);
    const definitions = Array.from(ids, (_, row) => ({
      name: textAt(names, row) as string,
      createdAt: createdAt.numbers[row],
      ttlDays: ttlDays.numbers[row],
      comment: textAt(comments, row),
    }));
    if (ids.length > 0) yield { ids, definitions, tags };
  }
}

/** About what it takes in format 2, which has a subtable's definition as text, and its tags in no more room. */
export async function catalogBytesOf(file: OldFile, { stored }: OldCatalog): Promise<number> {
  let bytes = 0;
  for (const { definition } of stored) {
    const rows = sql`FROM subtables_${definition.id} AS subtable`;
    bytes += await file.readNumber(sql`coalesce(sum(strlen(subtable::VARCHAR)), 0)`, rows);
  }
  return bytes;
}

/** For each of a table's columns, its place among those of the stored table. */
export function storedPlacesOf({ definition, stored }: OldTable): number[] {
  if (definition.kind === 'supertable') return definition.columns.map((_, place) => place);
  // Members share a column that has the same id and type in each, and the family's name for it starts with that id.
  const places = new Map(
    stored.definition.columns.map(({ name, type }, place) => [`${name.split(' ')[0]} ${physicalType(type)}`, place]),
  );
  return definition.columns.map(({ id, name, type }) => {
    const place = places.get(`${id} ${physicalType(type)}`);
    if (place === undefined) throw new Error(`its DuckDB file lacks column ${name} of table ${definition.name}`);
    return place;
  });
}
