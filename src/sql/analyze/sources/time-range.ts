import { fitsBigint, isInteger, TIMESTAMP } from '../../../core/types.js';
import type { Comparator } from '../../parse/query-tree.js';
import { type Column, constant, type Expr, isOperation, operation, ticksOfBound } from '../../plan/expr.js';
import type { TimeRange } from '../../plan/plan.js';
import { isRowless } from '../../plan/traverse.js';
import { MIRRORED } from '../expressions/comparison.js';

/** The narrowest range outside which a condition is false. */
export function timeRangeOf(condition: Expr, time: Column): TimeRange {
  if (isOperation(condition, 'and', 'or')) {
    const ranges = condition.args.map((part) => timeRangeOf(part, time));
    return condition.operator === 'and' ? intersection(ranges) : hull(ranges);
  }
  if (isOperation(condition, 'in') && condition.args[0] === time) {
    return hull(condition.args.slice(1).map((value) => rangeOfComparison('=', value)));
  }
  return exactTimeRange(condition, time) ?? {};
}

/** The range that a comparison of the timestamp amounts to, when it amounts to one. */
export function exactTimeRange(condition: Expr, time: Column): TimeRange | undefined {
  if (!isOperation(condition, '=', '<', '<=', '>', '>=')) return undefined;
  const [left, right] = condition.args;
  if (left === time) return nonEmpty(rangeOfComparison(condition.operator, right));
  return right === time ? nonEmpty(rangeOfComparison(MIRRORED[condition.operator], left)) : undefined;
}

export function intersection(ranges: readonly TimeRange[]): TimeRange {
  const known = (side: keyof TimeRange): Expr[] => ranges.flatMap((range) => range[side] ?? []);
  return { from: extreme('greatest', known('from')), to: extreme('least', known('to')) };
}

/** The narrowest range that holds all of these. */
function hull(ranges: readonly TimeRange[]): TimeRange {
  const all = (side: keyof TimeRange): Expr[] => {
    const bounds = ranges.flatMap((range) => range[side] ?? []);
    return bounds.length === ranges.length ? bounds : [];
  };
  return { from: extreme('least', all('from')), to: extreme('greatest', all('to')) };
}

function nonEmpty(range: TimeRange): TimeRange | undefined {
  return range.from || range.to ? range : undefined;
}

function rangeOfComparison(operator: Comparator, value: Expr): TimeRange {
  const isTime = value.type.name === 'TIMESTAMP' || (isInteger(value.type) && value.type.name !== 'BIGINT UNSIGNED');
  if (!isTime || !isRowless(value) || (value.kind === 'constant' && value.value === null)) return {};
  return {
    from: operator.startsWith('<') ? undefined : shifted(value, operator === '>' ? 1n : 0n),
    to: operator.startsWith('>') ? undefined : shifted(value, operator === '<' ? -1n : 0n),
  };
}

function shifted(value: Expr, ticks: bigint): Expr | undefined {
  const known = ticksOfBound(value);
  if (known === undefined) return operation('+', [value, constant(ticks, TIMESTAMP)], TIMESTAMP);
  return fitsBigint(known + ticks) ? constant(known + ticks, TIMESTAMP) : undefined;
}

function extreme(which: 'least' | 'greatest', bounds: readonly Expr[]): Expr | undefined {
  if (bounds.length <= 1) return bounds[0];
  const known = bounds.flatMap((bound) => ticksOfBound(bound) ?? []);
  if (known.length < bounds.length) return operation(which, bounds, TIMESTAMP);
  const isBeyond = (a: bigint, b: bigint): boolean => (which === 'least' ? a < b : a > b);
  const outermost = known.reduce((best, ticks) => (isBeyond(ticks, best) ? ticks : best));
  return constant(outermost, TIMESTAMP);
}
