import type { Value } from '../../core/batch.js';
import { describeFailure, SqlError } from '../../core/errors.js';
import type { Alteration, Name, StatementOf, TableOptions } from '../../sql/parse/statement-tree.js';
import type { CatalogEntry } from '../catalog/catalog.js';
import type { AlterSubtable, DefineTable } from '../catalog/changes.js';
import type { ColumnDefinition, DatabaseDefinition, TableDefinition } from '../catalog/definitions.js';
import { checkedComment, checkedTtl } from '../catalog/table-rules.js';
import { readTagValue } from '../insert/index.js';
import { alterColumns } from './alter-columns.js';
import { duplicateName, findColumn } from './columns.js';
import { type AdminContext, commit } from './context.js';
import { NO_SUPERTABLE_TTL } from './create-table.js';
import { whatItIs } from './kinds.js';

type TableEntry = Exclude<CatalogEntry, { kind: 'view' }>;
type SetTags = Alteration & { kind: 'setTags' };

export function alterTable(statement: StatementOf<'alterTable'>, context: AdminContext): Promise<void> {
  const { table: name, alteration } = statement;
  return commit(context, () => {
    const { database, entry } = context.relations.existing(name, 'write');
    const fact = whatItIs(name.name, entry);
    if (entry.kind === 'view') {
      throw new SqlError('invalidAlter', `${fact}: use CREATE OR REPLACE VIEW`, name.span.start);
    }
    if (statement.supertableOnly && entry.kind !== 'supertable') {
      const reason = alteration.kind === 'add' || alteration.kind === 'options' ? 'supertableNotFound' : 'invalidAlter';
      throw new SqlError(reason, `${fact}: use ALTER TABLE`, name.span.start);
    }
    return [{ database: database.name, ...changeOf(entry, alteration, database, context) }];
  });
}

function changeOf(
  entry: TableEntry,
  alteration: Alteration,
  database: DatabaseDefinition,
  context: AdminContext,
): DefineTable | AlterSubtable {
  if (alteration.kind === 'options') return setOptions(entry, alteration.options);
  if (alteration.kind === 'setTags') return setTags(entry, alteration, database, context);
  if (entry.kind === 'subtable') {
    const message = `a subtable has the columns and tags of its supertable: alter \`${entry.table.name}\``;
    throw new SqlError('invalidAlter', message);
  }
  return redefine(alterColumns(entry.table, alteration));
}

function redefine(table: TableDefinition): DefineTable {
  return { kind: 'defineTable', table: { ...table, alteredAt: Date.now() } };
}

function setOptions(entry: TableEntry, options: TableOptions): DefineTable | AlterSubtable {
  const comment = options.comment === undefined ? undefined : checkedComment(options.comment);
  const ttlDays = options.ttlDays === undefined ? undefined : checkedTtl(options.ttlDays);
  const { table } = entry;
  if (entry.kind !== 'supertable') {
    return { kind: 'alterSubtable', tableId: table.id, subtableId: entry.subtableId, comment, ttlDays };
  }
  if (ttlDays !== undefined) throw new SqlError('invalidAlter', NO_SUPERTABLE_TTL);
  return redefine({ ...table, comment: comment ?? table.comment });
}

function setTags(
  entry: TableEntry,
  { assignments }: SetTags,
  { precision }: DatabaseDefinition,
  { text, session }: AdminContext,
): AlterSubtable {
  const { table } = entry;
  if (entry.kind === 'supertable') {
    throw new SqlError('invalidAlter', `\`${table.name}\` is a supertable: SET TAG changes one of its subtables`);
  }
  const tags = new Map<number, Value>();
  for (const { tag: name, value } of assignments) {
    const tag = tagToSet(table, name);
    if (tags.has(tag.id)) throw duplicateName(name);
    tags.set(tag.id, readTagValue(text.slice(value.start, value.end), tag, precision, session.zone));
  }
  return { kind: 'alterSubtable', tableId: table.id, subtableId: entry.subtableId, tags };
}

/** For an unknown tag, TDengine gives ALTER's own code with the phrase of an unknown tag. */
function tagToSet(table: TableDefinition, name: Name): ColumnDefinition {
  try {
    return findColumn(table, 'tag', name, 'unknownTag');
  } catch (error) {
    throw error instanceof SqlError ? new SqlError('invalidAlter', describeFailure(error), error.offset) : error;
  }
}
