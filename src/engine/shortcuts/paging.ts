import type { Batch } from '../../core/batch.js';
import type { Column } from '../../sql/plan/expr.js';
import type { Plan, Sort } from '../../sql/plan/plan.js';
import { chainOf, isRowByRow, scanUnder, withScan } from './chain.js';
import { type EvenWindows, evenWindows, windowStartAt } from './even-windows.js';
import { earlier, extentOf, later, type Reads, rowCountOf } from './reads.js';
import { tally } from './tally.js';

const MAX_PAGE_END = 10_000n;
/** Fewer rows than this are read sooner than a second try could be made. */
const MIN_ROWS_WORTH_PAGING = 4096;
const FIRST_TRY_MARGIN = 2;
const WIDENING = 8n;
const EVERY_TICK: EvenWindows = { step: 1n, offset: 0n };

/**
 * The first rows or windows in time order lie at one end of the history. This reads a short stretch there, and longer
 * ones until it has a full page. It gives nothing if that takes the whole history, or if the query is of another kind.
 */
export async function pageOf(
  plan: Sort,
  answer: (plan: Sort) => Promise<Batch[]>,
  reads: Reads,
): Promise<Batch[] | undefined> {
  const { slice, order } = plan;
  if (slice === undefined || order.length === 0 || slice.count + slice.offset > MAX_PAGE_END) return undefined;
  const windows = windowsSortedBy(order[0].column, chainOf(plan).slice(1), reads);
  if (windows === undefined) return undefined;
  const scan = scanUnder(plan);
  const { chosenSpan, rowsPerTick, expectedRows } = extentOf(scan, reads);
  if (chosenSpan === undefined || expectedRows < MIN_ROWS_WORTH_PAGING) return undefined;

  const [from, to] = [later(chosenSpan.from, scan.from), earlier(chosenSpan.to, scan.to)];
  const wanted = slice.count + slice.offset;
  const ticksOfRows = BigInt(Math.ceil((Number(wanted) * FIRST_TRY_MARGIN) / rowsPerTick));
  const startAt = (time: bigint): bigint => windowStartAt(time, windows);
  for (
    let length = later(later(1n, ticksOfRows), (wanted - 1n) * windows.step);
    length < to - from;
    length *= WIDENING
  ) {
    const stretch = order[0].descending
      ? { from: later(startAt(to - length), scan.from) }
      : { to: earlier(startAt(from + length) + windows.step - 1n, scan.to) };
    const batches = await answer(withScan(plan, stretch));
    if (BigInt(rowCountOf(batches)) < slice.count) continue;
    tally('page');
    return batches;
  }
  return undefined;
}

/** The windows whose start or end a column is, or single ticks if it is the rows' timestamp. */
function windowsSortedBy(column: Column, chain: readonly Plan[], { environment }: Reads): EvenWindows | undefined {
  const time = scanUnder(chain[0]).table.columns[0].column;
  const [group, ...others] = chain.slice(0, -1).filter((step) => !isRowByRow(step));
  if (group === undefined) return column === time ? EVERY_TICK : undefined;
  if (others.length > 0 || group.kind !== 'group' || group.windowing?.kind !== 'interval') return undefined;
  // TWA and ELAPSED read the rows beyond their window.
  if (group.timeline?.time !== time || group.aggregates.some(({ value }) => value.signature.needs === 'order'))
    return undefined;
  const computed = chain.flatMap((step) => (step.kind === 'extend' ? step.values : []));
  const isEdge = computed.some((one) => one.column === column && one.value.kind === 'windowEdge');
  return isEdge ? evenWindows(group.windowing.interval, environment) : undefined;
}
