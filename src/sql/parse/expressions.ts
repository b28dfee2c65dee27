import { SqlError } from '../../core/errors.js';
import { maxLengthOf } from '../../core/types.js';
import type { Node } from '../syntax/node.js';
import type { Span } from '../syntax/tokens.js';
import { readCall } from './calls.js';
import { negated, readLiteral, readLiteralList } from './literals.js';
import { readQuery } from './query.js';
import type { ArithmeticOperator, Comparator, Expression, PseudoColumn, Query } from './query-tree.js';
import { readDataType, readName, readString } from './terms.js';

/** An arithmetic chain nests once for each operator, and DuckDB refuses a nesting of 1,000. */
const MAX_OPERATORS_IN_CHAIN = 200;

const SYNONYMS: Readonly<Record<string, Comparator>> = { '==': '=', '!=': '<>' };
const CONDITIONS: ReadonlySet<Expression['kind']> = new Set([
  'compare',
  'and',
  'or',
  'not',
  'isNull',
  'in',
  'like',
  'match',
  'contains',
  'exists',
  'quantified',
]);

export function readExpression(node: Node): Expression {
  const alternatives = node.all('conjunction').map((conjunction) => {
    return combined('and', conjunction.all('negation').map(readNegation), conjunction.span);
  });
  return combined('or', alternatives, node.span);
}

function isCondition(expression: Expression): boolean {
  return CONDITIONS.has(expression.kind);
}

/** TDengine's grammar keeps conditions and values apart. */
export function asValue(expression: Expression): Expression {
  if (!isCondition(expression)) return expression;
  const message = 'a condition cannot be used as a value here: write CASE WHEN condition THEN 1 ELSE 0 END';
  throw new SqlError('syntax', message, expression.span.start);
}

export function readSubquery(node: Node): Query {
  return readQuery(node.child('query'));
}

function combined(kind: 'and' | 'or', operands: Expression[], span: Span): Expression {
  if (operands.length === 1) return operands[0];
  return { kind, operands: operands.flatMap((operand) => (operand.kind === kind ? operand.operands : operand)), span };
}

function readNegation(node: Node): Expression {
  const operand = readOperand(node.child('operand'));
  const test = node.optional('test');
  const span = node.span;
  const tested = test ? readTest(test.alternative, asValue(operand), span) : operand;
  const negations = node.all('NOT').length;
  if (negations === 0) return tested;
  // A pair of NOTs is kept, so that an operand which is no condition is still refused.
  const once: Expression = { kind: 'not', operand: tested, span };
  return negations % 2 === 1 ? once : { kind: 'not', operand: once, span };
}

function readTest(node: Node, operand: Expression, span: Span): Expression {
  const operands = readValues(node);
  const isNegated = ['NOT', 'NOT LIKE', 'NOT REGEXP', 'NMATCH'].some((word) => node.has(word));
  switch (node.rule) {
    case 'test_compare':
      return { kind: 'compare', operator: readComparator(node), left: operand, right: operands[0], span };
    case 'test_quantified': {
      const query = readSubquery(node.child('subquery'));
      const quantifier = node.has('ALL') ? 'all' : 'any';
      return { kind: 'quantified', operand, operator: readComparator(node), quantifier, query, span };
    }
    case 'test_null':
      return { kind: 'isNull', operand, negated: isNegated, span };
    case 'test_between': {
      const compared = (operator: Comparator, right: Expression): Expression => {
        return { kind: 'compare', operator, left: operand, right, span };
      };
      const [low, high] = operands;
      if (isNegated) return { kind: 'or', operands: [compared('<', low), compared('>', high)], span };
      return { kind: 'and', operands: [compared('>=', low), compared('<=', high)], span };
    }
    case 'test_in':
      return readIn(node, operand, span);
    case 'test_pattern': {
      const kind = node.has('LIKE') || node.has('NOT LIKE') ? 'like' : 'match';
      return { kind, operand, pattern: operands[0], negated: isNegated, span };
    }
    default:
      return { kind: 'contains', operand, key: operands[0], span };
  }
}

