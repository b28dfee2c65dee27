import { SqlError } from '../../../core/errors.js';
import type { Query, Select } from '../../parse/query-tree.js';
import type { Call, Column } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { columnsIn, findParts, fingerprint, rewrite } from '../../plan/traverse.js';
import { type Analysis, type Answer, ascending, type QueryContext } from '../analysis.js';
import { asColumns, extended } from '../computed.js';
import { isGroupCall } from '../expressions/calls.js';
import { ordered } from '../ordering.js';
import { analyzeFrom } from '../sources/from.js';
import { aggregationStep } from './aggregation.js';
import { allResults, type BoundSelect, type Step } from './bound-select.js';
import { bindClauses } from './clauses.js';
import { checkCombination } from './combinations.js';
import { interpStep } from './interp.js';
import { withRowOrder } from './row-order.js';
import { pickStep, plainStep, seriesStep } from './row-steps.js';
import { overSubtablesIfDue } from './tags-only.js';

export function analyzeSelect(select: Select, query: Query, context: QueryContext): Answer {
  const { analysis } = context;
  const rows = analyzeFrom(select, context);
  const bound = withRowOrder(overSubtablesIfDue(bindClauses(select, query.orderBy, rows, context)));
  const allCalls = findParts(allResults(bound.results), isGroupCall);
  const calls = [...new Map(allCalls.map((call) => [fingerprint(call), call])).values()];
  checkCombination(bound, [...new Set(allCalls)]);
  if (query.slimit && bound.keys.length === 0) {
    const message = 'SLIMIT counts groups, so it needs PARTITION BY or GROUP BY';
    throw new SqlError('misplacedSlimit', message, query.span.start);
  }

  let step = stepOf(bound, calls);
  const { having } = step.results;
  if (having) step = { ...step, plan: { kind: 'filter', input: step.plan, condition: having } };
  if (select.distinct) step = distinctStep(step, !isAggregating(bound, calls), analysis);

  const { items, orderBy } = step.results;
  const { columns, computed } = asColumns([...items, ...orderBy], analysis);
  const fields = bound.items.map(({ name, isNamed }, i) => ({ name, isNamed, column: columns[i] }));
  const answer = { ...step, plan: extended(step.plan, computed), fields };
  return ordered(answer, { ...query, keys: columns.slice(items.length), groupKeys: step.groupKeys }, analysis);
}

function stepOf(bound: BoundSelect, calls: readonly Call[]): Step {
  switch (calls[0]?.signature.kind) {
    case 'interp':
      return interpStep(bound);
    case 'series':
      return seriesStep(bound, calls);
    case 'pick':
      return pickStep(bound, calls[0]);
    default:
      return isAggregating(bound, calls) ? aggregationStep(bound, calls) : plainStep(bound);
  }
}

function isAggregating({ select }: BoundSelect, calls: readonly Call[]): boolean {
  return calls[0]?.signature.kind === 'aggregate' || select.window !== undefined || select.groupBy.length > 0;
}

/** DISTINCT works within each partition of rows, but across aggregated groups. */
function distinctStep(step: Step, keepsGroups: boolean, analysis: Analysis): Step {
  const { items, orderBy } = step.results;
  const { columns, computed } = asColumns(items, analysis);
  const groupKeys = keepsGroups ? step.groupKeys : [];
  const keys: Column[] = [...new Set([...groupKeys, ...columns])];
  const byFingerprint = new Map(items.map((item, i) => [fingerprint(item), columns[i]]));
  const sortKeys = orderBy.map((key) => rewrite(key, (part) => byFingerprint.get(fingerprint(part))));
  if (columnsIn(sortKeys).some((column) => !columns.includes(column))) {
    throw new SqlError('notSelected', 'after DISTINCT, ORDER BY can use only what is selected');
  }
  const plan: Plan = { kind: 'distinct', input: extended(step.plan, computed), keys };
  const kept = step.order.filter((key) => keys.includes(key.column));
  const tieBreakers = keys.filter((column) => !kept.some((key) => key.column === column));
  return {
    plan,
    results: { items: columns, having: undefined, orderBy: sortKeys },
    groupKeys,
    order: [...kept, ...tieBreakers.map(ascending)],
    timeOrder: step.timeOrder,
  };
}
