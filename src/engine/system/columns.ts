import type { ColumnSchema } from '../../core/schema.js';
import { INT, isText, spellType, varchar } from '../../core/types.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import { declaredBytes } from '../catalog/table-rules.js';
import type { Reader } from '../compile/reader.js';
import { SUBTABLE_NAME } from '../compile/stored-names.js';
import { type Sql, sql, text } from '../duckdb/sql.js';
import type { SelectedTable } from './system-table.js';
import { isSupertable, type WantedTable, wantedSystemTables, wantedTables } from './wanted.js';

// `ins_columns` has a row for each column of each table. DuckDB makes them from lists of names and lists of columns.

/**
 * Reading a supertable's stored subtables costs DuckDB milliseconds however few they are, so up to this many are named
 * from the catalog instead. More would make the statement itself long.
 */
const MAX_NAMED_SUBTABLES = 256;

/** Tables that have the same columns. */
interface AlikeTables {
  readonly names: readonly string[];
  readonly database: string;
  readonly type: 'SYSTEM_TABLE' | 'NORMAL_TABLE' | 'SUPER_TABLE' | 'CHILD_TABLE';
  readonly columns: readonly ColumnSchema[];
}

// The lists cross as JSON, which DuckDB reads far faster than as many literals. These are their types there.
const COLUMN_SHAPE = { name: 'VARCHAR', type: 'VARCHAR', length: 'INTEGER', digits: 'INTEGER', scale: 'INTEGER' };
const TABLES_SHAPE = { names: ['VARCHAR'], database: 'VARCHAR', type: 'VARCHAR', columns: [COLUMN_SHAPE] };

export const INS_COLUMNS: SelectedTable = {
  columns: {
    table_name: varchar(192),
    db_name: varchar(64),
    table_type: varchar(21),
    col_name: varchar(64),
    col_type: varchar(32),
    col_length: INT,
    col_precision: INT,
    col_scale: INT,
    col_nullable: INT,
  },
  selects: (state, reader, wanted) => {
    const named = wantedSystemTables(state, wanted).map(({ name, database, columns }): AlikeTables => {
      return { names: [name], database: database.name, type: 'SYSTEM_TABLE', columns };
    });
    const large: WantedTable[] = [];
    for (const stored of wantedTables(state, wanted)) {
      const { table } = stored;
      const shared = { database: stored.database.name, columns: table.columns };
      named.push({ ...shared, names: [table.name], type: isSupertable(stored) ? 'SUPER_TABLE' : 'NORMAL_TABLE' });
      if (!isSupertable(stored)) continue;
      const names = subtableNames(stored, state.store.catalog.database(shared.database) as DatabaseCatalog);
      if (names) named.push({ ...shared, names, type: 'CHILD_TABLE' });
      else large.push(stored);
    }
    return [selectNamed(named), ...large.map((stored) => selectStored(stored, reader))].map(rowForEachColumn);
  },
};

/** Undefined when they are too many. */
function subtableNames({ table, subtableIds }: WantedTable, catalog: DatabaseCatalog): string[] | undefined {
  const idCount = subtableIds?.length ?? catalog.nextSubtableId(table.id);
  if (idCount > MAX_NAMED_SUBTABLES) return undefined;
  const ids = subtableIds ?? Array.from({ length: idCount }, (_, id) => id);
  return ids.flatMap((id) => catalog.subtableName(table.id, id) ?? []);
}

function selectNamed(named: readonly AlikeTables[]): Sql {
  const described = named.map((tables) => ({ ...tables, columns: tables.columns.map(describeColumn) }));
  return sql`SELECT unnest(names) AS name, database, type, columns
    FROM (SELECT unnest(${listOf(described, TABLES_SHAPE)}, max_depth := 2))`;
}

function selectStored(stored: WantedTable, reader: Reader): Sql {
  const columns = listOf(stored.table.columns.map(describeColumn), COLUMN_SHAPE);
  return sql`SELECT ${SUBTABLE_NAME} AS name, ${text(stored.database.name)} AS database, 'CHILD_TABLE' AS type,
      ${columns} AS columns
    FROM (${reader.subtables(stored, stored.subtableIds)})`;
}

function rowForEachColumn(tables: Sql): Sql {
  return sql`SELECT name, database, type, unnest(columns, max_depth := 2), NULL FROM (${tables})`;
}

function describeColumn({ name, type }: ColumnSchema): Partial<Record<keyof typeof COLUMN_SHAPE, string | number>> {
  const spelled = isText(type) || type.name === 'DECIMAL' ? spellType(type) : type.name;
  return { name, type: spelled, length: declaredBytes(type) || type.length, digits: type.digits, scale: type.scale };
}

function listOf(items: readonly object[], itemShape: object): Sql {
  return sql`from_json(${text(JSON.stringify(items))}, ${text(JSON.stringify([itemShape]))})`;
}
