import type { Outcome, ResultSet } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/schema.js';
import type { Expression, Select, SelectItem, TableName } from '../../sql/parse/query-tree.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { CatalogEntry } from '../catalog/catalog.js';
import type { DatabaseDefinition } from '../catalog/definitions.js';
import { runQuery } from '../query/index.js';
import { INS_INDEXES, indexRows } from '../system/schemas.js';
import { INS_TAGS, selectTags } from '../system/subtables.js';
import { answerOf, fetchRows } from './answer.js';
import type { AdminContext } from './context.js';
import { whatItIs } from './kinds.js';
import { shownDatabase } from './show-names.js';

type Tagged = { database: DatabaseDefinition; entry: Exclude<CatalogEntry, { kind: 'view' }> };

export async function showTags({ table: name }: StatementOf<'showTags'>, context: AdminContext): Promise<ResultSet> {
  requireDatabase(name, context);
  const { rows } = await fetchRows(context, (reader) => {
    const { database, entry } = tagged(name, context);
    const stored = { database, table: entry.table };
    const subtables = reader.subtables(stored, entry.kind === 'supertable' ? [] : [entry.subtableId]);
    return { sql: selectTags(stored, subtables), types: Object.values(INS_TAGS.columns) };
  });
  return answerOf(INS_TAGS.columns, rows);
}

/** The same as SELECT TAGS. */
export function showTableTags({ table, items }: StatementOf<'showTableTags'>, context: AdminContext): Promise<Outcome> {
  const { span } = table;
  requireDatabase(table, context);
  const item = (expression: Expression, alias: string): SelectItem => ({ expression, alias });
  const tags = tagsOf(table, context);
  const everyTag = tags.map(({ name }) => item({ kind: 'column', table: undefined, name, span }, name));
  const tbname = item({ kind: 'pseudoColumn', table: undefined, name: 'tbname', span }, 'tbname');
  const isEveryTag = ({ expression }: SelectItem): boolean =>
    expression.kind === 'column' && expression.name === '_tags';
  const chosen = items.flatMap((given) => (isEveryTag(given) ? everyTag : [given]));
  const body: Select = {
    kind: 'select',
    distinct: false,
    tagsOnly: true,
    items: chosen.length > 0 ? chosen : [tbname, ...everyTag],
    from: { kind: 'table', table, alias: undefined, span },
    partitionBy: [],
    groupBy: [],
    namedWindows: new Map(),
    span,
  };
  return runQuery({ with: [], body, orderBy: [], slimit: undefined, limit: undefined, span }, context.text, context);
}

export function showIndexes({ table: name }: StatementOf<'showIndexes'>, context: AdminContext): ResultSet {
  requireDatabase(name, context);
  const { database, entry } = context.relations.existing(name, 'see');
  return answerOf(INS_INDEXES.columns, entry.kind === 'supertable' ? indexRows({ database, table: entry.table }) : []);
}

/** A SHOW has its own code for a missing database. */
function requireDatabase({ database }: TableName, context: AdminContext): void {
  if (database === undefined) shownDatabase({ database }, context);
}

function tagsOf(name: TableName, context: AdminContext): readonly ColumnSchema[] {
  context.relations.existing(name, 'read');
  return tagged(name, context).entry.table.tags;
}

function tagged(name: TableName, { relations }: AdminContext): Tagged {
  const catalog = relations.databaseOf(name);
  const entry = relations.entry(catalog, name, 'see');
  if (entry === undefined) throw new SqlError('tableLookupFailed', relations.notFound(name).message, name.span.start);
  if (entry.kind === 'supertable' || entry.kind === 'subtable') return { database: catalog.definition, entry };
  const message = `${whatItIs(name.name, entry)}, and has no tags`;
  throw new SqlError('tagsWithoutSupertable', message, name.span.start);
}
