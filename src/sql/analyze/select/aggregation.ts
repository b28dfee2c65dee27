import { SqlError } from '../../../core/errors.js';
import { BIGINT } from '../../../core/types.js';
import { allOf, anyOf, conjunctsOf, isNull, not } from '../../plan/conditions.js';
import type { Call, Column, Expr } from '../../plan/expr.js';
import type { Computed, Plan } from '../../plan/plan.js';
import { subtableColumns } from '../../plan/scans.js';
import { columnsIn, fingerprint, isRowless, readsOnly } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { companionOf, isGroupCall } from '../expressions/calls.js';
import { type Rows, soleTable, timelineOf } from '../sources/rows.js';
import { allResults, type BoundSelect, type Results, rewriteResults, type Step } from './bound-select.js';
import { fillOf, withFill } from './fill.js';
import { type Keys, keysOf } from './keys.js';
import { groupingOf, type Windows, windowsOf } from './windows.js';

/** A SELECT that gives one row for each group and window. */
export function aggregationStep(bound: BoundSelect, calls: readonly Call[]): Step {
  const { select, rows } = bound;
  if (rows.joinWindow) return joinWindowStep(bound, calls, rows.joinWindow);
  const keys = keysOf(bound);
  const windows = select.window && windowsOf(select.window, keys.plan, bound);
  const { aggregates, results } = splitAggregates(bound, calls, (value) => settledValue(value, keys, windows, bound));
  if (windows && calls.length === 0 && !selectsState(results, windows)) {
    const message = 'a window needs an aggregate, such as COUNT(*)';
    throw new SqlError('windowWithoutAggregate', message, select.window?.span.start);
  }

  const uniform = windows?.state ? [...keys.uniform, windows.state.column] : keys.uniform;
  const groups: Plan = {
    kind: 'group',
    ...groupingOf(rows, keys, windows),
    aggregates,
    uniform: uniform.filter((column) => !keys.columns.includes(column)),
    emptyGroups: !windows && showsEmptySubtables(bound, calls) ? keys.ofSubtables : undefined,
  };
  const plan = withoutVoidRows(groups, aggregates, bound, namesItsGroups(results, aggregates, bound));

  const inTime = windows ? [ascending(bound.clauseColumns.windowStart)] : [];
  const ties = windows && windows.windowing.kind !== 'interval' ? [ascending(windows.windowing.number)] : [];
  const withEdgesAndTags = (grouped: Plan): Plan => keys.withTags(windows?.withEdges(grouped) ?? grouped);
  const step: Step = {
    plan: withEdgesAndTags(plan),
    results,
    groupKeys: keys.columns,
    order: [...keys.columns.map(ascending), ...inTime, ...ties],
    timeOrder: keys.columns.length > 0 ? 'none' : 'ascending',
    uniqueWithin: ties.length === 0 ? keys.columns : undefined,
  };
  const listed = aggregates.find(({ value }) => value.signature.givesRows);
  if (listed) return withRowsOf(listed.column, step, bound);
  const fill = fillOf(select);
  if (fill === undefined || windows?.windowing.kind !== 'interval') return step;
  const filled = withFill(fill, step, { windowing: windows.windowing, keys, aggregates }, bound);
  return { ...filled, plan: withEdgesAndTags(filled.plan) };
}

/** A subtable without rows makes a group for COUNT, and in a mere list of subtables. */
function showsEmptySubtables({ keys, rows, results }: BoundSelect, calls: readonly Call[]): boolean {
  if (calls.length > 0) return calls.some((call) => call.signature.name === 'count');
  const name = soleTable(rows)?.subtableName;
  return keys.length === 1 && [...keys, ...columnsIn(results.items)].every((column) => column === name);
}

function joinWindowStep(bound: BoundSelect, calls: readonly Call[], window: NonNullable<Rows['joinWindow']>): Step {
  const { rows } = bound;
  const settled = (value: Expr): Expr | undefined => (window.columns.includes(value as Column) ? value : undefined);
  const { aggregates, results } = splitAggregates(bound, calls, settled);
  const keys = [window.row];
  const timeline = timelineOf({ ...rows, time: window.time, timeOrder: 'ascending' }, [...keys, ...window.columns]);
  const plan: Plan = { kind: 'group', input: rows.plan, keys, timeline, aggregates, uniform: window.columns };
  return { plan, results, groupKeys: [], order: keys.map(ascending), timeOrder: rows.timeOrder };
}

function settledValue(
  value: Expr,
  keys: Keys,
  windows: Windows | undefined,
  { clauseColumns }: BoundSelect,
): Expr | undefined {
  if (value === clauseColumns.windowStart || value === clauseColumns.windowEnd) return value;
  const state = windows?.state;
  const isState = state && value.kind !== 'constant' && fingerprint(value) === fingerprint(state.value);
  return keys.settled(value) ?? (isState ? state.column : undefined);
}

