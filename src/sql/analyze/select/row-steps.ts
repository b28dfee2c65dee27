import { SqlError } from '../../../core/errors.js';
import type { Call, Expr } from '../../plan/expr.js';
import type { Plan, Timeline } from '../../plan/plan.js';
import { columnsIn, fingerprint, rewrite } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { isGroupCall } from '../expressions/calls.js';
import { NULL } from '../expressions/literals.js';
import { timelineOf } from '../sources/rows.js';
import { type BoundSelect, rewriteResults, type Step } from './bound-select.js';
import { type Keys, keysOf } from './keys.js';
import { groupingOf, windowsOf } from './windows.js';

// The SELECTs whose rows are rows of their source, so that they may select any of its columns.

export function plainStep(bound: BoundSelect): Step {
  const keys = keysOf(bound);
  const { having } = bound.results;
  // With a constant in place of each key, the columns that are left are those that no key settles.
  const unsettled = having && columnsIn([rewrite(having, (part) => keys.settled(part) && NULL)]);
  if (unsettled?.length) {
    const message = 'without aggregates, HAVING can test only the keys of PARTITION BY: use WHERE';
    throw new SqlError('invalidExpression', message, bound.select.having?.span.start);
  }
  return { ...inPartitions(keys, bound), plan: keys.plan, results: bound.results };
}

/** TOP and its like keep some rows of each group and window. */
export function pickStep(bound: BoundSelect, call: Call): Step {
  const { select, rows } = bound;
  const keys = keysOf(bound);
  const windows = select.window && windowsOf(select.window, keys.plan, bound);
  const plan: Plan = { kind: 'pick', ...groupingOf(rows, keys, windows), call };
  const results = rewriteResults(bound.results, (part) => (isGroupCall(part) ? call.args[0] : undefined));
  const step = inPartitions(keys, bound);
  if (windows === undefined) return { ...step, plan, results };
  const order = [
    ...keys.columns.map(ascending),
    ascending(windows.windowing.number),
    ...step.order.slice(keys.columns.length),
  ];
  return { ...step, plan: windows.withEdges(plan), results, order, uniqueWithin: undefined };
}

/** DIFF and its like give each row a value from its neighbours in time. */
export function seriesStep(bound: BoundSelect, calls: readonly Call[]): Step {
  const keys = keysOf(bound);
  const computed = calls.map((value) => ({ column: bound.context.analysis.column(value.type), value }));
  const columnOf = (part: Expr): Expr | undefined => {
    if (!isGroupCall(part)) return undefined;
    return computed.find(({ value }) => fingerprint(value) === fingerprint(part))?.column;
  };
  const timeline = timelineOf(bound.rows, keys.columns) as Timeline;
  return {
    ...inPartitions(keys, bound),
    plan: { kind: 'series', input: keys.plan, keys: keys.columns, timeline, calls: computed },
    results: rewriteResults(bound.results, columnOf),
    order: [...keys.columns.map(ascending), { ...ascending(timeline.time), descending: timeline.isDescending }],
    uniqueWithin: keys.columns,
  };
}

function inPartitions({ columns }: Keys, { rows }: BoundSelect): Omit<Step, 'plan' | 'results'> {
  return {
    groupKeys: columns,
    order: [...columns.map(ascending), ...rows.order.filter((key) => !columns.includes(key.column))],
    timeOrder: columns.length > 0 ? 'none' : rows.timeOrder,
    uniqueWithin: rows.compositeKey ? undefined : rows.uniqueWithin,
  };
}
