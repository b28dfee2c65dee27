import type { ColumnSchema } from '../../../core/schema.js';
import { floorDivide } from '../../../core/time/precision.js';
import type { Call, Expr } from '../../../sql/plan/expr.js';
import type { Scan } from '../../../sql/plan/plan.js';
import { type HourSummary, MAX_SUMMARY_BYTES, type Measure, type Measures } from '../../storage/summaries.js';
import type { EvenWindows } from '../even-windows.js';
import { buildWhenDue, measureHours } from '../hours.js';
import { Declined, type Extent, earlier, extentOf, later, type Reads } from '../reads.js';
import { tally } from '../tally.js';
import type { Facts } from './facts.js';

/** With fewer, a summary is hardly smaller than its rows. */
const MIN_ROWS_PER_SUBTABLE_HOUR = 30;
/** Fewer rows are read in a millisecond or two. */
const MIN_ROWS_WORTH_SUMMARIES = 8192;
/** Bounds the event loop's time: subtables times hours. */
const MAX_FACTS = 250_000;
const MAX_HOURS = 24 * 366;
const BYTES_PER_MEASURES = 32;

interface Hour {
  readonly number: number;
  readonly columns: ReadonlyMap<number, Measures>;
}

/** A scan's rows as hourly summaries, if its windows are whole hours and memory has the summaries of some. */
export async function summarizedFacts(
  scan: Scan,
  calls: readonly Call[],
  windows: EvenWindows | undefined,
  reads: Reads,
): Promise<Facts | undefined> {
  const extent = extentOf(scan, reads);
  const { summaries, span, subtableIds } = extent;
  const { ticksPerHour } = summaries;
  const schemaOf = (value: Expr): ColumnSchema | undefined => {
    return (value.kind === 'column' ? scan.table.columns.find(({ column }) => column === value) : scan.table.columns[0])
      ?.schema;
  };
  const wanted = [scan.table.columns[0].schema, ...calls.map(({ args }) => schemaOf(args[0]))];
  const isInHours =
    windows === undefined || (windows.step % ticksPerHour === 0n && windows.offset % ticksPerHour === 0n);
  if (span === undefined || !isInHours || !wanted.every((schema) => schema !== undefined)) return undefined;
  const columns = [...new Set(wanted)];

  // The hours that lie wholly in the range, and that KEEP has not begun to eat.
  const hourAt = (time: bigint): number => Number(floorDivide(time, ticksPerHour));
  const first = Math.max(hourAt(span.from), hourAt(later(extent.oldestKept, scan.from) - 1n) + 1);
  const last = Math.min(hourAt(span.to), scan.to === undefined ? Infinity : hourAt(scan.to + 1n) - 1);
  const hourCount = hourAt(earlier(span.to, scan.to)) - hourAt(later(span.from, scan.from)) + 1;
  if (last < first || !isWorthwhile(scan, extent, hourCount, columns.length)) return undefined;

  const hours = Array.from({ length: last - first + 1 }, (_, i) => ({
    number: first + i,
    summary: summaries.of(first + i),
  }));
  const isBuilt = ({ summary }: { summary: HourSummary }): boolean =>
    columns.every(({ id }) => summary.columns.has(id));
  buildWhenDue(
    scan,
    hours.filter((hour) => !isBuilt(hour)),
    columns,
    extent,
    reads,
  );
  const built = longestRun(hours, isBuilt).map(({ number, summary }) => ({ number, columns: summary.columns }));
  if (built.length * 2 < hourCount) return undefined;

  const before = { from: scan.from, to: BigInt(built[0].number) * ticksPerHour - 1n };
  const after = { from: BigInt(built[built.length - 1].number + 1) * ticksPerHour, to: scan.to };
  const rest = [before, after].filter(({ from, to }) => later(span.from, from) <= earlier(span.to, to));
  const measuredNow =
    rest.length > 0
      ? await measureHours(
          scan,
          rest.map((range) => ({ ...range, subtableIds })),
          columns,
          extent,
          reads,
        )
      : [];
  const others = [...measuredNow].map(([number, measures]): Hour => ({ number, columns: measures }));
  tally('summaries');
  return factsOfHours([...built, ...others], (value) => (schemaOf(value) as ColumnSchema).id, columns[0].id, extent);
}

function isWorthwhile({ table }: Scan, extent: Extent, hourCount: number, columnCount: number): boolean {
  const idCount = extent.catalog.nextSubtableId(table.relation.table.id);
  const chosenCount = extent.subtableIds?.length ?? idCount;
  const rowsPerSubtableHour = (extent.rowsPerTick * Number(extent.summaries.ticksPerHour)) / chosenCount;
  const fits = hourCount * idCount * columnCount * BYTES_PER_MEASURES <= MAX_SUMMARY_BYTES * 0.75;
  const isSmall = hourCount <= MAX_HOURS && hourCount * chosenCount <= MAX_FACTS;
  return (
    extent.expectedRows >= MIN_ROWS_WORTH_SUMMARIES &&
    rowsPerSubtableHour >= MIN_ROWS_PER_SUBTABLE_HOUR &&
    fits &&
    isSmall
  );
}

function longestRun<Item>(items: readonly Item[], test: (item: Item) => boolean): Item[] {
  let [bestStart, bestEnd, start] = [0, 0, 0];
  items.forEach((item, i) => {
    if (!test(item)) start = i + 1;
    else if (i + 1 - start > bestEnd - bestStart) [bestStart, bestEnd] = [start, i + 1];
  });
  return items.slice(bestStart, bestEnd);
}

function factsOfHours(
  hours: readonly Hour[],
  columnIdOf: (value: Expr) => number,
  timeId: number,
  extent: Extent,
): Facts {
  const { ticksPerHour } = extent.summaries;
  const idsByHour = hours.map(({ columns }) => {
    const rowCounts = (columns.get(timeId) as Measures).count;
    return Uint32Array.from(extent.subtableIds ?? rowCounts.keys()).filter((id) => rowCounts[id] > 0);
  });
  const count = idsByHour.reduce((total, ids) => total + ids.length, 0);
  const [subtableIds, times] = [new Uint32Array(count), new Float64Array(count)];
  let start = 0;
  idsByHour.forEach((ids, i) => {
    subtableIds.set(ids, start);
    times.fill((hours[i].number - hours[0].number) * Number(ticksPerHour), start, start + ids.length);
    start += ids.length;
  });
  if (times.some((time) => Math.abs(time) > Number.MAX_SAFE_INTEGER / 2)) throw new Declined();

  const measure = (value: Expr, which: Measure): Float64Array => {
    const values = new Float64Array(count);
    let fact = 0;
    idsByHour.forEach((ids, i) => {
      const bySubtable = (hours[i].columns.get(columnIdOf(value)) as Measures)[which];
      for (const id of ids) values[fact++] = bySubtable[id];
    });
    return values;
  };
  return { count, subtableIds, times, origin: BigInt(hours[0].number) * ticksPerHour, measure };
}
