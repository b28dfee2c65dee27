import type { Session } from '../core/backend.js';
import type { Relation, SystemRelation, TableSchema } from '../core/schema.js';
import type { TableName } from '../sql/parse/query-tree.js';
import type { DatabaseCatalog } from './catalog/catalog.js';
import type { Reader } from './compile/reader.js';
import type { DuckDb } from './duckdb/instance.js';
import type { Sql } from './duckdb/sql.js';
import type { StoredFunctions } from './lua/stored-functions.js';
import type { EngineOptions } from './options.js';
import type { Store } from './storage/store.js';

/** What every statement runs with. */
export interface StatementContext {
  readonly store: Store;
  readonly duck: DuckDb;
  readonly session: Session;
  readonly functions: StoredFunctions;
  readonly options: EngineOptions;
  readonly relations: Relations;
}

/** The catalog as one user sees it: the one place where table names are looked up and access is checked. */
export interface Relations {
  /** Refuses a name that does not exist, or that the user may not use in that way. */
  resolve(name: TableName, access: 'read' | 'write'): Relation;
  /** As `resolve`, but a name that is free in a database that exists gives undefined. */
  find(name: TableName, access: 'read' | 'write'): Relation | undefined;
  /** The stored database that a table of this name is in, or would be in. Checks no access. */
  databaseOf(name: TableName): DatabaseCatalog;
  /** Refuses unless the user may so use the table and its subtables or, with none given, the whole database. */
  checkAccess(database: DatabaseCatalog, access: 'read' | 'write', table?: TableSchema): void;
  /** A SELECT of the rows that the user may see, with each column under its `storedName`. */
  systemRows(relation: SystemRelation, reader: Reader): Sql;
}
