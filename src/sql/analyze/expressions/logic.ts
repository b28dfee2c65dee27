import { SqlError } from '../../../core/errors.js';
import { BOOL, isBinary, spellType } from '../../../core/types.js';
import { allOf, isNull, not } from '../../plan/conditions.js';
import { type Expr, operation } from '../../plan/expr.js';
import { castTo } from './common-type.js';

/** A value by itself is true when it is neither zero nor NULL. */
export function asCondition(value: Expr): Expr {
  if (value.type.name === 'JSON') return operation('jsonAs', [value], BOOL);
  if (isBinary(value.type)) throw new SqlError('cannotConvert', `a ${value.type.name} is not a condition`);
  return castTo(value, BOOL);
}

export function logical(operator: 'and' | 'or' | 'not', operands: readonly Expr[]): Expr {
  const stray = operands.find(({ type }) => type.name !== 'BOOL' && type.name !== 'NULL');
  if (stray === undefined) return operation(operator, operands.map(asCondition), BOOL);
  const message = `${operator.toUpperCase()} takes conditions, not a ${spellType(stray.type)}: compare it, as in x <> 0`;
  throw new SqlError('syntax', message);
}

/** The negated form of a test, such as NOT LIKE: like the test itself, it is false for a NULL. */
export function unless(test: Expr, operands: readonly Expr[]): Expr {
  const nullable = operands.filter((operand) => operand.kind !== 'constant' || operand.value === null);
  return allOf([...nullable.map((operand) => not(isNull(operand))), not(test)]);
}