function selectsState({ items }: Results, { state }: Windows): boolean {
  return state !== undefined && columnsIn(items).includes(state.column);
}

/** Takes the aggregates out of the results, and leaves columns in their place. */
function splitAggregates(
  bound: BoundSelect,
  calls: readonly Call[],
  settled: (value: Expr) => Expr | undefined,
): { aggregates: Computed<Call>[]; results: Results } {
  const { analysis } = bound.context;
  const aggregates = new Map<string, Computed<Call>>();
  const columnOf = (value: Call): Column => {
    const entry = aggregates.get(fingerprint(value)) ?? { column: analysis.columnFor(value), value };
    aggregates.set(fingerprint(value), entry);
    return entry.column;
  };
  const selector = soleSelector(calls);
  const replace = (part: Expr): Expr | undefined => {
    if (isGroupCall(part)) return columnOf(part);
    const value = settled(part);
    if (value || part.kind !== 'column') return value;
    if (selector) return columnOf(companionOf(selector, part));
    throw notGrouped(part, bound);
  };
  const results = rewriteResults(bound.results, replace);
  return { aggregates: [...aggregates.values()], results };
}

/** The call whose row the other columns come from. One LAST_ROW of several columns selects one row for them all. */
function soleSelector(calls: readonly Call[]): Call | undefined {
  const first = calls.at(0);
  if (!first?.signature.selectsRow || first.isCompanion) return undefined;
  const isOneLastRow = first.signature.keepsNullAnswer && calls.every(({ offset }) => offset === first.offset);
  return calls.length === 1 || isOneLastRow ? first : undefined;
}

function notGrouped(column: Column, { select, rows }: BoundSelect): SqlError {
  const field = rows.tables.flatMap((table) => table.fields).find((candidate) => candidate.column === column);
  const name = `\`${field?.name ?? column.name}\``;
  const advice = `aggregate it, as in LAST(${name})`;
  if (select.window) {
    const message = `${name} has several values in a window: ${advice}, or add it to PARTITION BY`;
    return new SqlError('invalidExpression', message);
  }
  if (rows.joinWindow) return new SqlError('invalidExpression', `${name} has several values in a window: ${advice}`);
  const reason = select.groupBy.length > 0 ? 'notGrouped' : 'notSingleGroup';
  return new SqlError(reason, `${name} has several values in a group: ${advice}, or add it to GROUP BY`);
}

/** Whether a group's row holds more than aggregates and edges: a key that is read, or one that is not of tags. */
function namesItsGroups(results: Results, aggregates: readonly Computed<Call>[], bound: BoundSelect): boolean {
  const { rows, keys, clauseColumns } = bound;
  const table = soleTable(rows);
  const isOfTags = (key: Expr): boolean => table !== undefined && readsOnly(key, subtableColumns(table));
  const nameless = [clauseColumns.windowStart, clauseColumns.windowEnd, ...aggregates.map(({ column }) => column)];
  return !keys.every(isOfTags) || columnsIn(allResults(results)).some((column) => !nameless.includes(column));
}

/**
 * TDengine gives no row at all, rather than a row of NULLs, in two cases: WHERE is false whatever the rows hold, or the
 * SELECT has a FIRST or LAST, every aggregate is NULL, and nothing else names the group.
 */
function withoutVoidRows(
  input: Plan,
  aggregates: readonly Computed<Call>[],
  { where }: BoundSelect,
  isNamed: boolean,
): Plan {
  const conditions = conjunctsOf(where).filter(isRowless);
  const own = aggregates.filter(({ value }) => !value.isCompanion);
  const signatures = own.map(({ value }) => value.signature);
  const isKept = isNamed || signatures.some((signature) => signature.keepsNullAnswer);
  if (!isKept && signatures.some((signature) => signature.dropsNullAnswer)) {
    conditions.push(anyOf(own.map(({ column }) => not(isNull(column)))));
  }
  return conditions.length > 0 ? { kind: 'filter', input, condition: allOf(conditions) } : input;
}

/** Spreads the list that an aggregate such as HISTOGRAM gives over as many rows. */
function withRowsOf(items: Column, step: Step, { context }: BoundSelect): Step {
  const item = context.analysis.column(items.type);
  const position = context.analysis.column(BIGINT);
  return {
    ...step,
    plan: { kind: 'unnest', input: step.plan, items, item, position },
    results: rewriteResults(step.results, (part) => (part === items ? item : undefined)),
    order: [...step.order, ascending(position)],
    uniqueWithin: undefined,
  };
}
