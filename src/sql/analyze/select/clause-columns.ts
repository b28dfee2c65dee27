import { BIGINT, BOOL, TIMESTAMP } from '../../../core/types.js';
import type { Select } from '../../parse/query-tree.js';
import { type Column, type Expr, operation } from '../../plan/expr.js';
import type { TimeRange } from '../../plan/plan.js';
import type { Analysis } from '../analysis.js';
import { isRangeColumn, rangeValue } from '../expressions/query-range.js';
import type { ClauseColumn } from '../expressions/scope.js';

/** The columns behind `_wstart`, `_irowts` and their like. The step that they belong to computes them. */
export interface ClauseColumns {
  readonly windowStart: Column;
  readonly windowEnd: Column;
  readonly point: Column;
  readonly origin: Column;
  readonly isFilled: Column;
}

export function newClauseColumns(analysis: Analysis): ClauseColumns {
  const timestamp = (): Column => analysis.asRowTimestamp(analysis.column(TIMESTAMP));
  return {
    windowStart: timestamp(),
    windowEnd: timestamp(),
    point: timestamp(),
    origin: timestamp(),
    isFilled: analysis.column(BOOL),
  };
}

/** Undefined where the SELECT lacks the clause that defines the name. */
export function clauseValue(
  name: ClauseColumn,
  select: Select,
  columns: ClauseColumns,
  range: TimeRange,
): Expr | undefined {
  if (isRangeColumn(name)) return rangeValue(name, range);
  const { windowStart, windowEnd } = columns;
  switch (name) {
    case '_wstart':
      return select.window && windowStart;
    case '_wend':
      return select.window && windowEnd;
    case '_wduration':
      return select.window && operation('-', [windowEnd, windowStart], BIGINT);
    case '_irowts':
      return select.range && columns.point;
    case '_irowts_origin':
      return select.range && columns.origin;
    case '_isfilled':
      return select.range && columns.isFilled;
  }
}
