import { SqlError } from '../../../core/errors.js';
import { BOOL } from '../../../core/types.js';
import type { ExpressionOf } from '../../parse/query-tree.js';
import type { Expr, OuterColumn, Subquery } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { bind } from './bind.js';
import { castTo } from './common-type.js';
import { comparable } from './comparison.js';
import { findColumn, type Scope } from './scope.js';

export function bindSubquery(expression: ExpressionOf<'subquery' | 'exists' | 'quantified'>, scope: Scope): Subquery {
  const { analysis } = scope.context;
  const outerValues = new Map<Expr, OuterColumn>();
  const findOuter = (table: string | undefined, name: string): Expr | undefined => {
    const value = findColumn(table, name, { ...scope, aliases: [] });
    if (value === undefined) return undefined;
    if (!outerValues.has(value)) outerValues.set(value, { ...analysis.column(value.type), kind: 'outer' });
    return outerValues.get(value);
  };
  const { plan, fields } = analysis.analyzeSubquery(expression.query, { ...scope.context, findOuter });
  const outerIds = [...outerValues.values()].map((outer) => outer.id);
  const result = fields[0].column;
  const subquery = { kind: 'subquery', plan, result, outerIds, args: [...outerValues.keys()], type: BOOL } as const;

  if (expression.kind === 'exists') return { ...subquery, test: 'exists' };
  if (fields.length > 1) {
    throw new SqlError('columnCountMismatch', `this subquery must select one column, and selects ${fields.length}`);
  }
  if (expression.kind !== 'quantified') return { ...subquery, test: 'value', type: result.type };

  const operand = bind(expression.operand, scope);
  const [left, right] = comparable(operand, result, analysis.environment) ?? asNulls(operand, result);
  const column = analysis.column(right.type);
  const compared: Plan = { kind: 'extend', input: plan, values: [{ column, value: right }] };
  const { quantifier, operator } = expression;
  return {
    ...subquery,
    test: { quantifier, operator },
    plan: compared,
    result: column,
    args: [left, ...subquery.args],
  };
}

/** With NULL on one side, the answer still depends on whether the subquery has rows. */
function asNulls(operand: Expr, result: Expr): readonly [Expr, Expr] {
  return result.type.name === 'NULL' ? [operand, castTo(result, operand.type)] : [castTo(operand, result.type), result];
}
