import type { Limit, Query } from '../parse/query-tree.js';
import type { Column } from '../plan/expr.js';
import type { Plan, Slice, SortKey } from '../plan/plan.js';
import type { Analysis, Answer } from './analysis.js';

/** DuckDB refuses larger ones, and no table has so many rows. */
const MAX_ROW_COUNT = 2n ** 60n;
const NO_ROWS: Slice = { count: 0n, offset: 0n };

interface Ordering extends Pick<Query, 'orderBy' | 'slimit' | 'limit'> {
  /** A column for each key of ORDER BY. */
  readonly keys: readonly Column[];
  readonly groupKeys: readonly Column[];
}

/** Applies ORDER BY, SLIMIT and LIMIT. LIMIT counts within each group, unless ORDER BY merges the groups into one. */
export function ordered(
  answer: Answer,
  { orderBy, keys, groupKeys, slimit, limit }: Ordering,
  analysis: Analysis,
): Answer {
  const { fields, uniqueWithin } = answer;
  const asked = orderBy.map(({ descending, nullsFirst }, i): SortKey => ({ column: keys[i], descending, nullsFirst }));
  // The rows' own order settles ties, so that no answer depends on where the rows lie.
  const isFirstOfColumn = (key: SortKey, i: number, all: readonly SortKey[]): boolean =>
    all.findIndex(({ column }) => column === key.column) === i;
  const order = [...asked, ...keysOfTime(asked, answer, analysis), ...answer.order].filter(isFirstOfColumn);
  const timeOrder = asked.length > 0 ? timeOrderOf(asked, analysis) : answer.timeOrder;

  let plan: Plan = answer.plan;
  if (groupKeys.length > 0 && asked.length === 0 && (slimit || limit)) {
    plan = { kind: 'groupLimit', input: plan, keys: groupKeys, order, groups: sliceOf(slimit), rows: sliceOf(limit) };
  } else {
    const dropsTheGroup = slimit !== undefined && (slimit.count === 0n || slimit.offset > 0n);
    const slice = dropsTheGroup ? NO_ROWS : sliceOf(limit);
    if (slice) plan = { kind: 'sort', input: plan, order, slice };
  }
  return { plan, fields, order, timeOrder, uniqueWithin };
}

/** Sorted by the timestamp alone, its rows follow their PRIMARY KEY in the same direction. */
function keysOfTime(asked: readonly SortKey[], { order }: Answer, analysis: Analysis): SortKey[] {
  if (asked.length !== 1 || !analysis.isRowTimestamp(asked[0].column)) return [];
  return order.filter(({ column }) => analysis.isRowKey(column)).map(({ column }) => ({ ...asked[0], column }));
}

function timeOrderOf(order: readonly SortKey[], analysis: Analysis): Answer['timeOrder'] {
  const byTime = order.find((key) => analysis.isRowTimestamp(key.column));
  if (byTime === undefined) return 'none';
  return byTime.descending ? 'descending' : 'ascending';
}

function sliceOf(limit: Limit | undefined): Slice | undefined {
  const bounded = (count: bigint): bigint => (count < MAX_ROW_COUNT ? count : MAX_ROW_COUNT);
  return limit && { count: bounded(limit.count), offset: bounded(limit.offset) };
}
