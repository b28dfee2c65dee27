import type { FixedVector, Vector } from '../../../core/batch.js';
import { type Field, ID_FIELD, type Shape } from '../shapes.js';
import { NO_TIME, type RoughSpan } from '../time-span.js';
import { ColumnBuffer } from './column-buffer.js';
import { grown } from './grow.js';

/** What `times` and `previous` take for each row. */
const INDEX_BYTES = 12;
const TWO_TO_32 = 2 ** 32;

/**
 * The rows of one shape that are in the journal but not yet in the file, in the order in which they were written.
 * The rows of each subtable are chained from its last backwards, so that finding them costs nothing for the others.
 */
export class RowBuffer {
  rowCount = 0;
  span: RoughSpan = NO_TIME;
  /** By field id. A column that no row gave is absent. */
  readonly columns = new Map<number, ColumnBuffer>();
  /** By row: its rough time, which is 0 in a shape without one. */
  times: Float64Array;
  /** By row: one more than the subtable's row before it, or 0. */
  private previous: Uint32Array;
  /** By subtable: one more than its last row, or 0. */
  private heads = new Uint32Array(0);
  /** By subtable: 1 if some row was not later than the one before it. */
  private disordered = new Uint8Array(0);

  constructor(
    private readonly keys: readonly Field[],
    private readonly capacity = 0,
  ) {
    this.times = new Float64Array(capacity);
    this.previous = new Uint32Array(capacity);
  }

  get byteSize(): number {
    let size = this.rowCount * INDEX_BYTES;
    for (const column of this.columns.values()) size += column.byteSize;
    return size;
  }

  /** Above every subtable id among the rows. */
  get subtableLimit(): number {
    return this.heads.length;
  }

  append(shape: Shape, subtableIds: Uint32Array, vectors: ReadonlyMap<number, Vector>): void {
    const ids: Vector = { kind: 'fixed', values: subtableIds, validity: undefined };
    for (const field of shape.fields) {
      const vector = field === ID_FIELD ? ids : vectors.get(field.id);
      if (vector) this.columnFor(field).append(this.rowCount, vector, subtableIds.length);
    }
    this.index(subtableIds, this.keys.length > 1 ? vectors.get(this.keys[1].id) : undefined);
  }

  forget(subtableId: number): void {
    if (subtableId < this.heads.length) this.heads[subtableId] = 0;
  }

  /** A new buffer with the rows from `first` on. */
  tail(shape: Shape, first: number): RowBuffer {
    const rows = Uint32Array.from({ length: this.rowCount - first }, (_, index) => first + index);
    const ids = this.gatherIds(rows);
    const kept = rows.filter((_, index) => this.heads[ids[index]] !== 0);
    if (kept.length === 0) return new RowBuffer(this.keys);
    // Writes are still arriving, so it will probably fill as this one did.
    const tail = new RowBuffer(this.keys, this.rowCount);
    for (const field of shape.fields) {
      const column = this.columns.get(field.id);
      if (column) tail.columnFor(field).copy(column, kept);
    }
    tail.index(this.gatherIds(kept), this.keys.length > 1 ? this.key(1).gather(kept) : undefined);
    return tail;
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
    for (let key = 1; order === 0 && key < this.keys.length; key++) order = this.key(key).compare(a, b);
    return order;
  }

  gatherIds(rows: Uint32Array): Uint32Array {
    return rows.length === 0 ? rows : ((this.key(0).gather(rows) as FixedVector).values.slice() as Uint32Array);
  }

  private key(position: number): ColumnBuffer {
    return this.columnFor(this.keys[position]);
  }

  private columnFor(field: Field): ColumnBuffer {
    let column = this.columns.get(field.id);
    if (column === undefined) {
      column = ColumnBuffer.of(field.type, this.capacity);
      this.columns.set(field.id, column);
    }
    return column;
  }

  private index(subtableIds: Uint32Array, timestamps: Vector | undefined): void {
    const first = this.rowCount;
    this.rowCount += subtableIds.length;
    this.times = grown(this.times, this.rowCount);
    this.previous = grown(this.previous, this.rowCount);
    if (timestamps?.kind === 'fixed') this.noteTimes(first, timestamps);
    else this.span = { from: 0, to: 0 };

    const { times, previous } = this;
    for (let row = first; row < this.rowCount; row++) {
      const id = subtableIds[row - first];
      if (id >= this.heads.length) {
        this.heads = grown(this.heads, id + 1);
        this.disordered = grown(this.disordered, this.heads.length);
      }
      const head = this.heads[id];
      if (head !== 0 && times[head - 1] >= times[row]) this.disordered[id] = 1;
      previous[row] = head;
      this.heads[id] = row + 1;
    }
  }

  private noteTimes(first: number, { values }: FixedVector): void {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    let { from, to } = this.span;
    for (let row = first, word = 0; row < this.rowCount; row++, word += 2) {
      const time = words[word + 1] * TWO_TO_32 + (words[word] >>> 0);
      this.times[row] = time;
      if (time < from) from = time;
      if (time > to) to = time;
    }
    this.span = { from, to };
  }
}
