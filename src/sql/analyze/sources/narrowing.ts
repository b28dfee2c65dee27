import { allOf, conjunctsOf } from '../../plan/conditions.js';
import { type Column, type Expr, isOperation, ticksOfBound } from '../../plan/expr.js';
import type { JoinSide, Plan, Scan, TimeRange } from '../../plan/plan.js';
import { subtableColumns } from '../../plan/scans.js';
import { readsOnly } from '../../plan/traverse.js';
import { exactTimeRange, intersection, timeRangeOf } from './time-range.js';

interface Narrowed<Step> {
  readonly plan: Step;
  /** The conditions that are still to be tested. */
  readonly rest: readonly Expr[];
}

/** Filters a FROM clause's plan, and hands to its scans what spares them reading: subtables and times. */
export function filtered(input: Plan, condition: Expr | undefined): Plan {
  const { plan, rest } = narrow(input, conjunctsOf(condition));
  return rest.length > 0 ? { kind: 'filter', input: plan, condition: allOf(rest) } : plan;
}

function narrow(plan: Plan, conditions: readonly Expr[]): Narrowed<Plan> {
  if (plan.kind === 'system') return { plan: narrowSystem(plan, conditions), rest: conditions };
  if (plan.kind === 'withTags' && plan.input.kind === 'scan') {
    const scan = narrowScan(plan.input, conditions);
    return { plan: { ...plan, input: scan.plan }, rest: scan.rest };
  }
  const isDrivenByLeft = plan.kind === 'nearbyJoin' || (plan.kind === 'join' && plan.type !== 'full');
  if (!isDrivenByLeft) return { plan, rest: conditions };

  const left = narrowSide(plan.left, conditions);
  // With fewer rows on its right, any other join would match differently.
  if (plan.kind !== 'join' || plan.type !== 'inner') return { plan: { ...plan, left: left.plan }, rest: left.rest };
  const right = narrowSide(plan.right, left.rest);
  return { plan: { ...plan, left: left.plan, right: right.plan }, rest: right.rest };
}

function narrowSystem(plan: Extract<Plan, { kind: 'system' }>, conditions: readonly Expr[]): Plan {
  const wanted = new Map(plan.relation.wanted);
  for (const { column, schema } of plan.columns) {
    const names = conditions.map((condition) => namesIn(condition, column)).find((list) => list !== undefined);
    if (names !== undefined) wanted.set(schema.name, names);
  }
  return { ...plan, relation: { ...plan.relation, wanted } };
}

function narrowSide(side: JoinSide, conditions: readonly Expr[]): Narrowed<JoinSide> {
  const { plan, rest } = narrow(side.plan, conditions);
  return { plan: { ...side, plan }, rest };
}

function narrowScan(scan: Scan, conditions: readonly Expr[]): Narrowed<Scan> {
  // A scan that is narrowed already belongs to a subquery.
  if (scan.names || scan.tagCondition || scan.from !== undefined || scan.to !== undefined) {
    return { plan: scan, rest: conditions };
  }
  const { table } = scan;
  const time = table.columns[0].column;
  const tags = subtableColumns(table);
  const ofTags = conditions.filter((condition) => readsOnly(condition, tags));
  const others = conditions.filter((condition) => !ofTags.includes(condition));

  const ofNames = ofTags.find((condition) => namesIn(condition, table.subtableName));
  const tagConditions = ofTags.filter((condition) => condition !== ofNames);
  const ranges = others.map((condition) => constantPart(timeRangeOf(condition, time)));
  const { from, to } = intersection(ranges);
  const isInRange = (condition: Expr): boolean => {
    const range = exactTimeRange(condition, time);
    return range !== undefined && [range.from, range.to].every((bound) => !bound || bound.kind === 'constant');
  };
  return {
    plan: {
      ...scan,
      names: ofNames && namesIn(ofNames, table.subtableName),
      tagCondition: tagConditions.length > 0 ? allOf(tagConditions) : undefined,
      from: ticksOfBound(from),
      to: ticksOfBound(to),
    },
    rest: others.filter((condition) => !isInRange(condition)),
  };
}

function constantPart({ from, to }: TimeRange): TimeRange {
  return { from: from?.kind === 'constant' ? from : undefined, to: to?.kind === 'constant' ? to : undefined };
}

/** The names that a condition lists, when all that it does is list values of that column. */
function namesIn(condition: Expr, name: Column): string[] | undefined {
  if (isOperation(condition, 'or')) {
    const lists = condition.args.map((part) => namesIn(part, name));
    return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
  }
  if (!isOperation(condition, '=', 'in') || condition.args[0] !== name) return undefined;
  const values = condition.args.slice(1).map((value) => (value.kind === 'constant' ? value.value : undefined));
  return values.every((value) => typeof value === 'string') ? values : undefined;
}
