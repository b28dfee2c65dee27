import { SqlError } from '../../core/errors.js';
import { NORMAL_TABLE_SUBTABLE } from '../../core/schema.js';
import type { TableName } from '../../sql/parse/query-tree.js';
import type { ColumnDeclaration, Name, StatementOf } from '../../sql/parse/statement-tree.js';
import type { CatalogEntry, DatabaseCatalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { checkedComment, checkedTtl, checkKeyType, checkTable } from '../catalog/table-rules.js';
import { defineColumn, duplicateName, findColumn } from './columns.js';
import { type AdminContext, commit } from './context.js';
import { KIND_NAMES } from './kinds.js';

type CreateTable = StatementOf<'createTable'>;

export function createTable(statement: CreateTable, context: AdminContext): Promise<void> {
  return commit(context, () => {
    const catalog = context.relations.databaseOf(statement.table);
    context.permissions.require('write', catalog.definition);
    const table = defineTable(statement, catalog.nextTableId);
    const database = catalog.definition.name;
    const changes: Change[] = [{ kind: 'defineTable', database, table }];
    if (table.kind === 'normal') changes.push(soleSubtable(database, table, statement));

    const existing = catalog.find(table.name);
    if (existing !== undefined) {
      // Any table stands in for a normal table, and only a supertable for a supertable.
      const standsIn = table.kind === 'normal' ? existing.kind !== 'view' : existing.kind === 'supertable';
      if (statement.ifNotExists && standsIn) return [];
      throw nameTaken(statement.table, existing, table.kind === 'supertable');
    }
    if (table.kind === 'supertable') checkRoomForSupertable(catalog);
    return changes;
  });
}

export function nameTaken({ name, span }: TableName, existing: CatalogEntry, bySupertable = false): SqlError {
  const reason = bySupertable && existing.kind === 'supertable' ? 'supertableExists' : 'tableExists';
  return new SqlError(reason, `\`${name}\` already exists, as a ${KIND_NAMES[existing.kind]}`, span.start);
}

export const NO_SUPERTABLE_TTL = 'a supertable has no TTL: give one to its subtables, or set KEEP on the database';

function defineTable(statement: CreateTable, id: number): TableDefinition {
  const { name } = statement.table;
  const { comment, ttlDays, smaColumns } = statement.options;
  const kind = statement.tags.length > 0 ? 'supertable' : 'normal';
  if (kind === 'supertable' && ttlDays) throw new SqlError('invalidSupertableOption', NO_SUPERTABLE_TTL);

  checkDistinct([...statement.columns, ...statement.tags]);
  const columns = statement.columns.map((column, at) => defineColumn('column', column, at));
  const tags = statement.tags.map((tag, at) => defineColumn('tag', tag, columns.length + at));
  checkTable({ columns, tags });

  const idOfColumn = (column: Name): number =>
    findColumn({ name, columns, tags }, 'column', column, 'unknownColumn').id;
  const createdAt = Date.now();
  return {
    id,
    name,
    kind,
    columns,
    tags,
    hasCompositeKey: hasCompositeKey(statement.columns),
    nextColumnId: columns.length + tags.length,
    createdAt,
    alteredAt: createdAt,
    comment: kind === 'supertable' && comment !== undefined ? checkedComment(comment) : null,
    smaColumnIds: smaColumns?.map(idOfColumn),
    // TDengine gives every supertable an index on its first tag.
    tagIndexes: tags.slice(0, 1).map((tag) => ({ name: `${tag.name}_${name}`, tagId: tag.id, createdAt })),
  };
}

function soleSubtable(database: string, { id, name, createdAt }: TableDefinition, { options }: CreateTable): Change {
  const comment = options.comment === undefined ? null : checkedComment(options.comment);
  const subtables = [{ name, createdAt, ttlDays: checkedTtl(options.ttlDays ?? 0n), comment }];
  return { kind: 'createSubtables', database, tableId: id, firstId: NORMAL_TABLE_SUBTABLE, subtables, tags: new Map() };
}

function checkDistinct(declarations: readonly ColumnDeclaration[]): void {
  const names = new Set<string>();
  for (const declaration of declarations) {
    if (names.has(declaration.name)) throw duplicateName(declaration);
    names.add(declaration.name);
  }
}

function hasCompositeKey(columns: readonly ColumnDeclaration[]): boolean {
  const misplaced = columns.find((column, at) => column.isKey && at !== 1);
  if (misplaced !== undefined) {
    const message = 'only the second column can be marked PRIMARY KEY; the timestamp is a key without it';
    throw new SqlError('keyNotSecondColumn', message, misplaced.span.start);
  }
  if (columns[1].isKey) checkKeyType(columns[1], columns[1].span.start);
  return columns[1].isKey;
}

function checkRoomForSupertable(catalog: DatabaseCatalog): void {
  if (!catalog.definition.otherOptions.single_stable) return;
  const other = [...catalog.tables()].find((table) => table.kind === 'supertable');
  if (other === undefined) return;
  const message = `database \`${catalog.definition.name}\` has SINGLE_STABLE 1, and already holds \`${other.name}\``;
  throw new SqlError('singleSupertableDatabase', message);
}
