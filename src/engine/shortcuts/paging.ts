import { type Batch, rowCountOf } from '../../core/batch.js';
import type { Column } from '../../sql/plan/expr.js';
import type { Plan, Scan, Sort } from '../../sql/plan/plan.js';
import { chainOf, isRowByRow, scanUnder, withScan } from './chain.js';
import { type EvenWindows, evenWindows, windowStartAt } from './even-windows.js';
import { type Extent, earlier, extentOf, later, MAX_LISTED_SUBTABLES, type Reads } from './reads.js';
import { tally } from './tally.js';

/** A page is held whole, so it must end within this many rows, or else this many bytes of declared lengths. */
const MAX_PAGE_END = 10_000;
const MAX_PAGE_BYTES = 4 * 1024 * 1024;
/** Fewer rows than this are read sooner than a second try could be made. */
const MIN_ROWS_WORTH_PAGING = 4096;
const FIRST_TRY_MARGIN = 2;
const WIDENING = 8;
const EVERY_TICK: EvenWindows = { step: 1n, offset: 0n };

/** Ever longer stretches of a scan, each of which starts where the answer does. */
type Stretches = (extent: Extent, rowsWanted: number) => Iterable<Partial<Scan>>;

/**
 * The first rows or windows lie at one end of the history, or with no ORDER BY in the first subtables. This reads a
 * short stretch there, and longer ones until it has a full page. It gives nothing if that takes the whole table, or if
 * the query is of another kind.
 */
export async function pageOf(
  plan: Sort,
  columns: readonly Column[],
  answer: (plan: Sort) => Promise<Batch[]>,
  reads: Reads,
): Promise<Batch[] | undefined> {
  const { slice, order } = plan;
  if (slice === undefined || order.length === 0) return undefined;
  const rowsWanted = Number(slice.count + slice.offset);
  const rowBytes = columns.reduce((bytes, { type }) => bytes + type.length, 0);
  if (rowsWanted > MAX_PAGE_END && rowsWanted * Math.max(1, rowBytes) > MAX_PAGE_BYTES) return undefined;
  const stretches = stretchesOfSubtables(plan) ?? stretchesOfTime(plan, reads);
  if (stretches === undefined) return undefined;
  const extent = extentOf(scanUnder(plan), reads);
  if (extent.expectedRows < MIN_ROWS_WORTH_PAGING) return undefined;

  for (const stretch of stretches(extent, rowsWanted)) {
    const batches = await answer(withScan(plan, stretch));
    if (BigInt(rowCountOf(batches)) < slice.count) continue;
    tally('page');
    return batches;
  }
  return undefined;
}

function stretchesOfSubtables(plan: Sort): Stretches | undefined {
  const { subtableId, relation } = scanUnder(plan).table;
  const [{ column, descending }] = plan.order;
  const isRowsInOrder = column === subtableId && !descending && chainOf(plan).slice(1, -1).every(isRowByRow);
  if (!isRowsInOrder || relation.subtableId !== undefined) return undefined;

  return function* ({ catalog, subtableIds, expectedRows }, rowsWanted) {
    const tableId = relation.table.id;
    const chosenIds = subtableIds?.toSorted((a, b) => a - b);
    const chosenCount = chosenIds?.length ?? catalog.subtableCount(tableId);
    const placeCount = chosenIds?.length ?? catalog.nextSubtableId(tableId);
    const names: string[] = [];
    let place = 0;
    let count = Math.max(1, Math.ceil((rowsWanted * FIRST_TRY_MARGIN * chosenCount) / expectedRows));
    for (; count < Math.min(chosenCount, MAX_LISTED_SUBTABLES); count *= WIDENING) {
      for (; names.length < count && place < placeCount; place++) {
        const name = catalog.subtableName(tableId, chosenIds?.[place] ?? place);
        if (name !== undefined) names.push(name);
      }
      yield { names: [...names] };
    }
  };
}

function stretchesOfTime(plan: Sort, reads: Reads): Stretches | undefined {
  const [{ column, descending }] = plan.order;
  const windows = windowsSortedBy(column, chainOf(plan).slice(1), reads);
  if (windows === undefined) return undefined;
  const scan = scanUnder(plan);
  const startAt = (time: bigint): bigint => windowStartAt(time, windows);

  return function* ({ chosenSpan, rowsPerTick }, rowsWanted) {
    if (chosenSpan === undefined) return;
    const [from, to] = [later(chosenSpan.from, scan.from), earlier(chosenSpan.to, scan.to)];
    const ticksOfRows = BigInt(Math.max(1, Math.ceil((rowsWanted * FIRST_TRY_MARGIN) / rowsPerTick)));
    const ticksOfWindows = BigInt(rowsWanted - 1) * windows.step;
    for (let length = later(ticksOfRows, ticksOfWindows); length < to - from; length *= BigInt(WIDENING)) {
      yield descending
        ? { from: later(startAt(to - length), scan.from) }
        : { to: earlier(startAt(from + length) + windows.step - 1n, scan.to) };
    }
  };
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
