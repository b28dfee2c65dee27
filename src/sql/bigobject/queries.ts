import { notSupported, SqlError } from '../../core/errors.js';
import { quoteName } from '../names.js';
import { readInteger } from '../parse/terms.js';
import type { Node } from '../syntax/node.js';
import { type Resolver, translate } from './expressions.js';
import { hasAttribute, Star, type Tables, type Translated } from './star.js';
import { distinctColumns } from './statement.js';
import { type Attribute, attributeNamed, ROW_COLUMN, type StoredTable } from './table.js';
import { readName } from './terms.js';

// BigObject's queries in the SQL of the embedded store.

export interface Output extends Translated {
  readonly name: string;
}

export interface Query {
  readonly sql: string;
  readonly outputs: readonly Output[];
}

export interface Source {
  /** The statement, which the nodes' spans point into. */
  readonly text: string;
  readonly tables: Tables;
  /** No more rows than this will be read. */
  readonly maxRows?: bigint;
}

/** The attributes of the table that BUILD ASSOCIATION makes. */
export const ASSOCIATION = { item: 'item', other: 'other', frequency: 'freq' } as const;

interface Scope {
  readonly star: Star | undefined;
  readonly resolve: Resolver;
  /** FROM and WHERE. */
  readonly rows: string;
  output(expression: Node): Output;
}

export function translateQuery(query: Node, source: Source): Promise<Query> {
  const node = query.alternative;
  if (node.rule === 'select') return translateSelect(node, source);
  return node.rule === 'find' ? translateFind(node, source) : translateGet(node, source);
}

/** `from` has the table's name and the WHERE. */
async function scopeOf(statement: Node, from: Node | undefined, { text, tables }: Source): Promise<Scope> {
  const star = from && (await Star.around(await tables.require(readName(from.child('name'))), statement, tables));
  const resolve: Resolver = (name, offset) => {
    if (star === undefined) throw new SqlError('unknownColumn', `\`${name}\` needs a FROM`, offset);
    return star.resolve(name, offset);
  };
  const where = from?.optional('where');
  return {
    star,
    resolve,
    rows: star ? `FROM ${star.sql} ${where ? translate(where, resolve).sql : ''}` : '',
    output: (node) => ({
      ...translate(node, resolve),
      name: text.slice(node.span.start, node.span.end).replaceAll('`', ''),
    }),
  };
}

const listOf = (values: readonly Translated[]): string => values.map(({ sql }) => sql).join(', ');
/** The outputs as `c0`, `c1` and so on, for a query around them. */
const numbered = (values: readonly Translated[]): string =>
  values.map(({ sql }, index) => `${sql} AS c${index}`).join(', ');

async function translateSelect(node: Node, source: Source): Promise<Query> {
  const { star, resolve, rows, output } = await scopeOf(node, node.optional('from'), source);
  const aliases = new Map<string, Translated>();
  const outputs = node.all('selectItem').flatMap((item): Output[] => {
    if (item.has('*')) {
      if (star === undefined) throw new SqlError('syntax', '* needs a FROM', item.span.start);
      return star.fact.attributes.map(({ name }) => ({ ...star.resolve(name), name }));
    }
    const [value, alias] = [output(item.child('expression')), item.optional('alias')?.child('name')];
    if (alias) aliases.set(readName(alias), value);
    return [alias ? { ...value, name: readName(alias) } : value];
  });

  // As in standard SQL, an alias hides an attribute only when it is a whole key of ORDER BY.
  const withAliases: Resolver = (name, offset) => {
    const aliased = star && hasAttribute(star.fact, name) ? undefined : aliases.get(name);
    return aliased ? { ...aliased, sql: `(${aliased.sql})` } : resolve(name, offset);
  };
  const keyOf = (key: Node): string => {
    const expression = key.child('expression');
    const isOneWord = expression.tokens.length === 1 && expression.token.kind !== 'string';
    const alias = isOneWord ? aliases.get(readName(expression)) : undefined;
    const { sql } = alias ?? translate(expression, withAliases);
    // CUMSUM and its like can be a key only by their place in the select list.
    const place = outputs.findIndex((selected) => selected.sql === sql) + 1;
    const isPosition = /^\d+$/.test(sql);
    return `${place === 0 || isPosition ? sql : place}${key.has('DESC') ? ' DESC' : ''}`;
  };
  const groupKeys = node.optional('groupBy')?.all('expression') ?? [];
  const groups = groupKeys.map((key) => translate(key, withAliases).sql);
  const having = node.optional('having');
  // Without an ORDER BY, TDengine's LIMIT would count the rows of each group.
  const defaultOrder = node.has('DISTINCT') && groups.length > 0 ? ['1'] : groups;
  const order = node.optional('orderBy')?.all('orderKey').map(keyOf) ?? defaultOrder;
  const clauses = [
    `SELECT ${node.has('DISTINCT') ? 'DISTINCT ' : ''}${numbered(outputs)} ${rows}`,
    groups.length > 0 ? `GROUP BY ${groups.join(', ')}` : '',
    having ? translate(having, withAliases).sql : '',
    order.length > 0 ? `ORDER BY ${order.join(', ')}` : '',
    limitOf(node.optional('limit'), source),
  ];
  return { sql: clauses.join(' '), outputs };
}

