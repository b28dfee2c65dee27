import { BOOL } from '../../../core/types.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import type { RowSource, SourceColumn } from '../../duckdb/supplied-rows.js';
import type { Field, Shape } from '../shapes.js';
import { NO_TIME, type RoughSpan } from '../time-span.js';
import type { ColumnBuffer } from './column-buffer.js';
import { Gathering } from './gathering.js';
import { grown } from './grow.js';
import type { RowBuffer } from './row-buffer.js';

/** The BOOLEAN that tells whether a write gave the field, in a `source` that is asked for it. */
export function givenName({ name }: Field): Sql {
  return sql`given_${name}`;
}

/** Buffered rows in the order of their keys, one for each key. Later writes do not change it. */
export class Selection {
  rowCount = 0;
  private rows = new Uint32Array(0);
  /** The columns of a block of rows are read one after another. */
  private lastRead: { readonly start: number; readonly gathering: Gathering } | undefined;
  private from = NO_TIME.from;
  private to = NO_TIME.to;

  constructor(
    private readonly buffer: RowBuffer,
    /** For a row that overwrote another, that other, which has the columns that it left out. */
    private readonly overwritten: ReadonlyMap<number, number>,
  ) {}

  /** How many buffered rows a later one replaced. An overlay's two selections share the count. */
  get overwrittenCount(): number {
    return this.overwritten.size;
  }

  get span(): RoughSpan {
    return { from: this.from, to: this.to };
  }

  /** Adds rows of one subtable. */
  add(rows: Uint32Array, start: number, end: number): void {
    if (start === end) return;
    this.rows = grown(this.rows, this.rowCount + end - start);
    for (let index = start; index < end; index++) this.rows[this.rowCount++] = rows[index];
    this.from = Math.min(this.from, this.buffer.times[rows[start]]);
    this.to = Math.max(this.to, this.buffer.times[rows[end - 1]]);
  }

  forEach(visit: (subtableId: number, time: number) => void): void {
    this.buffer.subtableIdsOf(this.rows.subarray(0, this.rowCount)).forEach((id, index) => {
      visit(id, this.buffer.times[this.rows[index]]);
    });
  }

  /** The fields that some row may have left out. */
  partialFields(shape: Shape): Field[] {
    return shape.values.filter(({ id }) => this.buffer.columns.get(id)?.givenCount !== this.buffer.rowCount);
  }

  source(fields: readonly Field[], flagged: readonly Field[]): RowSource {
    const columns = [...fields.map((field) => this.valuesOf(field)), ...flagged.map((field) => this.flagsOf(field))];
    return { rowCount: this.rowCount, columns };
  }

  private valuesOf({ id, name, type }: Field): SourceColumn {
    const column = this.buffer.columns.get(id);
    const mayHaveNulls = column?.valueCount !== this.buffer.rowCount;
    const read: SourceColumn['read'] = (start, rowCount) =>
      column?.gather(this.rowsThatGave(column, start, rowCount), mayHaveNulls);
    return { name, type, read };
  }

  private flagsOf(field: Field): SourceColumn {
    const column = this.buffer.columns.get(field.id);
    const read: SourceColumn['read'] = (start, rowCount) => {
      const values = new Uint8Array(rowCount);
      if (column) {
        const { rows } = this.rowsThatGave(column, start, rowCount);
        for (let index = 0; index < rowCount; index++) values[index] = Number(column.isGiven(rows[index]));
      }
      return { kind: 'fixed', values, validity: undefined };
    };
    return { name: givenName(field), type: BOOL, read };
  }

  /** For each key, the last row that gave the column, or else any. */
  private rowsThatGave(column: ColumnBuffer, start: number, rowCount: number): Gathering {
    const rows = this.rows.subarray(start, start + rowCount);
    if (this.overwritten.size > 0 && column.givenCount !== this.buffer.rowCount) {
      return new Gathering(rows.map((last) => this.rowThatGave(column, last)));
    }
    if (this.lastRead?.start !== start || this.lastRead.gathering.rows.length !== rowCount) {
      this.lastRead = { start, gathering: new Gathering(rows) };
    }
    return this.lastRead.gathering;
  }

  private rowThatGave(column: ColumnBuffer, last: number): number {
    let row: number | undefined = last;
    while (row !== undefined && !column.isGiven(row)) row = this.overwritten.get(row);
    return row ?? last;
  }
}
