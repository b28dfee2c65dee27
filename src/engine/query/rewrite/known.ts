import type { Constant, Expr } from '../../../sql/plan/expr.js';
import type { Plan } from '../../../sql/plan/plan.js';
import { inputsOf, subqueriesOf } from '../../../sql/plan/steps.js';
import { contains, findParts } from '../../../sql/plan/traverse.js';

/** The expressions whose values were found ahead of the statement. */
export type Known = ReadonlyMap<Expr, Constant>;

/**
 * The parts of a plan's filters that have one value for the whole statement, such as `timetruncate(now, 1d)` or a
 * subquery of the newest time. Once known, they narrow a scan as a literal does.
 */
export function settledParts(plan: Plan): Expr[] {
  const own = plan.kind === 'filter' ? findParts([plan.condition], (part): part is Expr => isSettled(part)) : [];
  const below = [...inputsOf(plan), ...subqueriesOf(plan)].flatMap(settledParts);
  return [...below, ...own.filter(isWorthFinding)];
}

function isSettled(expr: Expr): boolean {
  return !contains(expr, (part) => {
    if (part.kind === 'call')
      return part.signature.kind !== 'scalar' || !!(part.signature.isVolatile || part.signature.runsUserCode);
    return part.kind === 'column' || part.kind === 'outer';
  });
}

function isWorthFinding(expr: Expr): boolean {
  const isPlain = !['JSON', 'DECIMAL', 'NULL'].includes(expr.type.name);
  const isOfLiterals = !contains(expr, (part) => part.kind === 'call' || part.kind === 'subquery');
  return isPlain && expr.kind !== 'constant' && (!isOfLiterals || expr.type.name === 'TIMESTAMP');
}
