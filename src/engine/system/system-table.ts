import type { Value } from '../../core/batch.js';
import type { Connections } from '../../core/connections.js';
import type { ColumnSchema, SystemRelation } from '../../core/schema.js';
import type { DataType } from '../../core/types.js';
import type { Permissions } from '../access/permissions.js';
import type { Users } from '../access/users.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { DatabaseDefinition, TableDefinition } from '../catalog/definitions.js';
import { join, literal, physicalType, type Sql, sql, text } from '../duckdb/sql.js';
import type { StoredFunctions } from '../lua/stored-functions.js';
import type { EngineOptions } from '../options.js';
import type { RunningQueries } from '../running-queries.js';
import { storedName } from '../storage/layout.js';
import type { Reader } from '../storage/reader.js';
import type { Store } from '../storage/store.js';

/** What the system tables report on, and for whom. */
export interface SystemState {
  readonly store: Store;
  readonly users: Users;
  readonly queries: RunningQueries;
  readonly connections: Connections;
  readonly functions: StoredFunctions;
  readonly options: EngineOptions;
  readonly startedAt: number;
  readonly permissions: Permissions;
  /** Some of the system tables list the system tables. */
  readonly systemDatabases: SystemDatabases;
}

interface Described {
  /** Types by column name, in the columns' order. */
  readonly columns: Readonly<Record<string, DataType>>;
  readonly needsSysinfo?: boolean;
}

/** A table whose rows are made in memory. */
export interface ListedTable extends Described {
  rows(state: SystemState): (readonly Value[])[];
}

/** A table with rows for every subtable, which DuckDB makes. */
export interface SelectedTable extends Described {
  /** The rows of these SELECTs, one after another. */
  selects(state: SystemState, reader: Reader, wanted: Wanted): Sql[];
}

export type Wanted = SystemRelation['wanted'];

export type SystemTable = ListedTable | SelectedTable;

/** Tables by name, in databases by name. */
export type SystemDatabases = ReadonlyMap<string, ReadonlyMap<string, SystemTable>>;

export interface TableInDatabase {
  readonly database: DatabaseDefinition;
  readonly table: TableDefinition;
}

export function relationOf(database: string, name: string, table: SystemTable): SystemRelation {
  return { kind: 'system', database: { name: database, precision: 'ms' }, name, columns: columnsOf(table) };
}

export function selectRows(table: SystemTable, state: SystemState, reader: Reader, wanted: Wanted): Sql {
  const columns = columnsOf(table);
  const selects = 'rows' in table ? valuesOf(table.rows(state)) : table.selects(state, reader, wanted);
  const noRows = sql`SELECT ${join(columns.map(({ type }) => literal(null, type)))} WHERE false`;
  const typed = columns.map(
    (column) => sql`${storedName(column)}::${physicalType(column.type)} AS ${storedName(column)}`,
  );
  const source = unionOf(selects.length === 0 ? [noRows] : selects);
  return sql`SELECT ${join(typed)} FROM (${source}) AS listed(${join(columns.map(storedName))})`;
}

/** One SELECT of the rows, or none if there are none: VALUES cannot be empty. */
export function valuesOf(rows: readonly (readonly Value[])[]): Sql[] {
  if (rows.length === 0) return [];
  return [sql`SELECT * FROM (VALUES ${join(rows.map((row) => sql`(${join(row.map(cellOf))})`))})`];
}

export function visibleDatabases({ store, permissions }: SystemState): DatabaseCatalog[] {
  return [...store.catalog.databases()].filter(({ definition }) => permissions.mayEnter(definition));
}

/** The supertables and normal tables that the user may see. */
export function visibleTables(state: SystemState): TableInDatabase[] {
  return visibleDatabases(state).flatMap((catalog) => {
    const database = catalog.definition;
    const tables = [...catalog.tables()].filter((table) => state.permissions.may('see', database, table));
    return tables.map((table) => ({ database, table }));
  });
}

export function visibleSystemTables({ systemDatabases, permissions }: SystemState, only?: string): SystemRelation[] {
  const databases = [...systemDatabases].filter(([database]) => only === undefined || database === only);
  return databases.flatMap(([database, tables]) => {
    const visible = [...tables].filter(([, table]) => !table.needsSysinfo || permissions.hasSwitch('sysinfo'));
    return visible.map(([name, table]) => relationOf(database, name, table));
  });
}

function columnsOf(table: SystemTable): ColumnSchema[] {
  return Object.entries(table.columns).map(([name, type], id) => ({ id, name, type }));
}

function cellOf(value: Value): Sql {
  if (value === null) return sql`NULL`;
  return typeof value === 'number' || typeof value === 'bigint' ? sql`${value}` : text(String(value));
}

/** A balanced tree, since DuckDB limits how deep a statement may be. */
function unionOf(selects: readonly Sql[]): Sql {
  if (selects.length === 1) return selects[0];
  const half = selects.length >> 1;
  return sql`(${unionOf(selects.slice(0, half))}) UNION ALL (${unionOf(selects.slice(half))})`;
}
