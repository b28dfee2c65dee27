import type { Column } from '../../../sql/plan/expr.js';
import type { Timeline } from '../../../sql/plan/plan.js';
import { timelineColumns } from '../../compile/neighbours.js';
import { Declined } from '../compute/declined.js';
import type { Frame } from '../compute/frame.js';
import { isSorted, type OrderKey, sorted } from '../compute/order.js';
import { type Flow, frameFlow, isPlain, type ScanFlow } from './flow.js';
import { collected } from './running.js';

/** Sorting this many rows takes the event loop some twenty milliseconds. */
const MAX_SORTED_ROWS = 50_000;

export const ascending = ({ id }: Column): OrderKey => ({ id, descending: false, nullsFirst: true });

/** The first `count` rows in an order. It is declined if that is much work. */
export function inOrder(frame: Frame, order: readonly OrderKey[], count = Infinity): Frame {
  if (Math.min(frame.rowCount, 2 * count) <= MAX_SORTED_ROWS) return sorted(frame, order, count);
  if (isSorted(frame, order)) return frame.slice(0, count);
  throw new Declined();
}

/** Whether a scan gives its rows in the ascending order of these columns. */
export function isScanOrder({ table, steps }: ScanFlow, columns: readonly Column[]): boolean {
  const { subtableId, relation } = table;
  const keys = table.columns.slice(0, relation.table.hasCompositeKey ? 2 : 1).map(({ column }) => column);
  const isOneSubtable = relation.subtableId !== undefined;
  const own = isOneSubtable ? keys : [subtableId, ...keys];
  const asked = columns.filter((column) => !isOneSubtable || column !== subtableId);
  return (
    steps.every(({ kind }) => kind !== 'repeat') && asked.every((column, at) => at >= own.length || column === own[at])
  );
}

/** The flow with its rows by partition and then by time, as the steps that read timelines need them. */
export function inTimelines(
  flow: Flow | undefined,
  { keys, timeline }: { readonly keys: readonly Column[]; readonly timeline: Timeline },
  columns: readonly Column[],
  signal: AbortSignal,
): Flow | undefined {
  const order = [...keys, timeline.time, ...timeline.ties];
  if (flow === undefined || timeline.isDescending || !order.every(isPlain)) return undefined;
  if (flow.kind === 'scan' && keys.every((key) => key === flow.table.subtableId) && isScanOrder(flow, order))
    return flow;
  const ties = timeline.ties.map((column) => ({ ...ascending(column), nullsFirst: false }));
  return frameFlow(async () => {
    const frame = await collected(flow, [...columns, ...keys, ...timelineColumns(timeline)], signal);
    if (frame.cells(timeline.time.id).numbers.some(Number.isNaN)) throw new Declined();
    return inOrder(frame, [...keys.map(ascending), ascending(timeline.time), ...ties]);
  });
}
