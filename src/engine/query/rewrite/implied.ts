import { LONGEST_MONTH_DAYS } from '../../../core/time/duration.js';
import { type Precision, ticksPerDay } from '../../../core/time/precision.js';
import { BOOL, fitsBigint, isFloating, TIMESTAMP } from '../../../core/types.js';
import { intersection, timeRangeOf } from '../../../sql/analyze/sources/time-range.js';
import { conjunctsOf } from '../../../sql/plan/conditions.js';
import { type Column, constant, type Expr, isOperation, operation, ticksOfBound } from '../../../sql/plan/expr.js';
import type { Group, Grouping, Join, NearbyJoin, Plan, Scan } from '../../../sql/plan/plan.js';
import { scanOf, subtableColumns } from '../../../sql/plan/scans.js';
import { inputsOf, subqueriesOf } from '../../../sql/plan/steps.js';
import { contains, hasOver, readsOnly, rewrite } from '../../../sql/plan/traverse.js';
import type { TimeRange } from '../../storage/files/stretch.js';
import type { Known } from './known.js';

// A condition above a subquery, a view or a join says which subtables and times its scans need. The condition stays
// where it was written; the scans only skip what it would drop.

/** For each scan, conditions without which none of its rows can reach the answer. */
export type Implied = Map<Scan, readonly Expr[]>;

interface Walk {
  readonly implied: Implied;
  readonly known: Known;
  readonly precision: Precision;
}

export function findImplied(plan: Plan, walk: Walk, conditions: readonly Expr[] = []): void {
  if (plan.kind === 'scan') walk.implied.set(plan, conditions);
  for (const subquery of subqueriesOf(plan)) findImplied(subquery, walk);
  const below = passedDown(plan, conditions, walk);
  inputsOf(plan).forEach((input, at) => {
    findImplied(input, walk, below[at] ?? []);
  });
}

/** For each input of a step, what follows for its rows from the step and the conditions above it. */
function passedDown(plan: Plan, conditions: readonly Expr[], walk: Walk): (readonly Expr[])[] {
  switch (plan.kind) {
    case 'filter':
      return [[...conditions, ...testsIn(plan.condition, walk.known)]];
    case 'extend': {
      if (conditions.length === 0 || plan.values.some(({ value }) => hasOver(value))) return [];
      return [substituted(conditions, new Map(plan.values.map(({ column, value }) => [column, value])))];
    }
    case 'withTags':
    case 'distinct':
    case 'unnest':
      return [conditions];
    case 'sort':
      return plan.slice ? [] : [conditions];
    case 'group':
      return [[...ofPartitions(plan, conditions), ...ofWindows(plan, conditions, walk.precision)]];
    case 'pick':
    case 'series':
      return [ofPartitions(plan, conditions)];
    case 'fill':
    case 'interp':
      return plan.forcedPartitions ? [] : [ofPartitions(plan, conditions)];
    case 'union':
      return plan.branches.map(({ values }) =>
        substituted(conditions, new Map(plan.columns.map((column, at) => [column, values[at]]))),
      );
    case 'join':
      return ofJoin(plan, conditions, walk);
    case 'nearbyJoin':
      return ofNearbyJoin(plan, conditions, walk);
    default:
      return [];
  }
}

/** The constant bounds that the conditions put on a timestamp. */
export function rangeOf(conditions: readonly Expr[], time: Column): TimeRange {
  const ranges = conditions.map((condition) => timeRangeOf(condition, time));
  const settled = (bound: Expr | undefined): Expr | undefined => (bound?.kind === 'constant' ? bound : undefined);
  const { from, to } = intersection(ranges.map((range) => ({ from: settled(range.from), to: settled(range.to) })));
  return { from: ticksOfBound(from), to: ticksOfBound(to) };
}

export function conditionsOf({ from, to }: TimeRange, time: Column): Expr[] {
  const bound = (operator: '>=' | '<=', ticks: bigint | undefined): Expr[] =>
    ticks !== undefined && fitsBigint(ticks) ? [operation(operator, [time, constant(ticks, TIMESTAMP)], BOOL)] : [];
  return [...bound('>=', from), ...bound('<=', to)];
}

/** Testing it once more, on other rows too, can neither fail nor give another answer. */
function isHarmless(condition: Expr): boolean {
  return !contains(
    condition,
    (part) => ['call', 'subquery', 'outer'].includes(part.kind) || part.type.name === 'DECIMAL',
  );
}

function testsIn(condition: Expr | undefined, known: Known): Expr[] {
  const tests = conjunctsOf(condition);
  return (known.size > 0 ? tests.map((test) => rewrite(test, (part) => known.get(part))) : tests).filter(isHarmless);
}

function substituted(conditions: readonly Expr[], values: ReadonlyMap<Expr, Expr>): Expr[] {
  const replace = (part: Expr): Expr | undefined => {
    const value = values.get(part);
    // An expression in the place of a column could double at each level of nesting.
    return value && (!('args' in value) || value.kind === 'windowEdge') ? value : undefined;
  };
  return conditions.map((condition) => rewrite(condition, replace)).filter(isHarmless);
}

