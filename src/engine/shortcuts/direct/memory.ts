import type { Vector } from '../../../core/batch.js';
import { allOf } from '../../../sql/plan/conditions.js';
import type { Column, Expr } from '../../../sql/plan/expr.js';
import type { Scan, StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import type { HeldRows } from '../../storage/cache/held-rows.js';
import type { HeldRange } from '../../storage/cache/memory-reader.js';
import { type Reads, subtableIdsOf } from '../reads.js';
import { tally } from '../tally.js';
import { testOf } from './conditions.js';
import type { Frame } from './frame.js';

/** Testing a column of this many rows takes a few milliseconds of the event loop's time. */
export const MAX_HELD_ROWS = 500_000;

/** Gives nothing if memory lacks some of the rows, or if they are more than `maxRows`. */
export type MemoryRead = (maxRows: number) => Frame | undefined;

/** Reads stored columns of the scan's rows that meet the conditions, if that can be done without DuckDB. */
export function rowsInMemory(
  scan: Scan,
  conditions: readonly Expr[],
  columns: readonly Column[],
  reads: Reads,
): MemoryRead | undefined {
  const { from, to, newestSuffices } = scan;
  if (scan.tagCondition || (newestSuffices && to !== undefined)) return undefined;
  // Where a newest row does not suffice, its subtable's history is needed too.
  const demand = newestSuffices ? [newestSuffices] : [];
  return memoryRead(
    scan,
    { kind: newestSuffices ? 'newest' : 'rows', from, to },
    { demand, conditions, columns },
    reads,
  );
}

/** As `rowsInMemory`, for the ids and tags of subtables. */
export function subtablesInMemory(
  choice: SubtableChoice,
  columns: readonly Column[],
  reads: Reads,
): MemoryRead | undefined {
  const conditions = choice.tagCondition ? [choice.tagCondition] : [];
  return memoryRead(choice, { kind: 'subtables' }, { demand: [], conditions, columns }, reads);
}

interface Request {
  /** The read gives nothing unless every row meets these. */
  readonly demand: readonly Expr[];
  readonly conditions: readonly Expr[];
  readonly columns: readonly Column[];
}

function memoryRead(
  choice: SubtableChoice,
  range: Pick<HeldRange, 'kind' | 'from' | 'to'>,
  { demand, conditions, columns }: Request,
  reads: Reads,
): MemoryRead | undefined {
  const { table } = choice;
  const stored = range.kind === 'subtables' ? table.tags : table.columns;
  const ids = new Map(stored.map(({ column, schema }) => [column, schema.id]));
  const read = [...columns, ...columnsIn([...demand, ...conditions])].filter((column) => column !== table.subtableId);
  const areStored = read.every((column) => ids.has(column) && column.type.name !== 'JSON');
  if (!areStored || ![...demand, ...conditions].every(testOf)) return undefined;

  const marksOf = (rows: HeldRows, all: readonly Expr[]): Uint8Array | undefined => {
    return all.length === 0 ? undefined : testOf(allOf(all))?.(frameOfHeld(rows, columnsIn(all), table, ids));
  };
  return (maxRows) => {
    const columnIds = read.map((column) => ids.get(column) as number);
    const held = reads.store.held(table.relation, { ...range, columnIds, subtableIds: subtableIdsOf(choice, reads) });
    if (held === undefined || held.rowCount > MAX_HELD_ROWS || marksOf(held, demand)?.includes(0)) return undefined;
    const marks = marksOf(held, conditions);
    const rows = marks ? held.marked(marks) : held;
    if (rows.rowCount > maxRows) return undefined;
    tally('memory');
    return frameOfHeld(rows, columns, table, ids);
  };
}

function frameOfHeld(
  rows: HeldRows,
  columns: readonly Column[],
  { subtableId }: StoredColumns,
  ids: ReadonlyMap<Column, number>,
): Frame {
  const vectors = new Map<Column, Vector>();
  for (const column of columns) {
    if (column === subtableId) vectors.set(column, { kind: 'fixed', values: rows.subtableIds(), validity: undefined });
    else if (!vectors.has(column)) vectors.set(column, rows.vector(ids.get(column) as number));
  }
  return { rowCount: rows.rowCount, vectors };
}
