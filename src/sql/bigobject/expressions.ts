import { SqlError } from '../../core/errors.js';
import { hasDeclaredLength, MAX_VALUE_BYTES, spellType } from '../../core/types.js';
import { quoteName } from '../names.js';
import type { Node } from '../syntax/node.js';
import type { Translated } from './star.js';
import { readColumn, readName, readType } from './terms.js';
import { COARSE_TIMES } from './types.js';

/** Says what a name stands for. */
export type Resolver = (name: string, offset: number) => Translated;

/** The functions that have another meaning under their own name in TDengine's SQL. */
const RENAMED: ReadonlyMap<string, string> = new Map([['diff', 'group_diff']]);
/** The aggregates whose value is one of their argument's. */
const KEEPING_TYPE: ReadonlySet<string> = new Set(['min', 'max', 'first', 'last']);

/** BigObject's operators and literals are TDengine's, so only names, calls and casts are rewritten. */
export function translate(node: Node, resolve: Resolver): Translated {
  switch (node.rule) {
    case 'column':
      return resolve(readColumn(node), node.span.start);
    case 'call':
      return translateCall(node, resolve);
    case 'cast':
      return translateCast(node, resolve);
    case 'literal':
    case 'string':
    case 'literals':
      return { sql: (node.token.parts ?? [node.token]).map(({ text }) => text).join(' ') };
  }
  const { children } = node;
  if (children.length === 0) return { sql: node.token.text };
  if (children.length === 1) return translate(children[0], resolve);
  return { sql: children.map((child) => translate(child, resolve).sql).join(' ') };
}

function translateCall(node: Node, resolve: Resolver): Translated {
  const name = readName(node).toLowerCase();
  const args = node.all('expression').map((arg) => translate(arg, resolve));
  if (node.has('*') && name !== 'count') throw new SqlError('argumentType', 'only COUNT takes *', node.span.start);
  const [first] = args;
  if ((name === 'min' || name === 'max') && args.length === 1 && first.type?.stored.name === 'TIMESTAMP') {
    // TDengine's MIN and MAX take no timestamps.
    return { sql: `CAST(${name}(CAST(${first.sql} AS BIGINT)) AS TIMESTAMP)`, type: first.type };
  }
  const list = node.has('*') ? '*' : args.map(({ sql }) => sql).join(', ');
  return {
    sql: `${quoteName(RENAMED.get(name) ?? name)}(${node.has('DISTINCT') ? 'DISTINCT ' : ''}${list})`,
    type: KEEPING_TYPE.has(name) ? first?.type : undefined,
  };
}

function translateCast(node: Node, resolve: Resolver): Translated {
  const declared = node.child('dataType');
  const type = readType(declared);
  // A CAST with no length must not cut a text short.
  const lacksLength = hasDeclaredLength(type.stored) && !declared.has('integer');
  const stored = lacksLength ? { ...type.stored, length: MAX_VALUE_BYTES } : type.stored;
  const cast = `CAST(${translate(node.child('expression'), resolve).sql} AS ${spellType(stored)})`;
  const coarse = COARSE_TIMES.get(type.name);
  return { sql: coarse ? `TIMETRUNCATE(${cast}, ${coarse.unit})` : cast, type };
}
