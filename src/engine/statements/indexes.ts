import { SqlError } from '../../core/errors.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { findColumn } from './columns.js';
import { type AdminContext, commit } from './context.js';
import { KIND_NAMES } from './kinds.js';

// A tag index is a name in the catalog and no more: filters on every tag are served alike.

export function createIndex(statement: StatementOf<'createIndex'>, context: AdminContext): Promise<void> {
  const { index, tags } = statement;
  return commit(context, () => {
    const { database, entry } = context.relations.existing(statement.table, 'write');
    if (entry.kind !== 'supertable') {
      const message = `only a supertable's tags take an index, and this is a ${KIND_NAMES[entry.kind]}`;
      throw new SqlError('supertableNotFound', message, statement.table.span.start);
    }
    if ((index.database ?? database.name) !== database.name) {
      throw new SqlError('invalidOperation', 'an index is in the database of its supertable', index.span.start);
    }
    if (tags.length > 1) throw new SqlError('wrongTagCount', 'an index is on one tag', tags[1].span.start);
    const { table } = entry;
    const tag = findColumn(table, 'tag', tags[0], 'unknownTag');
    const isNameTaken = ownerOf(context.relations.databaseOf(statement.table), index.name) !== undefined;
    const other = table.tagIndexes.find(({ tagId }) => tagId === tag.id);
    if (isNameTaken || other !== undefined) {
      if (statement.ifNotExists) return [];
      const message = other ? `\`${tag.name}\` has the index \`${other.name}\`` : `index \`${index.name}\` exists`;
      throw new SqlError('indexExists', `${message} already`, index.span.start);
    }
    const tagIndexes = [...table.tagIndexes, { name: index.name, tagId: tag.id, createdAt: Date.now() }];
    return [{ kind: 'defineTable', database: database.name, table: { ...table, tagIndexes } }];
  });
}

export function dropIndex({ name, ifExists }: StatementOf<'dropIndex'>, context: AdminContext): Promise<void> {
  return commit(context, () => {
    const catalog = context.relations.databaseOf(name);
    context.permissions.requireEntry(catalog.definition);
    const table = ownerOf(catalog, name.name);
    if (table === undefined) {
      if (ifExists) return [];
      throw new SqlError('indexNotFound', `index \`${name.name}\` does not exist`, name.span.start);
    }
    context.permissions.require('write', catalog.definition, table);
    const tagIndexes = table.tagIndexes.filter((index) => index.name !== name.name);
    return [{ kind: 'defineTable', database: catalog.definition.name, table: { ...table, tagIndexes } }];
  });
}

function ownerOf(catalog: DatabaseCatalog, indexName: string): TableDefinition | undefined {
  return [...catalog.tables()].find((table) => table.tagIndexes.some((index) => index.name === indexName));
}
