import { SqlError } from '../../../core/errors.js';
import type { Expression } from '../../parse/query-tree.js';
import { isNull, not } from '../../plan/conditions.js';
import type { Expr } from '../../plan/expr.js';
import { sizeOf } from '../../plan/traverse.js';
import { checkCast } from '../cast.js';
import { arithmetic, negation } from './arithmetic.js';
import { bindCall } from './calls.js';
import { castTo } from './common-type.js';
import { comparison, isIn } from './comparison.js';
import { caseOf } from './conditionals.js';
import { checkNotWholeJson, jsonContains, jsonKey } from './json.js';
import { literalOf } from './literals.js';
import { asCondition, logical, unless } from './logic.js';
import { patternTest } from './patterns.js';
import { resolveColumn, resolvePseudoColumn, type Scope } from './scope.js';
import { bindSubquery } from './subqueries.js';

/** BETWEEN, NULLIF and `CASE x WHEN` repeat an operand, so a few of them in each other could stand for billions. */
const MAX_PARTS = 20_000;

/** Resolves an expression's names, and gives each part its type. */
export function bind(expression: Expression, scope: Scope): Expr {
  return locating(expression, () => checkedSize(bindParts(expression, scope)));
}

export function bindCondition(expression: Expression, scope: Scope): Expr {
  return locating(expression, () => asCondition(bind(expression, scope)));
}

/** Gives a refusal that has no position the position of the part of the statement that caused it. */
export function locating<Result>({ span }: Pick<Expression, 'span'>, analyze: () => Result): Result {
  try {
    return analyze();
  } catch (error) {
    const lacksPosition = error instanceof SqlError && error.offset === undefined;
    throw lacksPosition ? new SqlError(error.code, error.message, span.start) : error;
  }
}

function checkedSize(expr: Expr): Expr {
  if (sizeOf(expr) <= MAX_PARTS) return expr;
  const advice = 'compute its inner parts in a subquery';
  throw new SqlError('syntax', `an expression has at most ${MAX_PARTS} parts, with repeats written out: ${advice}`);
}

function bindParts(expression: Expression, scope: Scope): Expr {
  const { environment, surroundings } = scope.context.analysis;
  const part = (inner: Expression): Expr => bind(inner, scope);
  switch (expression.kind) {
    case 'column':
      return resolveColumn(expression.table, expression.name, scope);
    case 'pseudoColumn':
      return resolvePseudoColumn(expression.table, expression.name, scope);
    case 'star':
      throw new SqlError('syntax', '* stands alone in a select list, or in COUNT, FIRST, LAST or LAST_ROW');
    case 'negate':
      return negation(part(expression.operand));
    case 'arithmetic':
      return arithmetic(expression.operator, part(expression.left), part(expression.right), environment);
    case 'compare':
      return comparison(expression.operator, part(expression.left), part(expression.right), environment);
    case 'and':
    case 'or':
      return logical(expression.kind, expression.operands.map(part));
    case 'not':
      return logical('not', [part(expression.operand)]);
    case 'isNull': {
      const test = isNull(part(expression.operand));
      return expression.negated ? not(test) : test;
    }
    case 'in': {
      const operand = part(expression.operand);
      return isIn(operand, expression.list.map(part), expression.negated, environment);
    }
    case 'like':
    case 'match': {
      const test = patternTest(expression.kind, part(expression.operand), part(expression.pattern), surroundings);
      return expression.negated ? unless(test, test.args) : test;
    }
    case 'jsonKey':
      return jsonKey(part(expression.operand), part(expression.key));
    case 'contains':
      return jsonContains(part(expression.operand), part(expression.key));
    case 'case': {
      const branches = expression.branches.map(
        ({ when, result }) => [bindCondition(when, scope), part(result)] as const,
      );
      return caseOf(branches, expression.otherwise && part(expression.otherwise));
    }
    case 'cast': {
      const operand = part(expression.operand);
      checkNotWholeJson(operand);
      checkCast(operand.type, expression.type);
      return castTo(operand, expression.type);
    }
    case 'call':
      return bindCall(expression, scope);
    case 'subquery':
    case 'exists':
    case 'quantified':
      return bindSubquery(expression, scope);
    default:
      return literalOf(expression, environment);
  }
}
