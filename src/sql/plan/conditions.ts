import { BOOL } from '../../core/types.js';
import { constant, type Expr, isOperation, operation } from './expr.js';

export const TRUE = constant(true, BOOL);

export const FALSE = constant(false, BOOL);

export const not = (condition: Expr): Expr => operation('not', [condition], BOOL);

export const isNull = (value: Expr): Expr => operation('isNull', [value], BOOL);

export function conjunctsOf(condition: Expr | undefined): Expr[] {
  if (condition === undefined) return [];
  return isOperation(condition, 'and') ? condition.args.flatMap(conjunctsOf) : [condition];
}

export function allOf(conditions: readonly Expr[]): Expr {
  return conditions.length === 1 ? conditions[0] : operation('and', conditions, BOOL);
}

export function anyOf(conditions: readonly Expr[]): Expr {
  return conditions.length === 1 ? conditions[0] : operation('or', conditions, BOOL);
}