function readIn(node: Node, operand: Expression, span: Span): Expression {
  const isNegated = node.has('NOT');
  const subquery = node.optional('subquery');
  if (subquery) {
    const test = isNegated
      ? ({ operator: '<>', quantifier: 'all' } as const)
      : ({ operator: '=', quantifier: 'any' } as const);
    return { kind: 'quantified', operand, ...test, query: readSubquery(subquery), span };
  }
  const values = node.child('valueList');
  const literals = values.optional('literals');
  const list = literals ? readLiteralList(literals) : readValues(values);
  return { kind: 'in', operand, list, negated: isNegated, span };
}

function readValues(parent: Node): Expression[] {
  return parent.all('operand').map((operand) => asValue(readOperand(operand)));
}

function readComparator(test: Node): Comparator {
  const symbol = test.child('comparator').token.text;
  return SYNONYMS[symbol] ?? symbol;
}

/** Reads an `operand`, a `sum` or a `product`: each is a chain that binds to the left. */
export function readOperand(node: Node): Expression {
  if (node.rule === 'signed') return readSigned(node);
  const parts = node.children;
  if (parts.length > 2 * MAX_OPERATORS_IN_CHAIN + 1) {
    const message = `a chain has at most ${MAX_OPERATORS_IN_CHAIN} operators: group its terms in brackets`;
    throw new SqlError('syntax', message, node.span.start);
  }
  let left = readOperand(parts[0]);
  for (let index = 1; index < parts.length; index += 2) {
    const operator = parts[index].rule as ArithmeticOperator;
    const right = asValue(readOperand(parts[index + 1]));
    const span = { start: node.span.start, end: parts[index + 1].span.end };
    left = { kind: 'arithmetic', operator, left: asValue(left), right, span };
  }
  return left;
}

function readSigned(node: Node): Expression {
  const primary = readPrimary(node.child('primary').alternative);
  const minusSigns = node.all('-').length;
  if (minusSigns === 0) return primary;
  const once = negated(asValue(primary), node.span);
  return minusSigns % 2 === 1 ? once : negated(once, node.span);
}

function readPrimary(node: Node): Expression {
  const span = node.span;
  switch (node.rule) {
    case 'literal':
      return readLiteral(node);
    case 'column':
      return readColumn(node);
    case 'jsonKey': {
      const key = node.child('string');
      const keyValue: Expression = { kind: 'string', value: readString(key), span: key.span };
      return { kind: 'jsonKey', operand: readColumn(node.child('column')), key: keyValue, span };
    }
    case 'bracketed':
      return readExpression(node.child('expression'));
    case 'subquery':
      return { kind: 'subquery', query: readSubquery(node), span };
    case 'exists':
      return { kind: 'exists', query: readSubquery(node.child('subquery')), span };
    case 'case':
      return readCase(node);
    case 'cast': {
      const type = readDataType(node.child('dataType'), maxLengthOf);
      return { kind: 'cast', operand: asValue(readExpression(node.child('expression'))), type, span };
    }
    default:
      return readCall(node);
  }
}

export function readColumn(node: Node): Expression {
  const names = node.all('name').map(readName);
  const pseudoColumn = node.optional('pseudoColumn');
  if (pseudoColumn) {
    return { kind: 'pseudoColumn', table: names[0], name: readName(pseudoColumn) as PseudoColumn, span: node.span };
  }
  return { kind: 'column', table: names.at(-2), name: names[names.length - 1], span: node.span };
}

function readCase(node: Node): Expression {
  const inner = (rule: string): Expression | undefined => {
    const child = node.optional(rule);
    return child && readExpression(child.child('expression'));
  };
  const subject = inner('caseSubject');
  const branches = node.all('caseBranch').map((branch) => {
    const [right, result] = branch.all('expression').map(readExpression);
    const when: Expression = subject
      ? { kind: 'compare', operator: '=', left: subject, right, span: right.span }
      : right;
    return { when, result };
  });
  return { kind: 'case', branches, otherwise: inner('caseElse'), span: node.span };
}
