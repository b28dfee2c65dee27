import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { type AttributeType, typeNamed } from './types.js';

// Readers of the grammar's names and types.

/** Only what would make a statement ambiguous is reserved, so `Date`, `state` and `value` are names. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set(
  `ALL AND AS ASC BETWEEN BY CASE DESC DISTINCT ELSE END FALSE FROM GROUP HAVING IN IS JOIN LIKE LIMIT NOT NULL OR ORDER
  REGEXP SELECT SET TABLE THEN TRUE UNION VALUES WHEN WHERE`.split(/\s+/),
);

export function readName({ token }: Node): string {
  return token.kind === 'quotedName' ? nameOf(token) : token.text;
}

/** `Product.id` is one attribute's name, whether backticks enclose it, or its parts, or nothing. */
export function readColumn(node: Node): string {
  return node.all('name').map(readName).join('.');
}

export function readType(node: Node): AttributeType {
  const length = node.optional('integer');
  return typeNamed(readName(node).toUpperCase(), length && Number(length.token.text), node.span.start);
}
