import { SqlError } from '../core/errors.js';
import type { Relation, SystemRelation, TableSchema } from '../core/schema.js';
import { didYouMean } from '../core/suggest.js';
import type { TableName } from '../sql/parse/query-tree.js';
import type { Name } from '../sql/parse/statement-tree.js';
import type { Span } from '../sql/syntax/tokens.js';
import { identityOf } from './access/grants.js';
import type { Access } from './access/permissions.js';
import type { CatalogEntry, DatabaseCatalog } from './catalog/catalog.js';
import type { DatabaseDefinition } from './catalog/definitions.js';
import type { Reader } from './compile/reader.js';
import type { Relations } from './context.js';
import type { Sql } from './duckdb/sql.js';
import { isSystemDatabase, systemTable } from './system/databases.js';
import {
  relationOf,
  type SystemState,
  selectRows,
  visibleDatabases,
  visibleSystemTables,
} from './system/system-table.js';

/** Looks names up for one statement of one user. */
export class UserRelations implements Relations {
  readonly #state: SystemState;
  readonly #currentDatabase: string | undefined;
  readonly #enclosingView: string | undefined;

  constructor(state: SystemState, currentDatabase: string | undefined, enclosingView?: string) {
    this.#state = state;
    this.#currentDatabase = currentDatabase;
    this.#enclosingView = enclosingView;
  }

  /** The same user's look-ups for the query of a view, whose bare names are in the view's database. */
  insideView(database: string, view: string): UserRelations {
    return new UserRelations(this.#state, database, view);
  }

  resolve(name: TableName, access: Access): Relation {
    const relation = this.find(name, access);
    if (relation === undefined) throw this.notFound(name);
    return relation;
  }

  find(name: TableName, access: Access): Relation | undefined {
    const databaseName = this.databaseNameOf(name);
    if (isSystemDatabase(databaseName) && access !== 'write') {
      const table = systemTable(databaseName, name.name);
      if (table?.needsSysinfo) this.#state.permissions.requireSwitch('sysinfo');
      return table && relationOf(databaseName, name.name, table);
    }
    if (databaseName === this.#currentDatabase && name.name === this.#enclosingView) {
      throw new SqlError('invalidOperation', `view \`${name.name}\` would read itself`);
    }
    const database = this.databaseOf(name);
    const entry = this.entry(database, name, access);
    if (entry === undefined) return undefined;
    const { definition } = database;
    if (entry.kind === 'view') return { kind: 'view', database: definition, name: name.name, query: entry.view.query };
    const subtableId = entry.kind === 'supertable' ? undefined : entry.subtableId;
    return { kind: 'stored', database: definition, name: name.name, table: entry.table, subtableId };
  }

  /** What a name in a stored database must stand for. */
  existing(name: TableName, access: Access): { database: DatabaseDefinition; entry: CatalogEntry } {
    const catalog = this.databaseOf(name);
    const entry = this.entry(catalog, name, access);
    if (entry === undefined) throw this.notFound(name);
    return { database: catalog.definition, entry };
  }

  /** A user with no right in the database does not learn which of its names are taken. */
  entry(database: DatabaseCatalog, { name }: Name, access: Access): CatalogEntry | undefined {
    const { permissions } = this.#state;
    permissions.requireEntry(database.definition);
    const entry = database.find(name);
    if (entry !== undefined) permissions.require(access, database.definition, identityOf(entry), name);
    return entry;
  }

  databaseNameOf(name: TableName): string {
    const database = name.database ?? this.#currentDatabase;
    if (database !== undefined) return database;
    const advice = `write DATABASE.${name.name}, or name a database that exists in the URL, as in /rest/sql/DATABASE`;
    throw new SqlError('databaseNotSpecified', `no database is given for \`${name.name}\`: ${advice}`, name.span.start);
  }

  databaseOf(name: TableName): DatabaseCatalog {
    return this.database({ name: this.databaseNameOf(name), span: name.span });
  }

  /** A stored database. Checks no access. */
  database({ name, span }: { name: string; span?: Span }): DatabaseCatalog {
    const database = this.#state.store.catalog.database(name);
    if (database !== undefined) return database;
    if (isSystemDatabase(name)) throw new SqlError('invalidOperation', `\`${name}\` can only be read`, span?.start);
    const names = visibleDatabases(this.#state).map(({ definition }) => definition.name);
    throw new SqlError(
      'databaseNotFound',
      `database \`${name}\` does not exist${didYouMean(name, names)}`,
      span?.start,
    );
  }

  checkAccess(database: DatabaseCatalog, access: Access, table?: TableSchema): void {
    const entry = table && database.find(table.name);
    this.#state.permissions.require(access, database.definition, entry && identityOf(entry), table?.name);
  }

  notFound(name: TableName): SqlError {
    const database = this.databaseNameOf(name);
    const advice = didYouMean(name.name, this.#namesToSuggest(name));
    const message = `table \`${name.name}\` does not exist in database \`${database}\`${advice}`;
    return new SqlError('tableNotFound', message, name.span.start);
  }

  systemRows(relation: SystemRelation, reader: Reader): Sql {
    const table = systemTable(relation.database.name, relation.name);
    if (table === undefined) throw new Error(`${relation.name} is not a system table`);
    return selectRows(table, this.#state, reader, relation.wanted);
  }

  #namesToSuggest(name: TableName): Iterable<string> {
    const databaseName = this.databaseNameOf(name);
    if (isSystemDatabase(databaseName))
      return visibleSystemTables(this.#state, databaseName).map((table) => table.name);
    const database = this.databaseOf(name);
    return this.#state.permissions.may('see', database.definition) ? database.names() : [];
  }
}
