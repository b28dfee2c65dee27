import { BIGINT, INTEGER_RANGES, TIMESTAMP } from '../../../core/types.js';
import { constant, type Expr, operation } from '../../plan/expr.js';
import type { TimeRange } from '../../plan/plan.js';

export type RangeColumn = '_qstart' | '_qend' | '_qduration';

export const isRangeColumn = (name: string): name is RangeColumn => name.startsWith('_q');

/** NULL where WHERE leaves that end open. */
export function rangeValue(name: RangeColumn, range: TimeRange): Expr {
  const unknown = constant(null, TIMESTAMP);
  const { from = unknown, to = unknown } = range;
  if (name !== '_qduration') return name === '_qstart' ? from : to;
  // Both ends are inclusive.
  return operation('+', [operation('-', [to, from], BIGINT), constant(1n, BIGINT)], BIGINT);
}

/** For a clause that tests rows, an open end lies beyond every row. */
export function rangeValueInRow(name: RangeColumn, range: TimeRange): Expr {
  const { min, max } = INTEGER_RANGES.BIGINT;
  const { from = constant(min, TIMESTAMP), to = constant(max, TIMESTAMP) } = range;
  return rangeValue(name, name === '_qduration' ? range : { from, to });
}
