import { quoteName, quoteString } from '../names.js';
import { type Constant, type Predicate, type Test, WILDCARD } from './predicate.js';
import type { Comparator } from './statement-tree.js';

const OPPOSITES: Readonly<Record<Comparator, string>> = { '=': '<>', '<': '>=', '<=': '>', '>': '<=', '>=': '<' };

/** The predicate in TDengine's SQL. */
export function spellPredicate(predicate: Predicate): string {
  if ('operands' in predicate) {
    const operands = predicate.operands.map(spellPredicate);
    return `(${operands.join(` ${predicate.kind.toUpperCase()} `)})`;
  }
  const { field, negated } = predicate;
  const column = quoteName(field.column);
  if (predicate.kind === 'null') return `${column} IS ${negated ? 'NOT NULL' : 'NULL'}`;
  const test = `${column} ${spellTest(predicate, negated)}`;
  // In SQL a NULL fails the negated test too, where a record that lacks the field passes it.
  return negated && field.role !== 'timestamp' ? `(${column} IS NULL OR ${test})` : test;
}

function spellTest(test: Test & { readonly kind: 'like' | 'compare' }, negated: boolean): string {
  if (test.kind === 'like') return `${negated ? 'NOT LIKE' : 'LIKE'} ${spellPattern(test.pattern)}`;
  return `${negated ? OPPOSITES[test.comparator] : test.comparator} ${spellConstant(test.value)}`;
}

function spellPattern(pattern: string): string {
  return quoteString(pattern.replace(/[%_]/g, '\\$&').replaceAll(WILDCARD, '%'));
}

function spellConstant(value: Constant): string {
  return typeof value === 'string' ? quoteString(value) : String(value);
}
