import { SqlError } from '../../core/errors.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { Change } from '../catalog/changes.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { isSystemDatabase } from '../system/databases.js';
import { type AdminContext, commit } from './context.js';
import { whatItIs } from './kinds.js';

interface Drop {
  readonly database: string;
  /** None when the table itself is dropped. */
  readonly subtableIds: Set<number>;
}

/** Drops all of the tables or none. */
export function dropTables({ tables }: StatementOf<'dropTables'>, context: AdminContext): Promise<void> {
  const { relations } = context;
  return commit(context, () => {
    // A name may be given twice, and the subtables of one supertable go in one change.
    const drops = new Map<TableDefinition, Drop>();
    for (const { name, ifExists } of tables) {
      const catalog = relations.databaseOf(name);
      const entry = relations.entry(catalog, name, 'write');
      if (entry === undefined) {
        if (ifExists) continue;
        throw relations.notFound(name);
      }
      const fact = whatItIs(name.name, entry);
      if (entry.kind === 'view') throw new SqlError('invalidOperation', `${fact}: use DROP VIEW`, name.span.start);
      if (entry.kind === 'supertable' && tables.length > 1) {
        throw new SqlError('supertableInBatchDrop', `${fact}: drop it in a statement of its own`, name.span.start);
      }
      const drop = drops.get(entry.table) ?? { database: catalog.definition.name, subtableIds: new Set() };
      if (entry.kind === 'subtable') drop.subtableIds.add(entry.subtableId);
      drops.set(entry.table, drop);
    }
    return [...drops].map(([{ id: tableId }, { database, subtableIds }]): Change => {
      if (subtableIds.size === 0) return { kind: 'dropTable', database, tableId };
      return { kind: 'dropSubtables', database, tableId, subtableIds: [...subtableIds] };
    });
  });
}

export function dropSupertable(
  { name, ifExists }: StatementOf<'dropSupertable'>,
  context: AdminContext,
): Promise<void> {
  return commit(context, () => {
    const database = context.relations.databaseNameOf(name);
    if (context.store.catalog.database(database) === undefined && !isSystemDatabase(database)) {
      if (ifExists) return [];
      throw new SqlError('supertableNotFound', `database \`${database}\` does not exist`, name.span.start);
    }
    const entry = context.relations.entry(context.relations.databaseOf(name), name, 'write');
    if (entry?.kind === 'supertable') {
      return [{ kind: 'dropTable', database, tableId: entry.table.id }];
    }
    if (ifExists) return [];
    const other = entry && `${whatItIs(name.name, entry)}, not a supertable`;
    throw new SqlError('supertableNotFound', other ?? context.relations.notFound(name).message, name.span.start);
  });
}