/** `node` is a LIMIT, or a TOP or BOTTOM. */
function limitOf(node: Node | undefined, { maxRows }: Source): string {
  const [first, second = 0n] = node?.all('integer').map(readInteger) ?? [];
  const [asked, offset] = node?.has(',') ? [second, first] : [first, second];
  const count = asked === undefined || (maxRows !== undefined && maxRows < asked) ? maxRows : asked;
  return count === undefined ? '' : `LIMIT ${count} OFFSET ${offset}`;
}

/** Gives the attribute after IN, if any, then the attributes that are ranked, then their measure. */
async function translateFind(node: Node, source: Source): Promise<Query> {
  if (node.has('treeFunction')) throw notSupported('a tree function after FIND', node.child('treeFunction').span.start);
  const { rows, output } = await scopeOf(node, node.child('from'), source);
  const [rank, within, measure] = [node.optional('rank'), node.optional('within'), node.optional('measure')];
  const keys = [...(within?.all('sum') ?? []), ...node.all('sum')].map(output);
  const outputs = [...keys, measure ? output(measure.child('expression')) : { sql: 'COUNT(*)', name: 'COUNT(*)' }];
  const groups = `SELECT ${numbered(outputs)} ${rows} GROUP BY ${listOf(keys)}`;
  const columns = outputs.map((_, index) => `c${index}`);
  const byMeasure = `c${keys.length} ${rank?.has('BOTTOM') ? 'ASC' : 'DESC'} NULLS LAST`;
  const order = [byMeasure, ...columns.slice(0, -1)].join(', ');
  if (within === undefined) {
    return { sql: `SELECT * FROM (${groups}) ORDER BY ${order} ${limitOf(rank, source)}`, outputs };
  }

  const ranked = `SELECT *, ROW_NUMBER() OVER (PARTITION BY c0 ORDER BY ${order}) AS place FROM (${groups})`;
  const best = rank ? `WHERE place <= ${readInteger(rank.child('integer'))}` : '';
  return {
    sql: `SELECT ${columns.join(', ')} FROM (${ranked}) ${best} ORDER BY c0, place ${limitOf(undefined, source)}`,
    outputs,
  };
}

/** Gives the items that shared a basket with one, and in how many baskets they did. */
async function translateGet(node: Node, source: Source): Promise<Query> {
  const { resolve, rows, output } = await scopeOf(node, node, source);
  const [item, ...outputs] = Object.values(ASSOCIATION).map((name) => ({
    ...resolve(name, node.child('name').span.start),
    name,
  }));
  const rank = node.optional('rank');
  const order = `ORDER BY 2 ${rank?.has('BOTTOM') ? 'ASC' : 'DESC'}, 1`;
  const wanted = output(node.child('expression')).sql;
  return {
    sql: `SELECT ${listOf(outputs)} ${rows} WHERE ${item.sql} = (${wanted}) ${order} ${limitOf(rank, source)}`,
    outputs,
  };
}

/** Gives the rows of an association: each pair of items, both ways round, and how many baskets hold both. */
export async function translateAssociation(node: Node, source: Source): Promise<Query> {
  const { rows, output } = await scopeOf(node, node.child('from'), source);
  const [item, basket] = node.all('expression').map(output);
  const bought = `SELECT DISTINCT ${numbered([item, basket])} ${rows}`;
  const pairs = 'bought a JOIN bought b ON a.c1 = b.c1 AND a.c0 <> b.c0';
  return {
    sql: `WITH bought AS (${bought}) SELECT a.c0, b.c0, COUNT(*) FROM ${pairs} GROUP BY a.c0, b.c0`,
    outputs: [
      { ...item, name: ASSOCIATION.item },
      { ...item, name: ASSOCIATION.other },
      { sql: 'COUNT(*)', name: ASSOCIATION.frequency },
    ],
  };
}

/** The query gives the number of each row to change, and then its new values. */
export async function translateUpdate(
  node: Node,
  table: StoredTable,
  source: Source,
): Promise<{ sql: string; attributes: Attribute[] }> {
  const assignments = node.all('assignment');
  const names = distinctColumns(assignments.map((assignment) => assignment.child('column')));
  const attributes = names.map((name, index) => attributeNamed(table, name, assignments[index].span.start));
  const key = names.find((name) => table.key.includes(name));
  if (key !== undefined) throw new SqlError('keyColumnChange', `\`${key}\` is in the key, so UPDATE cannot change it`);
  const { rows, output } = await scopeOf(node, node, source);
  const values = assignments.map((assignment) => output(assignment.child('expression')));
  return { sql: `SELECT ${quoteName(table.name)}.${quoteName(ROW_COLUMN)}, ${numbered(values)} ${rows}`, attributes };
}
