import type { Expr, Subquery } from './expr.js';
import type { Plan } from './plan.js';
import { findParts } from './traverse.js';

/** The steps whose rows a step takes. */
export function inputsOf(plan: Plan): Plan[] {
  if ('input' in plan) return [plan.input];
  if ('left' in plan) return [plan.left.plan, plan.right.plan];
  return plan.kind === 'union' ? plan.branches.map((branch) => branch.input) : [];
}

/** The plans of the subqueries in a step's own conditions and values. */
export function subqueriesOf(plan: Plan): Plan[] {
  const within = (exprs: readonly Expr[]): Plan[] =>
    findParts(exprs, (part): part is Subquery => part.kind === 'subquery').flatMap((found) => [
      found.plan,
      ...within(found.args),
    ]);
  switch (plan.kind) {
    case 'filter':
    case 'join':
      return within([plan.condition]);
    case 'scan':
    case 'subtables':
      return within(plan.tagCondition ? [plan.tagCondition] : []);
    case 'extend':
      return within(plan.values.map(({ value }) => value));
    case 'group':
      return within(plan.aggregates.map(({ value }) => value));
    default:
      return [];
  }
}
