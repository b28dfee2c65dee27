import { quoteName } from '../../../sql/names.js';
import type { Expression, NamedQuery, Query, Select, Source, TableName } from '../../../sql/parse/query-tree.js';
import type { Statement } from '../../../sql/parse/statement-tree.js';

/** The functions that spread `*` over a table's columns. */
const SPREADING: ReadonlySet<string> = new Set(['first', 'last', 'last_row']);
const SELECT_WORD = 'select';

export interface Tables {
  isSupertable(table: TableName): Promise<boolean>;
  tagNamesOf(table: TableName): Promise<string[]>;
}

interface Insertion {
  readonly at: number;
  readonly text: string;
}

type TableSource = Extract<Source, { kind: 'table' }>;

/** The text of a query in which each `*` of a supertable also gives `tbname`, and tags alone are listed once. */
export async function withSubtableNames(text: string, statement: Statement, tables: Tables): Promise<string> {
  const nodes = nodesIn(statement);
  const withNames = new Set(nodes.flatMap(namedQueriesOf).map(({ name }) => name));
  const insertions: Insertion[] = [];
  for (const select of nodes.filter(isSelect)) {
    for (const source of tablesIn(select.from)) {
      if (source.table.database === undefined && withNames.has(source.table.name)) continue;
      insertions.push(...(await namesAfterStars(select, source, tables)));
      if (await listsOnlyTags(select, source, tables)) {
        insertions.push({ at: select.span.start + SELECT_WORD.length, text: ' TAGS ' });
      }
    }
  }
  return withInsertions(text, insertions);
}

async function namesAfterStars(select: Select, source: TableSource, tables: Tables): Promise<Insertion[]> {
  const { table, alias = table.name } = source;
  const stars = select.items.flatMap(({ expression }) => starsIn(expression));
  const ownStars = stars.filter((star) => (star.table ?? alias) === alias);
  if (ownStars.length === 0 || !(await tables.isSupertable(table))) return [];
  const tbname = source === select.from ? 'tbname' : `${quoteName(alias)}.tbname`;
  return ownStars.map(({ span }) => ({ at: span.end, text: `, ${tbname}` }));
}

/** SELECT TAGS itself goes back to the rows where WHERE or ORDER BY needs them. */
async function listsOnlyTags(select: Select, source: TableSource, tables: Tables): Promise<boolean> {
  if (source !== select.from || select.distinct || select.tagsOnly || select.groupBy.length > 0) return false;
  const parts = nodesIn(select.items) as Partial<Expression>[];
  if (parts.some(({ kind }) => kind === 'star' || kind === 'call')) return false;
  const names = parts.flatMap((part) => (part.kind === 'column' || part.kind === 'pseudoColumn' ? [part.name] : []));
  const tags = names.length === 0 ? [] : await tables.tagNamesOf(source.table);
  return tags.length > 0 && names.every((name = '') => name === 'tbname' || tags.includes(name));
}

/** Every object of a syntax tree. */
function nodesIn(root: object): object[] {
  const nodes = new Set([root]);
  for (const node of nodes) {
    for (const part of Object.values(node)) {
      if (typeof part === 'object' && part !== null) nodes.add(part);
    }
  }
  return [...nodes];
}

function isSelect(node: object): node is Select {
  return 'kind' in node && node.kind === 'select';
}

function namedQueriesOf(node: object): readonly NamedQuery[] {
  return 'with' in node ? (node as Query).with : [];
}

function tablesIn(source: Source | undefined): TableSource[] {
  if (source?.kind === 'join') return [...tablesIn(source.left), ...tablesIn(source.right)];
  return source?.kind === 'table' ? [source] : [];
}

function starsIn(expression: Expression): Extract<Expression, { kind: 'star' }>[] {
  if (expression.kind === 'star') return [expression];
  if (expression.kind !== 'call' || !SPREADING.has(expression.name)) return [];
  return expression.args.map((argument) => argument.expression).filter((argument) => argument.kind === 'star');
}

function withInsertions(text: string, insertions: readonly Insertion[]): string {
  const ordered = insertions.toSorted((a, b) => a.at - b.at);
  const pieces = ordered.map(
    (insertion, index) => text.slice(ordered[index - 1]?.at ?? 0, insertion.at) + insertion.text,
  );
  return pieces.join('') + text.slice(ordered.at(-1)?.at ?? 0);
}
