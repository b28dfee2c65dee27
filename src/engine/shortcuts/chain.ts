import type { Plan, Scan } from '../../sql/plan/plan.js';
import { hasOver } from '../../sql/plan/traverse.js';

// The shortcuts serve plans that are one chain of steps over one scan.

/** The steps from the top down, ending with the scan; or none, if the plan has another shape. */
export function chainOf(plan: Plan): Plan[] {
  const steps = [plan];
  for (let step = plan; 'input' in step; step = step.input) steps.push(step.input);
  return steps[steps.length - 1].kind === 'scan' ? steps : [];
}

export function scanUnder(plan: Plan): Scan {
  return 'input' in plan ? scanUnder(plan.input) : (plan as Scan);
}

export function withScan<Step extends Plan>(plan: Step, changes: Partial<Scan>): Step {
  return 'input' in plan ? { ...plan, input: withScan(plan.input, changes) } : { ...plan, ...changes };
}

/** Whether what a step makes of a row does not depend on the other rows. */
export function isRowByRow(step: Plan): boolean {
  if (step.kind === 'extend') return !step.values.some(({ value }) => hasOver(value));
  return step.kind === 'filter' || step.kind === 'withTags';
}
