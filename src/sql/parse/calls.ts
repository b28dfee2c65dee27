import type { Node } from '../syntax/node.js';
import { asValue, readExpression, readOperand } from './expressions.js';
import { readLiteral } from './literals.js';
import { readOrderBy, readSelectItem } from './query.js';
import type { Expression, FrameBound, OverClause, SelectItem } from './query-tree.js';
import { readName } from './terms.js';

/** The functions that take a condition as an argument. */
const TAKES_CONDITIONS = new Set(['if', 'ifnull', 'nvl', 'nvl2', 'nullif', 'coalesce']);

/** Reads a call in any of its spellings. */
export function readCall(node: Node): Expression {
  const name = readName(node);
  const span = node.span;
  if (node.rule === 'call') {
    const args = node.all('selectItem').map(readSelectItem);
    if (!TAKES_CONDITIONS.has(name)) for (const arg of args) asValue(arg.expression);
    const over = node.optional('over');
    return { kind: 'call', name, args, distinct: node.has('DISTINCT'), over: over && readOver(over), span };
  }

  const trimmed = node.optional('trimmed')?.child('operand');
  const operands = [...node.all('operand'), ...(trimmed ? [trimmed] : [])];
  const args = operands.map((operand): SelectItem => ({ expression: asValue(readOperand(operand)), alias: undefined }));
  return { kind: 'call', name: node.rule === 'trim' ? trimName(node) : name, args, distinct: false, span };
}

function trimName(node: Node): string {
  if (node.has('LEADING')) return 'trim leading';
  if (node.has('TRAILING')) return 'trim trailing';
  return node.has('FROM') ? 'trim both' : 'trim';
}

function readOver(node: Node): OverClause | string {
  const clause = node.optional('overClause');
  return clause ? readOverClause(clause) : readName(node.child('name'));
}

export function readOverClause(node: Node): OverClause {
  const keys = node.optional('partitionBy')?.all('partitionKey') ?? [];
  const partitionBy = keys.map((key) => readExpression(key.child('expression')));
  const orderBy = readOrderBy(node);
  const frame = node.optional('frame');
  if (frame === undefined) return { partitionBy, orderBy };
  const bounds = (frame.optional('frameBounds') ?? frame).all('frameBound');
  const [start, end = { side: 'current' }] = bounds.map(readFrameBound);
  return { partitionBy, orderBy, frame: { unit: frame.has('ROWS') ? 'rows' : 'range', start, end } };
}

function readFrameBound(node: Node): FrameBound {
  if (node.has('CURRENT')) return { side: 'current' };
  const side = node.has('PRECEDING') ? 'preceding' : 'following';
  return node.has('UNBOUNDED') ? { side } : { side, distance: readLiteral(node.alternative) };
}
