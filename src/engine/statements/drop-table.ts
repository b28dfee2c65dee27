import { SqlError } from '../../core/errors.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { Change } from '../catalog/changes.js';
import { isSystemDatabase } from '../system/databases.js';
import { type AdminContext, commit } from './context.js';
import { KIND_NAMES } from './kinds.js';

/** Drops all of the tables or none. */
export function dropTables({ tables }: StatementOf<'dropTables'>, context: AdminContext): Promise<void> {
  const { relations } = context;
  return commit(context, () => {
    /** By database and table: a name may be given twice, and a supertable's subtables go in one step. */
    const changes = new Map<string, Change>();
    for (const { name, ifExists } of tables) {
      const catalog = relations.databaseOf(name);
      const entry = relations.entry(catalog, name, 'write');
      if (entry === undefined) {
        if (ifExists) continue;
        throw relations.notFound(name);
      }
      const is = `\`${name.name}\` is a ${KIND_NAMES[entry.kind]}`;
      if (entry.kind === 'view') throw new SqlError('invalidOperation', `${is}: use DROP VIEW`, name.span.start);
      if (entry.kind === 'supertable' && tables.length > 1) {
        throw new SqlError('supertableInBatchDrop', `${is}: drop it in a statement of its own`, name.span.start);
      }
      const target = { database: catalog.definition.name, tableId: entry.table.id };
      const key = `${target.database}.${target.tableId}`;
      if (entry.kind === 'subtable') {
        const earlier = changes.get(key);
        const others = earlier?.kind === 'dropSubtables' ? earlier.subtableIds : [];
        const subtableIds = others.includes(entry.subtableId) ? others : [...others, entry.subtableId];
        changes.set(key, { kind: 'dropSubtables', ...target, subtableIds });
      } else {
        changes.set(key, { kind: 'dropTable', ...target });
      }
    }
    return [...changes.values()];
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
    const other = entry && `\`${name.name}\` is a ${KIND_NAMES[entry.kind]}, not a supertable`;
    throw new SqlError('supertableNotFound', other ?? context.relations.notFound(name).message, name.span.start);
  });
}
