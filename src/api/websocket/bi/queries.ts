import { quoteName } from '../../../sql/names.js';
import type { Expression, NamedQuery, Query, Select, Source, TableName } from '../../../sql/parse/query-tree.js';
import type { Statement } from '../../../sql/parse/statement-tree.js';

/** The functions that spread `*` over a table's columns. */
const SPREADING: ReadonlySet<string> = new Set(['first', 'last', 'last_row']);
const SELECT_WORD = 'select';

interface Insertion {
  readonly at: number;
  readonly text: string;
}

type TableSource = Extract<Source, { kind: 'table' }>;

/** The text of a query in which each `*` of a supertable also gives `tbname`, and tags alone are listed once. */
export async function withSubtableNames(
  text: string,
  statement: Statement,
  isSupertable: (table: TableName) => Promise<boolean>,
): Promise<string> {
  const nodes = nodesIn(statement);
  const withNames = new Set(nodes.flatMap(namedQueriesOf).map(({ name }) => name));
  const insertions: Insertion[] = [];
  for (const select of nodes.filter(isSelect)) {
    const stars = select.items.flatMap(({ expression }) => starsIn(expression));
    const mayListTags = listsOnlyColumns(select);
    if (stars.length === 0 && !mayListTags) continue;
    for (const source of tablesIn(select.from)) {
      const { table, alias = table.name } = source;
      if ((table.database === undefined && withNames.has(table.name)) || !(await isSupertable(table))) continue;
      const tbname = source === select.from ? 'tbname' : `${quoteName(alias)}.tbname`;
      const ownStars = stars.filter((star) => (star.table ?? alias) === alias);
      insertions.push(...ownStars.map(({ span }) => ({ at: span.end, text: `, ${tbname}` })));
      if (mayListTags) insertions.push({ at: select.span.start + SELECT_WORD.length, text: ' TAGS ' });
    }
  }
  return withInsertions(text, insertions);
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

/** SELECT TAGS changes nothing in a query that reads other columns too, so which are tags need not be known. */
function listsOnlyColumns({ items, from, distinct, tagsOnly }: Select): boolean {
  const isColumn = ({ kind }: Expression): boolean => kind === 'column' || kind === 'pseudoColumn';
  return from?.kind === 'table' && !distinct && !tagsOnly && items.every(({ expression }) => isColumn(expression));
}

function withInsertions(text: string, insertions: readonly Insertion[]): string {
  const ordered = insertions.toSorted((a, b) => a.at - b.at);
  const pieces = ordered.map(
    (insertion, index) => text.slice(ordered[index - 1]?.at ?? 0, insertion.at) + insertion.text,
  );
  return pieces.join('') + text.slice(ordered.at(-1)?.at ?? 0);
}
