import { type Batch, type FixedVector, isNull } from '../../core/batch.js';
import type { ColumnSchema } from '../../core/schema.js';
import { DOUBLE, isFloating, isInteger } from '../../core/types.js';
import type { Scan } from '../../sql/plan/plan.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import { floorDivide } from '../functions/local-time.js';
import { SUBTABLE_ID, storedName } from '../storage/layout.js';
import type { RowRange } from '../storage/reader.js';
import type { HourSummary, Measure, Measures } from '../storage/summaries.js';
import type { Extent, Reads } from './reads.js';

const MEASURES: readonly Measure[] = ['count', 'sum', 'min', 'max'];
/** What DuckDB takes to aggregate a value in a plain scan, and to find the rows of one subtable in a query. */
const MS_PER_VALUE = 6e-6;
const MS_PER_SUBTABLE = 2;
/** A summary has four measures of each value, and takes about this many plain scans to build. */
const BUILD_COST = 2;
/** Bounds how long one statement of a build holds DuckDB's threads. */
const MAX_VALUES_PER_STATEMENT = 16_000_000;
const NEVER_ABORTED = new AbortController().signal;

interface Unbuilt {
  readonly number: number;
  readonly summary: HourSummary;
}

let isBuilding = false;

/** The measures of each hour that has rows in the ranges, by column id. */
export async function measureHours(
  { table: { relation } }: Scan,
  ranges: readonly RowRange[],
  columns: readonly ColumnSchema[],
  { summaries, catalog }: Extent,
  { store, signal, checkIsCurrent }: Reads,
): Promise<Map<number, Map<number, Measures>>> {
  const hour = floorDivide(storedName(relation.table.columns[0]), summaries.ticksPerHour);
  const items = [hour, SUBTABLE_ID, ...columns.flatMap(measuresSql)].map((item) => sql`(${item})::DOUBLE`);
  const idCount = catalog.nextSubtableId(relation.table.id);
  const { batches } = await store.query((reader) => {
    checkIsCurrent();
    const rows = join(
      ranges.map((range) => sql`(${reader.rows(relation, range)})`),
      sql` UNION ALL `,
    );
    const statement = sql`SELECT ${join(items)} FROM (${rows}) GROUP BY ${hour}, ${SUBTABLE_ID}`;
    return { sql: statement, types: items.map(() => DOUBLE) };
  }, signal);

  const hours = new Map<number, Map<number, Measures>>();
  const measuresOf = (number: number): Map<number, Measures> => {
    if (!hours.has(number)) hours.set(number, noMeasures(columns, idCount));
    return hours.get(number) as Map<number, Measures>;
  };
  for await (const batch of batches) note(batch, measuresOf);
  return hours;
}

/**
 * Charges a query to the hours that lack their summaries. Once queries have spent on an hour what its summary would
 * cost, that is built beside them: so an hour that keeps changing, or is seldom read, never gets one.
 */
export function buildWhenDue(
  scan: Scan,
  hours: readonly Unbuilt[],
  columns: readonly ColumnSchema[],
  extent: Extent,
  reads: Reads,
): void {
  const subtableCount = Math.max(1, extent.catalog.subtableCount(scan.table.relation.table.id));
  const chosenShare = (extent.subtableIds?.length ?? subtableCount) / subtableCount;
  const valuesPerHour = (extent.rowsPerTick / chosenShare) * Number(extent.summaries.ticksPerHour) * columns.length;
  const scanMs = valuesPerHour * MS_PER_VALUE;
  const spentMs = Math.min(
    scanMs,
    scanMs * chosenShare + (MS_PER_SUBTABLE * chosenShare * subtableCount) / hours.length,
  );
  for (const { summary } of hours) summary.spentMs += spentMs;

  const due = hours.filter(({ summary }) => summary.spentMs >= BUILD_COST * scanMs);
  if (isBuilding || due.length === 0) return;
  const buildAll = async (): Promise<void> => {
    for (const neighbours of inStretches(due, Math.floor(MAX_VALUES_PER_STATEMENT / valuesPerHour))) {
      await build(scan, neighbours, columns, extent, { ...reads, signal: NEVER_ABORTED });
    }
  };
  isBuilding = true;
  // A build that fails leaves the hours without summaries, and their queries meet the same failure themselves.
  void Promise.allSettled([buildAll()]).then(() => {
    isBuilding = false;
  });
}

/** Hours that follow each other, at least one and at most `maxLength` at a time. */
function inStretches(hours: readonly Unbuilt[], maxLength: number): Unbuilt[][] {
  const stretches: Unbuilt[][] = [];
  for (const hour of hours) {
    const last = stretches.at(-1);
    if (last && last.length < maxLength && hour.number === last[0].number + last.length) last.push(hour);
    else stretches.push([hour]);
  }
  return stretches;
}

async function build(
  scan: Scan,
  hours: readonly Unbuilt[],
  columns: readonly ColumnSchema[],
  extent: Extent,
  reads: Reads,
): Promise<void> {
  const { summaries } = extent;
  const startOf = (hour: number): bigint => BigInt(hour) * summaries.ticksPerHour;
  const range = { from: startOf(hours[0].number), to: startOf(hours[0].number + hours.length) - 1n };
  for (const { summary } of hours) summary.spentMs = 0;
  const measured = await measureHours(scan, [range], columns, extent, reads);
  for (const { number, summary } of hours) {
    for (const [id, measures] of measured.get(number) ?? noMeasures(columns, 0)) summary.columns.set(id, measures);
    summaries.weigh(number, summary);
  }
}

function measuresSql(column: ColumnSchema): Sql[] {
  const name = storedName(column);
  if (!isInteger(column.type) && !isFloating(column.type))
    return [sql`count(${name})`, sql`NULL`, sql`NULL`, sql`NULL`];
  const term = isFloating(column.type) ? sql`${name}::DOUBLE` : name;
  return [sql`count(${name})`, sql`sum(${term})`, sql`min(${name})`, sql`max(${name})`];
}

function noMeasures(columns: readonly ColumnSchema[], idCount: number): Map<number, Measures> {
  const unknown = (): Float64Array => new Float64Array(idCount).fill(Number.NaN);
  return new Map(
    columns.map(({ id }) => [id, { count: new Float64Array(idCount), sum: unknown(), min: unknown(), max: unknown() }]),
  );
}

function note({ rowCount, columns }: Batch, measuresOf: (hour: number) => Map<number, Measures>): void {
  const [hours, ids, ...vectors] = columns as FixedVector[];
  for (let row = 0; row < rowCount; row++) {
    let at = 0;
    for (const measures of measuresOf(hours.values[row] as number).values()) {
      for (const measure of MEASURES) {
        const { values, validity } = vectors[at++];
        if (!isNull(validity, row)) measures[measure][ids.values[row] as number] = values[row] as number;
      }
    }
  }
}
