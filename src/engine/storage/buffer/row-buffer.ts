import type { FixedVector, Vector } from '../../../core/batch.js';
import { type Field, ID_FIELD, type Shape } from '../shapes.js';
import { NO_TIME, type RoughSpan } from '../time-span.js';
import { ColumnBuffer } from './column-buffer.js';
import { Gathering } from './gathering.js';
import { grown } from './grow.js';
import { PAGE_BITS, PAGE_MASK } from './page.js';

/** What `times` and `previous` take for each row. */
const INDEX_BYTES = 12;
const TWO_TO_32 = 2 ** 32;

/**
 * The rows of one shape that are in the journal but not yet in the file, in the order in which they were written.
 * The rows of each subtable are chained from its last backwards, so that finding them costs nothing for the others.
 */
export class RowBuffer {
  /** Rows that no chain reaches any more count too. */
  rowCount = 0;
  span: RoughSpan = NO_TIME;
  /** By field id. A column that no row gave is absent. */
  readonly columns = new Map<number, ColumnBuffer>();
  /** By row: its rough time, which is 0 in a shape without one. */
  times = new Float64Array(0);
  /** By row: one more than the subtable's row before it, or 0. */
  private previous = new Uint32Array(0);
  /** By subtable: one more than its last row, or 0. */
  private heads = new Uint32Array(0);
  /** By subtable: 1 if some row was not later than the one before it. */
  private disordered = new Uint8Array(0);

  constructor(private readonly keys: readonly Field[]) {}

  /** Above every subtable id among the rows. */
  get subtableLimit(): number {
    return this.heads.length;
  }

  /** Returns how many bytes of memory that took. */
  append(shape: Shape, subtableIds: Uint32Array, vectors: ReadonlyMap<number, Vector>): number {
    const first = this.rowCount;
    const ids: Vector = { kind: 'fixed', values: subtableIds, validity: undefined };
    let growth = INDEX_BYTES * subtableIds.length;
    for (const field of shape.fields) {
      const vector = field === ID_FIELD ? ids : vectors.get(field.id);
      if (vector) growth += this.columnFor(field).append(first, vector, subtableIds.length);
    }
    this.rowCount += subtableIds.length;
    this.times = grown(this.times, this.rowCount);
    const timestamps = this.keys.length > 1 ? vectors.get(this.keys[1].id) : undefined;
    if (timestamps?.kind === 'fixed') this.noteTimes(first, timestamps);
    this.chain(first, subtableIds);
    return growth;
  }

  forget(subtableId: number): void {
    if (subtableId < this.heads.length) this.heads[subtableId] = 0;
  }

  /** A buffer of the rows from `first` on, which takes this one's place. What was selected from this one stays good. */
  tail(first: number): RowBuffer {
    const tail = new RowBuffer(this.keys);
    if (first === this.rowCount) return tail;
    for (const [id, column] of this.columns) tail.columns.set(id, column.tail(first >>> PAGE_BITS));
    tail.rowCount = this.rowCount - (first & ~PAGE_MASK);
    // Writes are still arriving, so it will probably fill as this one did.
    tail.times = new Float64Array(this.rowCount);
    tail.previous = new Uint32Array(this.rowCount);
    tail.times.set(this.times.subarray(first & ~PAGE_MASK, this.rowCount));

    const rows = new Uint32Array(this.rowCount - first);
    for (let index = 0; index < rows.length; index++) rows[index] = first + index;
    tail.chain(first & PAGE_MASK, this.subtableIdsOf(rows));
    for (let id = 0; id < tail.subtableLimit; id++) if (this.lastRow(id) < 0) tail.forget(id);
    return tail;
  }

  /** Gives up the memory that `tail(first)` does not share. Nothing that was selected from it may be read again. */
  recycle(first: number): void {
    for (const column of this.columns.values()) column.recycle(first >>> PAGE_BITS);
  }

  /** The subtable's last row, or -1. */
  lastRow(subtableId: number): number {
    return subtableId < this.heads.length ? this.heads[subtableId] - 1 : -1;
  }

  /** The row of the same subtable that was written before it, or -1. */
  rowBefore(row: number): number {
    return this.previous[row] - 1;
  }

  /** Whether each of the subtable's rows was later than the one before it. */
  isOrdered(subtableId: number): boolean {
    return this.disordered[subtableId] === 0;
  }

  /** Orders two rows of one subtable by their keys. */
  compare(a: number, b: number): number {
    let order = this.times[a] - this.times[b];
    for (let key = 1; order === 0 && key < this.keys.length; key++) {
      order = this.columnFor(this.keys[key]).compare(a, b);
    }
    return order;
  }

  /** Good until the next gathering from any column. */
  subtableIdsOf(rows: Uint32Array): Uint32Array {
    return (this.columnFor(ID_FIELD).gather(new Gathering(rows), false) as FixedVector).values as Uint32Array;
  }

  private columnFor(field: Field): ColumnBuffer {
    let column = this.columns.get(field.id);
    if (column === undefined) {
      column = ColumnBuffer.of(field.type);
      this.columns.set(field.id, column);
    }
    return column;
  }

  private noteTimes(first: number, { values }: FixedVector): void {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    const { times, rowCount } = this;
    for (let row = first, word = 0; row < rowCount; row++, word += 2) {
      times[row] = words[word + 1] * TWO_TO_32 + (words[word] >>> 0);
    }
  }

  private chain(first: number, subtableIds: Uint32Array): void {
    this.previous = grown(this.previous, this.rowCount);
    const { times, previous, rowCount } = this;
    let { from, to } = this.span;
    for (let row = first; row < rowCount; row++) {
      const id = subtableIds[row - first];
      if (id >= this.heads.length) {
        this.heads = grown(this.heads, id + 1);
        this.disordered = grown(this.disordered, this.heads.length);
      }
      const head = this.heads[id];
      const time = times[row];
      if (head !== 0 && times[head - 1] >= time) this.disordered[id] = 1;
      previous[row] = head;
      this.heads[id] = row + 1;
      if (time < from) from = time;
      if (time > to) to = time;
    }
    this.span = { from, to };
  }
}
