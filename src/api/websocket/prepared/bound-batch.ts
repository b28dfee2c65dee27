import type { NamedBatch, TableWrite } from '../../../core/backend.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { ColumnBuffer } from './column-buffer.js';
import type { Field, InsertLayout } from './insert-layout.js';

/** Rows for one table, with a column for each of the layout's. */
export interface BoundRows {
  readonly layout: InsertLayout;
  readonly table: string;
  /** Set when the table is a subtable that is created if need be. */
  readonly tags: readonly BoundColumn[] | undefined;
  readonly columns: readonly BoundColumn[];
}

/** The rows that wait for an `exec`. Neighbours of one supertable join, so a thousand subtables make one write. */
export class BoundBatch {
  readonly #runs: Run[] = [];
  readonly #expectedRows: number;

  /** A client's batches are mostly alike, so the first run makes room for as many rows as that of the batch before. */
  constructor(previous?: BoundBatch) {
    this.#expectedRows = previous === undefined ? 0 : (previous.#runs.at(0)?.rowCount ?? 0);
  }

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  add(rows: BoundRows): void {
    if (!this.#runs.at(-1)?.takes(rows)) {
      this.#runs.push(new Run(rows, this.isEmpty ? this.#expectedRows : 0));
    }
    this.#runs[this.#runs.length - 1].add(rows);
  }

  /** Returns a function that takes back all that is added from now on. */
  mark(): () => void {
    const runCount = this.#runs.length;
    const restoreLastRun = this.#runs.at(-1)?.mark();
    return () => {
      this.#runs.length = runCount;
      restoreLastRun?.();
    };
  }

  writes(): TableWrite[] {
    return this.#runs.map((run) => run.write());
  }
}

/** Rows that make one write: to one table, or to subtables of one supertable. */
class Run {
  readonly #layout: InsertLayout;
  /** Absent for subtables. */
  readonly #table: string | undefined;
  readonly #columns: readonly ColumnBuffer[];
  readonly #tags: readonly ColumnBuffer[];
  readonly #subtables = new Map<string, number>();
  /** The rows as they were added, a subtable's at a time. */
  readonly #stretches: { readonly subtable: number; readonly end: number }[] = [];

  constructor({ layout, table, tags }: BoundRows, expectedRows: number) {
    this.#layout = layout;
    this.#table = tags === undefined ? table : undefined;
    this.#columns = layout.columns.map(({ type }) => new ColumnBuffer(type.name, expectedRows));
    this.#tags = tags === undefined ? [] : layout.tags.map(({ type }) => new ColumnBuffer(type.name));
  }

  get rowCount(): number {
    return this.#stretches.at(-1)?.end ?? 0;
  }

  takes({ layout, table, tags }: BoundRows): boolean {
    return layout === this.#layout && this.#table === (tags === undefined ? table : undefined);
  }

  add({ table, tags = [], columns }: BoundRows): void {
    let subtable = this.#subtables.get(table);
    if (subtable === undefined) {
      subtable = this.#subtables.size;
      this.#subtables.set(table, subtable);
      for (let index = 0; index < tags.length; index++) this.#tags[index].append(tags[index]);
    }
    for (let index = 0; index < columns.length; index++) this.#columns[index].append(columns[index]);
    this.#stretches.push({ subtable, end: this.rowCount + columns[0].rowCount });
  }

  mark(): () => void {
    const { rowCount } = this;
    const stretchCount = this.#stretches.length;
    const subtableCount = this.#subtables.size;
    return () => {
      this.#stretches.length = stretchCount;
      for (const name of [...this.#subtables.keys()].slice(subtableCount)) this.#subtables.delete(name);
      for (const column of this.#columns) column.truncate(rowCount);
      for (const tag of this.#tags) tag.truncate(subtableCount);
    };
  }

  write(): TableWrite {
    const { database, table, columns, tags, ttlDays } = this.#layout;
    const rows = batchOf(columns, this.#columns, this.rowCount);
    if (this.#table !== undefined) return { database, table: this.#table, rows };
    const names = [...this.#subtables.keys()];
    const subtables = { names, tags: batchOf(tags, this.#tags, names.length), ofRow: this.#subtableOfRows(), ttlDays };
    return { database, table, rows, subtables };
  }

  #subtableOfRows(): Uint32Array {
    const ofRow = new Uint32Array(this.rowCount);
    let row = 0;
    for (const { subtable, end } of this.#stretches) {
      while (row < end) ofRow[row++] = subtable;
    }
    return ofRow;
  }
}

function batchOf(fields: readonly Field[], buffers: readonly ColumnBuffer[], rowCount: number): NamedBatch {
  return { fields, rowCount, columns: buffers.map((buffer) => buffer.finish()) };
}
