import type { Outcome, ResultSet } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Expression, Select, SelectItem, TableName } from '../../sql/parse/query-tree.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { Access } from '../access/permissions.js';
import type { CatalogEntry } from '../catalog/catalog.js';
import type { DatabaseDefinition } from '../catalog/definitions.js';
import { sql } from '../duckdb/sql.js';
import { runQuery } from '../query/index.js';
import { SUBTABLE_ID } from '../storage/layout.js';
import { INS_INDEXES, indexRows } from '../system/schemas.js';
import { INS_TAGS, selectTags } from '../system/subtables.js';
import { answerOf, fetchRows } from './answer.js';
import type { AdminContext } from './context.js';
import { KIND_NAMES } from './kinds.js';

type Tagged = { database: DatabaseDefinition; entry: Exclude<CatalogEntry, { kind: 'view' }> };

export async function showTags({ table: name }: StatementOf<'showTags'>, context: AdminContext): Promise<ResultSet> {
  const { rows } = await fetchRows(context, (reader) => {
    const { database, entry } = tagged(name, 'see', context);
    const stored = { database, table: entry.table };
    const isWanted = entry.kind === 'supertable' ? sql`false` : sql`${SUBTABLE_ID} = ${entry.subtableId}`;
    const subtables = sql`SELECT * FROM (${reader.subtables(stored)}) WHERE ${isWanted}`;
    return { sql: selectTags(stored, subtables), types: Object.values(INS_TAGS.columns) };
  });
  return answerOf(INS_TAGS.columns, rows);
}

/** The same as SELECT TAGS. */
export function showTableTags({ table, items }: StatementOf<'showTableTags'>, context: AdminContext): Promise<Outcome> {
  const { span } = table;
  const item = (expression: Expression, alias: string): SelectItem => ({ expression, alias });
  const tags = tagged(table, 'read', context).entry.table.tags;
  const everyTag = [
    item({ kind: 'pseudoColumn', table: undefined, name: 'tbname', span }, 'tbname'),
    ...tags.map(({ name }) => item({ kind: 'column', table: undefined, name, span }, name)),
  ];
  const body: Select = {
    kind: 'select',
    distinct: false,
    tagsOnly: true,
    items: items.length > 0 ? items : everyTag,
    from: { kind: 'table', table, alias: undefined, span },
    partitionBy: [],
    groupBy: [],
    namedWindows: new Map(),
    span,
  };
  return runQuery({ with: [], body, orderBy: [], slimit: undefined, limit: undefined, span }, context.text, context);
}

export function showIndexes({ table: name }: StatementOf<'showIndexes'>, context: AdminContext): ResultSet {
  const { database, entry } = context.relations.existing(name, 'see');
  return answerOf(INS_INDEXES.columns, entry.kind === 'supertable' ? indexRows({ database, table: entry.table }) : []);
}

function tagged(name: TableName, access: Access, { relations }: AdminContext): Tagged {
  const catalog = relations.databaseOf(name);
  const entry = relations.entry(catalog, name, access);
  if (entry === undefined) throw new SqlError('tableLookupFailed', relations.notFound(name).message, name.span.start);
  if (entry.kind === 'supertable' || entry.kind === 'subtable') return { database: catalog.definition, entry };
  const message = `\`${name.name}\` is a ${KIND_NAMES[entry.kind]}, and has no tags`;
  throw new SqlError('tagsWithoutSupertable', message, name.span.start);
}
