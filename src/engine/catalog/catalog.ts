import type { DatabaseDefinition, SubtableDefinition, TableDefinition, ViewDefinition } from './definitions.js';
import type { SubtableView } from './subtables.js';

/** What a name in a database stands for. Supertables, subtables, normal tables and views share one name space. */
export type CatalogEntry =
  | { readonly kind: 'supertable'; readonly table: TableDefinition }
  | { readonly kind: 'subtable' | 'normal'; readonly table: TableDefinition; readonly subtableId: number }
  | { readonly kind: 'view'; readonly view: ViewDefinition };

/** The names and schemas of one database, with its subtables' tags, in memory. */
export interface DatabaseCatalog {
  readonly definition: DatabaseDefinition;
  readonly nextTableId: number;
  find(name: string): CatalogEntry | undefined;
  names(): Iterable<string>;
  /** In the order of their creation. */
  tables(): Iterable<TableDefinition>;
  table(tableId: number): TableDefinition | undefined;
  /** The table must exist. */
  subtablesOf(tableId: number): SubtableView;
  views(): Iterable<ViewDefinition>;
  /** What a normal table has as its one subtable. */
  normalTable(tableId: number): SubtableDefinition | undefined;
  subtableName(tableId: number, subtableId: number): string | undefined;
  subtableCount(tableId: number): number;
  /** Subtable ids count up from 0 in each table, and are never reused. */
  nextSubtableId(tableId: number): number;
}

export interface Catalog {
  /** Refuses a database whose files are damaged. `databases` leaves those out. */
  database(name: string): DatabaseCatalog | undefined;
  databases(): Iterable<DatabaseCatalog>;
}