/** Those that keep or drop whole partitions. */
function ofPartitions({ input, keys }: Pick<Grouping, 'input' | 'keys'>, conditions: readonly Expr[]): Expr[] {
  const table = scanOf(input)?.table;
  const settled = table && keys.includes(table.subtableId) ? [...keys, ...subtableColumns(table)] : keys;
  return conditions.filter((condition) => readsOnly(condition, settled));
}

/** The times of the rows in the windows whose starts meet the conditions. */
function ofWindows(
  { windowing, timeline, aggregates }: Group,
  conditions: readonly Expr[],
  precision: Precision,
): Expr[] {
  // TWA and ELAPSED read the rows beyond their window.
  const readsNeighbours = aggregates.some(({ value }) => value.signature.needs === 'order');
  if (windowing?.kind !== 'interval' || timeline === undefined || readsNeighbours || conditions.length === 0) return [];
  const start: Column = { kind: 'column', id: -1, type: TIMESTAMP };
  const isStart = (part: Expr): boolean =>
    part.kind === 'windowEdge' && part.edge === 'start' && part.args[0] === windowing.number;
  const { from, to } = rangeOf(
    conditions.map((condition) => rewrite(condition, (part) => (isStart(part) ? start : undefined))),
    start,
  );
  const { length, isLocal } = windowing.interval;
  const margin = isLocal ? 2n * ticksPerDay(precision) : 0n;
  const longest = length.ticks + length.months * LONGEST_MONTH_DAYS * ticksPerDay(precision) + margin;
  return conditionsOf(shifted({ from, to }, -margin, longest), timeline.time);
}

function shifted({ from, to }: TimeRange, fromBy: bigint | undefined, toBy: bigint | undefined): TimeRange {
  const plus = (a: bigint | undefined, b: bigint | undefined): bigint | undefined =>
    a === undefined || b === undefined ? undefined : a + b;
  return { from: plus(from, fromBy), to: plus(to, toBy) };
}

/** Conditions that every row of a step meets. */
function factsOf(plan: Plan, known: Known): Expr[] {
  if (plan.kind === 'scan') {
    return [...conditionsOf(plan, plan.table.columns[0].column), ...testsIn(plan.tagCondition, known)];
  }
  if (plan.kind === 'filter') return [...factsOf(plan.input, known), ...testsIn(plan.condition, known)];
  if (plan.kind === 'join' && plan.type === 'inner') return inputsOf(plan).flatMap((input) => factsOf(input, known));
  const passesRows = ['extend', 'withTags', 'sort', 'series', 'pick', 'groupLimit'].includes(plan.kind);
  return passesRows && 'input' in plan ? factsOf(plan.input, known) : [];
}

/** What the conditions on one side of each pair of equal columns say of the other side. */
function carriedOver(conditions: readonly Expr[], pairs: readonly (readonly Expr[])[]): Expr[] {
  return pairs.flatMap(([a, b]) => {
    if (a.kind !== 'column' || b.kind !== 'column' || a.type.name !== b.type.name) return [];
    if (isFloating(a.type) || a.type.name === 'JSON') return [];
    const across = (from: Column, to: Column): Expr[] =>
      substituted(
        conditions.filter((condition) => readsOnly(condition, [from])),
        new Map([[from, to]]),
      );
    return [...across(a, b), ...across(b, a)];
  });
}

function ofJoin({ type, left, right, condition }: Join, conditions: readonly Expr[], { known }: Walk): Expr[][] {
  if (type === 'full') return [[], []];
  const tests = testsIn(condition, known);
  const pairs = tests.flatMap((test) => (isOperation(test, '=') ? [test.args] : []));
  const ofLeft = conditions.filter((one) => readsOnly(one, left.columns));
  if (type !== 'inner') return [ofLeft, [...tests, ...carriedOver([...ofLeft, ...factsOf(left.plan, known)], pairs)]];
  const given = [...conditions, ...tests];
  const all = [
    ...given,
    ...carriedOver([...given, ...factsOf(left.plan, known), ...factsOf(right.plan, known)], pairs),
  ];
  return [left, right].map(({ columns }) => all.filter((one) => readsOnly(one, columns)));
}

function ofNearbyJoin(
  { left, keys, times, from, to }: NearbyJoin,
  conditions: readonly Expr[],
  { known }: Walk,
): Expr[][] {
  const ofLeft = conditions.filter((one) => readsOnly(one, left.columns));
  const facts = [...ofLeft, ...factsOf(left.plan, known)];
  const [leftTime, rightTime] = times;
  const areColumns = leftTime.kind === 'column' && rightTime.kind === 'column';
  const inTime = areColumns ? conditionsOf(shifted(rangeOf(facts, leftTime), from, to), rightTime) : [];
  return [ofLeft, [...inTime, ...carriedOver(facts, keys)]];
}
