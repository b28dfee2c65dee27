import { SqlError } from '../../core/errors.js';
import { parseDuration } from '../../core/time/duration.js';
import type { Node } from '../syntax/node.js';
import { type Span, type Token, unquoteString } from '../syntax/tokens.js';
import type { Expression, Literal } from './query-tree.js';

export function readLiteral(node: Node): Expression {
  const span = node.span;
  if (node.has('NULL')) return { kind: 'null', span };
  if (node.has('TRUE') || node.has('FALSE')) return { kind: 'bool', value: node.has('TRUE'), span };
  if (node.has('timestamp')) return { kind: 'timestamp', value: unquoteString(node.tokens[1].text), span };
  return { ...literalOf(node.token), span };
}

/** The values of a list that the shape holds as one symbol, each once. */
export function readLiteralList(node: Node): Expression[] {
  const values: Expression[] = [];
  const seen = new Set<string>();
  let isNegative = false;
  for (const token of node.token.parts ?? []) {
    const spelling = isNegative ? `-${token.text}` : token.text;
    if (token.kind !== 'symbol' && !seen.has(spelling)) {
      seen.add(spelling);
      const value: Expression = { ...literalOf(token), span: token };
      values.push(isNegative ? negated(value, token) : value);
    }
    isNegative = token.text === '-';
  }
  return values;
}

/** A negative number is a literal too, and keeps its type. */
export function negated(operand: Expression, span: Span): Expression {
  switch (operand.kind) {
    case 'integer':
      return { kind: 'integer', value: -operand.value, span };
    case 'real': {
      const digits = operand.digits.startsWith('-') ? operand.digits.slice(1) : `-${operand.digits}`;
      return { kind: 'real', value: -operand.value, digits, span };
    }
    case 'duration':
      return { kind: 'duration', value: { ...operand.value, count: -operand.value.count }, span };
    default:
      return { kind: 'negate', operand, span };
  }
}

function literalOf(token: Token): Literal {
  if (token.kind === 'string') return { kind: 'string', value: unquoteString(token.text) };
  if (token.kind === 'real') return { kind: 'real', value: Number(token.text), digits: token.text };
  const duration = token.kind === 'duration' ? parseDuration(token.text) : undefined;
  if (duration !== undefined) return { kind: 'duration', value: duration };
  if (/^0[xb]/i.test(token.text)) {
    throw new SqlError('syntax', `a query takes decimal numbers only: write ${BigInt(token.text)}`, token.start);
  }
  return { kind: 'integer', value: BigInt(token.text) };
}
