import { formatTimestamp } from '../../core/time/format.js';
import type { Call } from './expr.js';
import type { Computed, Grouping, Plan, Scan, SubtableChoice } from './plan.js';
import type { Environment } from './signature.js';
import { inputsOf } from './steps.js';

const INDENT = '   ';

/** EXPLAIN's lines: each step, with the steps that feed it below, and with what `noteOf` says of it. */
export function describePlan(
  plan: Plan,
  environment: Environment,
  noteOf: (step: Plan) => string,
  depth = 0,
): string[] {
  const title = titleOf(plan, environment);
  const inputs = inputsOf(plan).flatMap((input) => describePlan(input, environment, noteOf, title ? depth + 1 : depth));
  return title ? [`${INDENT.repeat(depth)}-> ${title} [${noteOf(plan)}]`, ...inputs] : inputs;
}

/** A step that costs nothing, or nothing unless its columns are read, has no title. */
function titleOf(plan: Plan, environment: Environment): string | undefined {
  switch (plan.kind) {
    case 'oneRow':
      return 'One Row';
    case 'scan':
      return `Table Scan on ${subtablesOf(plan)}${timesOf(plan, environment)}`;
    case 'subtables':
      return `Tag Scan on ${subtablesOf(plan)}`;
    case 'system':
      return `System Table Scan on ${plan.relation.database.name}.${plan.relation.name}`;
    case 'withTags':
    case 'extend':
    case 'unnest':
      return undefined;
    case 'filter':
      return 'Filter';
    case 'group':
      return `Aggregate (${functionsOf(plan.aggregates)})${groupsOf(plan)}`;
    case 'pick':
      return `Select Rows (${plan.call.signature.name})${groupsOf(plan)}`;
    case 'series':
      return `Series (${functionsOf(plan.calls)})${groupsOf(plan)}`;
    case 'fill':
      return `Fill (${plan.method})`;
    case 'interp':
      return `Interpolate (${plan.method})${groupsOf(plan)}`;
    case 'join':
      return `Join (${plan.type})`;
    case 'nearbyJoin':
      return 'Join (nearby in time)';
    case 'union':
      return 'Union';
    case 'distinct':
      return 'Distinct';
    case 'sort':
      if (plan.slice) return `Sort, limit ${plan.slice.count} offset ${plan.slice.offset}`;
      return plan.order.length > 0 ? 'Sort' : undefined;
    case 'groupLimit':
      return 'Limit in Groups';
  }
}

function subtablesOf({ table: { relation }, names, tagCondition }: SubtableChoice): string {
  const named = names ? `, ${names.length} subtables by name` : '';
  return `${relation.database.name}.${relation.name}${named}${tagCondition ? ', subtables by tags' : ''}`;
}

function timesOf({ from, to }: Scan, { precision, zone }: Environment): string {
  const bound = (word: string, ticks: bigint | undefined): string => {
    return ticks === undefined ? '' : `, ${word} ${formatTimestamp(ticks, precision, zone, 'rfc3339')}`;
  };
  return `${bound('from', from)}${bound('to', to)}`;
}

function functionsOf(calls: readonly Computed<Call>[]): string {
  return [...new Set(calls.map(({ value }) => value.signature.name))].join(', ');
}

function groupsOf({ keys, windowing }: Grouping): string {
  const names = keys.map((key) => key.name ?? 'an expression');
  return `${keys.length > 0 ? ` by ${names.join(', ')}` : ''}${windowing ? ` in ${windowing.kind} windows` : ''}`;
}
