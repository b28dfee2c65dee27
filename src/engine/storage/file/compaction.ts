import { type Sql, sql } from '../../duckdb/sql.js';
import { SUBTABLE_ID } from '../layout.js';
import { namesOf, type Shape, shapesOf, timeOf } from '../shapes.js';
import type { TableData } from '../table-data.js';
import { cover, NO_TIME, type RoughSpan } from '../time-span.js';
import type { Edit } from './edit.js';
import { RUN, type Run, rowCountOf } from './records.js';

/** Longer stretches of one subtable compress no better, and a query of a short time has more to skip. */
const MAX_ROWS_PER_SUBTABLE = 8192;
/** Bounds the rows that a query of a short time across all subtables has to skip. */
const MAX_RUN_ROWS = 64 * 1024 * 1024;
/** Left to itself, the store merges only what makes a run this many times longer, so a row is rewritten rarely. */
const MIN_GROWTH = 4;
/** Bounds the memory that one step of a merge sorts in, and how long it holds up a flush. */
const CELLS_PER_STEP = 6 * 1024 * 1024;
/** DuckDB stores this many integers at a time, each in as many bits as the largest step between them needs. */
const ROWS_PER_PACK = 2048;

/** One step of a merge: the rows of a range of subtables in a range of runs. All bounds are inclusive. */
export interface MergeStep {
  readonly firstRun: number;
  readonly lastRun: number;
  readonly firstSubtable: number;
  readonly lastSubtable: number;
  readonly isLast: boolean;
}

/** The steps that make one run of neighbours, if some are worth it. With `isThorough`, any are that fit in one. */
export function planMerge(table: TableData, isThorough: boolean): MergeStep[] {
  const runs = runsToMerge(table.runs, Math.min(MAX_RUN_ROWS, MAX_ROWS_PER_SUBTABLE * table.subtableCount), isThorough);
  if (runs.length === 0) return [];
  const limit = table.filedSubtableLimit;
  const cells = rowCountOf(runs) * table.shapes.rows.fields.length;
  const width = Math.max(1, Math.floor(limit / Math.ceil(cells / CELLS_PER_STEP)));
  return Array.from({ length: Math.ceil(limit / width) }, (_, step) => ({
    firstRun: runs[0].id,
    lastRun: runs[runs.length - 1].id,
    firstSubtable: step * width,
    lastSubtable: (step + 1) * width - 1,
    isLast: (step + 1) * width >= limit,
  }));
}

function runsToMerge(runs: readonly Run[], maxRows: number, isThorough: boolean): readonly Run[] {
  for (let first = 0; first < runs.length - 1; first++) {
    let [end, total, largest] = [first, 0, 0];
    for (; end < runs.length && total + runs[end].rowCount <= maxRows; end++) {
      total += runs[end].rowCount;
      largest = Math.max(largest, runs[end].rowCount);
    }
    const cannotGrow = end < runs.length;
    const isWorthIt = isThorough || total >= (cannotGrow ? MIN_GROWTH / 2 : MIN_GROWTH) * largest;
    if (end - first > 1 && isWorthIt) return runs.slice(first, end);
  }
  return [];
}

/** Rewrites the step's rows together. A merge that stops half way leaves only the order wanting. */
export function mergeEdit(file: Sql, table: TableData, step: MergeStep): Edit {
  const definition = table.filedDefinition;
  if (definition === undefined) return { statements: [] };
  const shape = shapesOf(definition).rows;
  const rows = sql`${file}.${shape.name}`;
  const isMerged = sql`${RUN} BETWEEN ${step.firstRun} AND ${step.lastRun}
    AND ${SUBTABLE_ID} BETWEEN ${step.firstSubtable} AND ${step.lastSubtable}`;
  const runs = step.isLast ? joined(table.runs, step) : table.runs;
  return {
    statements: [
      sql`CREATE TEMP TABLE merged AS SELECT max(rowid) FROM ${rows} WHERE ${isMerged}`,
      sql`INSERT INTO ${rows} BY NAME SELECT ${step.lastRun} AS ${RUN}, ${namesOf(shape.fields)}
        ${inPackingOrder(sql`FROM ${rows} WHERE ${isMerged}`, shape)}`,
      // The new rows follow all the old ones.
      sql`DELETE FROM ${rows} WHERE ${isMerged} AND rowid <= (FROM merged)`,
      sql`DROP TABLE merged`,
    ],
    record: [definition.id, { definition, nextSubtableId: table.filedSubtableLimit, runs }],
    afterCommit() {
      table.runs = runs;
    },
  };
}

/**
 * The rows in the order of their keys, but with each subtable's whole packs first and what is left of all of them last.
 * A pack that spans two subtables has a jump in every column, and takes about three times the room.
 */
function inPackingOrder(rows: Sql, shape: Shape): Sql {
  const time = timeOf(shape).name;
  const wholePackRows = sql`count(*) // ${ROWS_PER_PACK} * ${ROWS_PER_PACK}`;
  const ends = sql`SELECT ${SUBTABLE_ID}, list_sort(list(${time}))[${wholePackRows}] AS packs_end ${rows} GROUP BY 1`;
  return sql`FROM (${rows}) JOIN (${ends}) USING (${SUBTABLE_ID})
    ORDER BY coalesce(${time} > packs_end, true), ${namesOf(shape.keys)}`;
}

function joined(runs: readonly Run[], { firstRun, lastRun }: MergeStep): readonly Run[] {
  const parts = runs.filter(({ id }) => id >= firstRun && id <= lastRun);
  if (parts.length === 0) return runs;
  const run = { id: lastRun, rowCount: rowCountOf(parts), ...parts.reduce<RoughSpan>(cover, NO_TIME) };
  return runs.toSpliced(runs.indexOf(parts[0]), parts.length, run);
}
