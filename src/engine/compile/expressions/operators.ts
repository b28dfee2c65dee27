import { DOUBLE, isFloating } from '../../../core/types.js';
import type { Comparator } from '../../../sql/parse/query-tree.js';
import type { Operation, Operator } from '../../../sql/plan/expr.js';
import { join, literal, type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../../functions/conversion/convert.js';
import type { Operand } from '../../functions/definition.js';
import { addMonths, fromLocal, toLocal } from '../../functions/local-time.js';
import { like, match } from '../../functions/patterns.js';
import type { Compiler } from '../compiler.js';
import { arithmetic } from './arithmetic.js';
import { compareJson, jsonAs, jsonContains, jsonKey, withoutJsonNull } from './json.js';
import { compileIn } from './lists.js';
import { withOperands } from './operands.js';
import { compileCondition, compileValue } from './values.js';

export const COMPARATORS: Readonly<Record<Comparator, Sql>> = {
  '=': sql`=`,
  '<>': sql`<>`,
  '<': sql`<`,
  '<=': sql`<=`,
  '>': sql`>`,
  '>=': sql`>=`,
};
const OTHER_TESTS: ReadonlySet<Operator> = new Set(['and', 'or', 'not', 'isNull', 'in', 'like', 'match', 'contains']);

/** TDengine holds two floating-point numbers equal when they are within four times FLT_EPSILON. */
export const FLOAT_TOLERANCE = 4 * 2 ** -23;
const TOLERANCE = literal(FLOAT_TOLERANCE, DOUBLE);

export function isTest({ operator }: Operation): boolean {
  return operator in COMPARATORS || OTHER_TESTS.has(operator);
}

/** May be NULL for false. */
export function compileTest({ operator, args }: Operation, compiler: Compiler): Sql {
  if (operator === 'and' || operator === 'or') {
    const conditions = args.map((arg) => compileCondition(arg, compiler));
    return sql`(${join(conditions, operator === 'and' ? sql` AND ` : sql` OR `)})`;
  }
  if (operator === 'not') return sql`(NOT ${compileValue(args[0], compiler)})`;
  if (operator === 'in') return compileIn(args, compiler);
  return withOperands(args, compiler, (operands) => {
    const [a, b] = operands;
    switch (operator) {
      case 'isNull':
        return sql`${withoutJsonNull(a)} IS NULL`;
      case 'like':
        return like(a, b);
      case 'match':
        return match(a, String(b.constant?.value ?? ''));
      case 'contains':
        return jsonContains(a.sql, b.constant?.value as string);
      default:
        return compare(operator as Comparator, a, b);
    }
  });
}

function compare(operator: Comparator, a: Operand, b: Operand): Sql {
  if (a.type.name === 'JSON') return compareJson(COMPARATORS[operator], a.sql, b.sql);
  if (!isFloating(a.type)) return sql`${a.sql} ${COMPARATORS[operator]} ${b.sql}`;
  const [low, high] = [sql`${b.sql} - ${TOLERANCE}`, sql`${b.sql} + ${TOLERANCE}`];
  if (operator === '=') return sql`${a.sql} BETWEEN ${low} AND ${high}`;
  if (operator === '<>') return sql`${a.sql} NOT BETWEEN ${low} AND ${high}`;
  const bound = operator === '<' || operator === '>=' ? low : high;
  return sql`${a.sql} ${COMPARATORS[operator]} ${bound}`;
}

export function compileOperation(expr: Operation, compiler: Compiler): Sql {
  const { operator, args, type } = expr;
  const { environment } = compiler;
  if (operator === 'case') {
    const parts = args.map((arg, i) => {
      if (i === args.length - 1) return sql`ELSE ${compileValue(arg, compiler)}`;
      return i % 2 === 0 ? sql`WHEN ${compileCondition(arg, compiler)}` : sql`THEN ${compileValue(arg, compiler)}`;
    });
    return sql`(CASE ${join(parts, sql` `)} END)`;
  }
  return withOperands(args, compiler, (operands) => {
    const [a, b] = operands;
    const list = join(operands.map((operand) => operand.sql));
    switch (operator) {
      case 'cast':
        return convert(a, type, environment);
      case 'coalesce':
        return sql`coalesce(${join(operands.map(withoutJsonNull))})`;
      case 'least':
        return sql`least(${list})`;
      case 'greatest':
        return sql`greatest(${list})`;
      case 'negate':
        return type.name === 'DOUBLE' ? sql`0 - ${a.sql}` : sql`-${a.sql}`;
      case 'addMonths':
        return fromLocal(addMonths(toLocal(a.sql, environment), b.sql, environment.precision), environment);
      case 'jsonKey':
        return jsonKey(a.sql, b.constant?.value as string);
      case 'jsonAs':
        return jsonAs(a.sql, type);
      default:
        return arithmetic(operator, a, b, type, environment);
    }
  });
}
