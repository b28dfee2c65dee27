import type { NamedBatch, TableWrite } from '../../../core/backend.js';
import type { BoundColumn } from '../wire/bound-column.js';
import type { Field, InsertLayout } from './insert-layout.js';
import { joinedVector } from './vectors.js';

/** Rows for one table, with a column for each of the layout's. */
export interface BoundRows {
  readonly layout: InsertLayout;
  readonly table: string;
  /** Set when the table is a subtable that is created if need be. */
  readonly tags: readonly BoundColumn[] | undefined;
  readonly columns: readonly BoundColumn[];
}

/** Joins neighbours that go to one table or supertable, so that a thousand subtables make one batch. */
export function tableWritesOf(bound: readonly BoundRows[], ttlDays: number | undefined): TableWrite[] {
  const runs: BoundRows[][] = [];
  for (const rows of bound) {
    const run = runs.at(-1);
    if (run !== undefined && goTogether(run[0], rows)) run.push(rows);
    else runs.push([rows]);
  }
  return runs.map((run) => tableWriteOf(run, ttlDays));
}

function goTogether(a: BoundRows, b: BoundRows): boolean {
  if (a.layout !== b.layout) return false;
  return a.tags === undefined ? b.tags === undefined && a.table === b.table : b.tags !== undefined;
}

function tableWriteOf(run: readonly BoundRows[], ttlDays: number | undefined): TableWrite {
  const [{ layout, table, tags: firstTags }] = run;
  const rowCount = run.reduce((sum, { columns }) => sum + columns[0].rowCount, 0);
  const parts = run.map(({ columns }) => columns);
  const rows = batchOf(layout.columns, parts, rowCount);
  if (firstTags === undefined) return { database: layout.database, table, rows };

  const indexes = new Map<string, number>();
  const tagRows: (readonly BoundColumn[])[] = [];
  const ofRow = new Uint32Array(rowCount);
  let start = 0;
  for (const { table: name, tags = [], columns } of run) {
    const index = indexes.get(name) ?? tagRows.push(tags) - 1;
    indexes.set(name, index);
    ofRow.fill(index, start, start + columns[0].rowCount);
    start += columns[0].rowCount;
  }
  const subtables = { names: [...indexes.keys()], tags: batchOf(layout.tags, tagRows, tagRows.length), ofRow, ttlDays };
  return { database: layout.database, table: layout.table, rows, subtables };
}

function batchOf(fields: readonly Field[], parts: readonly (readonly BoundColumn[])[], rowCount: number): NamedBatch {
  const partsOf = (index: number): BoundColumn[] => parts.map((part) => part[index]);
  return { fields, rowCount, columns: fields.map(({ type }, index) => joinedVector(partsOf(index), type.name)) };
}
