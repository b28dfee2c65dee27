import { SqlError } from '../../core/errors.js';
import type { Node } from '../syntax/node.js';
import { readOverClause } from './calls.js';
import { asValue, readExpression, readSubquery } from './expressions.js';
import type { Expression, Limit, NamedQuery, OrderKey, Query, Select, SelectItem } from './query-tree.js';
import { readFrom } from './sources.js';
import { readInteger, readName } from './terms.js';
import { readFill, readTimeWindow, readWindowLength } from './time-windows.js';

const MAX_SET_OPERATORS = 100;

export function readQuery(node: Node): Query {
  return {
    with: (node.optional('withClause')?.all('namedQuery') ?? []).map(readNamedQuery),
    body: readBody(node),
    orderBy: readOrderBy(node),
    slimit: readLimit(node.optional('slimit')),
    limit: readLimit(node.optional('limit')),
    span: node.span,
  };
}

function readNamedQuery(node: Node): NamedQuery {
  const columns = node.all('columnAlias').map(readName);
  return { name: readName(node.child('name')), columns, query: readSubquery(node.child('subquery')), span: node.span };
}

function readBody(node: Node): Query['body'] {
  const terms = node.all('queryTerm').map((term) => term.alternative);
  const operators = node.all('setOperator');
  if (operators.length === 0) return readTerm(terms[0]);
  if (operators.length > MAX_SET_OPERATORS) {
    const message = `a query has at most ${MAX_SET_OPERATORS} UNIONs, and this one has ${operators.length}`;
    throw new SqlError('syntax', message, operators[MAX_SET_OPERATORS].span.start);
  }
  const [first, ...others] = terms.map((term): Query => {
    return { with: [], body: readTerm(term), orderBy: [], slimit: undefined, limit: undefined, span: term.span };
  });
  return { kind: 'union', first, rest: others.map((query, index) => ({ all: operators[index].has('ALL'), query })) };
}

function readTerm(node: Node): Query['body'] {
  return node.rule === 'select' ? readSelect(node) : { kind: 'bracketed', query: readSubquery(node) };
}

function readSelect(node: Node): Select {
  const read = <Clause>(rule: string, reader: (clause: Node) => Clause): Clause | undefined => {
    const clause = node.optional(rule);
    return clause && reader(clause);
  };
  const expressions = (clause: Node): Expression[] => clause.all('expression').map(readExpression);
  const namedWindows = node.optional('namedWindows')?.all('namedWindow') ?? [];
  return {
    kind: 'select',
    distinct: node.has('DISTINCT'),
    tagsOnly: node.has('TAGS'),
    items: node.all('selectItem').map(readSelectItem),
    from: read('from', readFrom),
    where: read('where', expressions)?.[0],
    partitionBy: read('partitionBy', (clause) => clause.all('partitionKey').map(readPartitionKey)) ?? [],
    range: read('range', expressions),
    every: read('every', (clause) => readWindowLength(clause.child('windowLength'))),
    interpFill: read('interpFill', (clause) => readFill(clause.alternative)),
    window: read('window', (clause) => readTimeWindow(clause.alternative)),
    groupBy: read('groupBy', expressions)?.map(asValue) ?? [],
    having: read('having', expressions)?.[0],
    namedWindows: new Map(namedWindows.map((named) => [readName(named), readOverClause(named.child('overClause'))])),
    span: node.span,
  };
}

function readPartitionKey(node: Node): SelectItem {
  const key = readSelectItem(node);
  return { ...key, expression: asValue(key.expression) };
}

export function readSelectItem(node: Node): SelectItem {
  const star = node.optional('star');
  if (star) {
    const table = star.optional('name');
    return { expression: { kind: 'star', table: table && readName(table), span: star.span }, alias: undefined };
  }
  const expression = node.child('expression');
  const alias = node.optional('alias')?.child('name');
  // The item's span takes in its brackets and signs, for they are part of the column's name.
  return { expression: { ...readExpression(expression), span: expression.span }, alias: alias && readName(alias) };
}

/** Reads the ORDER BY of a query or of an OVER clause. */
export function readOrderBy(parent: Node): OrderKey[] {
  return (parent.optional('orderBy')?.all('orderKey') ?? []).map((key) => {
    const descending = key.has('DESC');
    const nullsFirst = key.has('NULLS') ? key.has('FIRST') : !descending;
    return { expression: asValue(readExpression(key.child('expression'))), descending, nullsFirst };
  });
}

function readLimit(node: Node | undefined): Limit | undefined {
  if (node === undefined) return undefined;
  const [first, second = 0n] = node.all('integer').map(readInteger);
  return node.has(',') ? { count: second, offset: first } : { count: first, offset: second };
}
