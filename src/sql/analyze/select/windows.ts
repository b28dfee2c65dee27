import { SqlError } from '../../../core/errors.js';
import { BIGINT, BOOL, isInteger, isText, spellType, TIMESTAMP } from '../../../core/types.js';
import type { Expression, TimeWindow, WindowLength } from '../../parse/query-tree.js';
import { type Column, constant, type Expr, operation } from '../../plan/expr.js';
import type { Grouping, Plan, RowWindowing, Windowing } from '../../plan/plan.js';
import { readsOnly } from '../../plan/traverse.js';
import { asColumns, extended } from '../computed.js';
import { bind, bindCondition } from '../expressions/bind.js';
import { rowScope } from '../expressions/scope.js';
import { type Rows, timelineOf } from '../sources/rows.js';
import type { BoundSelect } from './bound-select.js';
import { fixedTicks, intervalOf } from './interval.js';
import type { Keys } from './keys.js';

const MAX_WINDOW_ROWS = 2n ** 31n - 1n;

/** A SELECT's window clause. */
export interface Windows {
  readonly windowing: Windowing;
  /** The rows, with what the windowing reads. */
  readonly plan: Plan;
  /** The state of a STATE_WINDOW, which may be selected beside the aggregates. */
  readonly state?: { readonly value: Expr; readonly column: Column };
  /** Gives the windowed rows `_wstart` and `_wend`, and drops the windows that TRUE_FOR finds too short. */
  withEdges(windowed: Plan): Plan;
}

export function windowsOf(window: TimeWindow, input: Plan, bound: BoundSelect): Windows {
  const { analysis } = bound.context;
  if (bound.rows.time === undefined) {
    const message = 'a window needs timestamps: select the timestamp column, or _wstart, in the subquery';
    throw new SqlError('windowNotAllowed', message, window.span.start);
  }
  const number = analysis.column(BIGINT);
  const { windowStart: start, windowEnd: end } = bound.clauseColumns;
  if (window.kind === 'interval') {
    const interval = intervalOf(window, bound.range, analysis.environment);
    const edge = (which: 'start' | 'end'): Expr => ({
      kind: 'windowEdge',
      edge: which,
      interval,
      args: [number],
      type: TIMESTAMP,
    });
    const edges = [
      { column: start, value: edge('start') },
      { column: end, value: edge('end') },
    ];
    return {
      windowing: { kind: 'interval', interval, number },
      plan: input,
      withEdges: (plan) => extended(plan, edges),
    };
  }

  const trueFor = 'trueFor' in window ? window.trueFor : undefined;
  const withEdges = (plan: Plan): Plan => (trueFor ? lastingAtLeast(trueFor, plan, bound) : plan);
  if (window.kind !== 'state') {
    return { windowing: { ...rowWindowing(window, bound), number, start, end }, plan: input, withEdges };
  }

  const value = stateOf(window.state, bound);
  const { columns, computed } = asColumns([value], analysis);
  const [column] = columns;
  const windowing: Windowing = { kind: 'state', state: column, number, start, end };
  return { windowing, plan: extended(input, computed), state: { value, column }, withEdges };
}

export function groupingOf(rows: Rows, keys: Keys, windows: Windows | undefined): Grouping {
  return {
    input: windows?.plan ?? keys.plan,
    keys: keys.columns,
    timeline: timelineOf(rows, keys.columns),
    windowing: windows?.windowing,
  };
}

function rowWindowing(
  window: TimeWindow & { kind: 'session' | 'event' | 'count' },
  { rows, range, context }: BoundSelect,
): RowWindowing {
  switch (window.kind) {
    case 'session': {
      const gap = fixedTicks(window.gap, context.analysis.environment.precision);
      if (!gap) {
        throw new SqlError('invalidSessionGap', "a session's gap is a fixed length above zero", window.gap.span.start);
      }
      const { span } = window.column;
      if (window.column.kind !== 'column') {
        throw new SqlError('syntax', 'SESSION takes the timestamp column by its name', span.start);
      }
      if (!context.analysis.isRowTimestamp(bind(window.column, rowScope(rows, 'SESSION', context)))) {
        throw new SqlError('invalidSessionColumn', "SESSION takes the rows' own timestamp column", span.start);
      }
      return { kind: 'session', gap };
    }
    case 'event': {
      const scope = { ...rowScope(rows, 'EVENT_WINDOW', context), range };
      return { kind: 'event', opens: bindCondition(window.start, scope), closes: bindCondition(window.end, scope) };
    }
    case 'count': {
      const { size, sliding, span } = window;
      if (size >= 2n && size <= MAX_WINDOW_ROWS && sliding >= 1n && sliding <= size) {
        return { kind: 'count', size, step: sliding };
      }
      const message = `COUNT_WINDOW takes 2 to ${MAX_WINDOW_ROWS} rows, and slides by 1 to that many`;
      throw new SqlError('invalidCountWindow', message, span.start);
    }
  }
}

function stateOf(expression: Expression, { rows, range, context }: BoundSelect): Expr {
  const value = bind(expression, { ...rowScope(rows, 'STATE_WINDOW', context), range });
  const { start } = expression.span;
  if (!isInteger(value.type) && !isText(value.type) && value.type.name !== 'BOOL') {
    const message = `a state is an integer, a BOOL or text, not a ${spellType(value.type)}: make one with CASE or CAST`;
    throw new SqlError('invalidStateType', message, start);
  }
  const tags = rows.tables.flatMap(({ stored }) => stored?.tags.map((tag) => tag.column) ?? []);
  if (value.kind === 'column' && readsOnly(value, tags)) {
    throw new SqlError('stateOnTag', 'a tag never changes, so it is not a state: use PARTITION BY', start);
  }
  return value;
}

function lastingAtLeast(length: WindowLength, input: Plan, { context, clauseColumns }: BoundSelect): Plan {
  const ticks = fixedTicks(length, context.analysis.environment.precision);
  if (ticks === undefined) throw new SqlError('wrongValueType', 'TRUE_FOR takes a fixed length', length.span.start);
  const duration = operation('-', [clauseColumns.windowEnd, clauseColumns.windowStart], BIGINT);
  return { kind: 'filter', input, condition: operation('>=', [duration, constant(ticks, BIGINT)], BOOL) };
}
