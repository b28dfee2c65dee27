import { isUtf8 } from 'node:buffer';
import {
  allValid,
  FIXED_ARRAYS,
  setNull,
  type Validity,
  type Value,
  type Vector,
  valueAt,
} from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import type { TypeName } from '../../../core/types.js';
import { type BoundColumn, fixedWidthOf } from '../wire/bound-column.js';

/** Up to this many bytes, a loop over words is quicker than a call into the runtime. */
const MAX_LOOPED_COPY = 512;
const GROWTH = 4;
const TEXT: ReadonlySet<TypeName> = new Set(['VARCHAR', 'NCHAR', 'JSON', 'DECIMAL']);

/** Joins bound columns into one vector. Each must be laid out as the type is, or hold only NULLs. */
export class ColumnBuffer {
  readonly #type: TypeName;
  readonly #width: number | undefined;
  readonly #nullRows: number[] = [];
  /** Where each value starts, and the last one ends, for a type of no fixed width. */
  readonly #offsets = [0];
  #bytes: Uint8Array;
  #bytesView: DataView;
  /** Of the message that was last copied from. Most columns come from the same one as the column before. */
  #source: { readonly bytes: Buffer; readonly view: DataView } | undefined;
  #rowCount = 0;

  constructor(type: TypeName, expectedRows = 0) {
    this.#type = type;
    this.#width = fixedWidthOf(type);
    this.#bytes = new Uint8Array((this.#width ?? 0) * expectedRows);
    this.#bytesView = viewOf(this.#bytes);
  }

  append(column: BoundColumn): void {
    const { source, rowCount, nullsAt } = column;
    const start = this.#byteCount();
    for (let row = 0; row < rowCount; row++) {
      if (source[nullsAt + row] !== 0) this.#nullRows.push(this.#rowCount + row);
    }
    if (this.#width === undefined) this.#appendOffsets(column, start);
    this.#rowCount += rowCount;
    this.#makeRoom(this.#byteCount());
    this.#copyData(column, start);
  }

  /** Forgets all but the first rows. */
  truncate(rowCount: number): void {
    this.#rowCount = rowCount;
    this.#nullRows.length = this.#nullRows.findLastIndex((row) => row < rowCount) + 1;
    if (this.#width === undefined) this.#offsets.length = rowCount + 1;
  }

  finish(): Vector {
    const validity = this.#validity();
    const bytes = Buffer.from(this.#bytes.buffer, 0, this.#byteCount());
    const ArrayOfType = FIXED_ARRAYS[this.#type];
    if (ArrayOfType === undefined) return { kind: 'bytes', offsets: new Uint32Array(this.#offsets), bytes, validity };
    if (this.#type === 'BOOL') {
      for (let row = 0; row < bytes.length; row++) bytes[row] = Math.min(1, bytes[row]);
    }
    return { kind: 'fixed', values: new ArrayOfType(bytes.buffer, 0, this.#rowCount), validity };
  }

  #byteCount(): number {
    return this.#width === undefined ? this.#offsets[this.#rowCount] : this.#width * this.#rowCount;
  }

  #appendOffsets({ source, rowCount, lengthsAt }: BoundColumn, start: number): void {
    let end = start;
    for (let row = 0; row < rowCount; row++) {
      if (lengthsAt !== undefined) end += source.readUInt32LE(lengthsAt + 4 * row);
      this.#offsets.push(end);
    }
  }

  #makeRoom(byteCount: number): void {
    if (byteCount <= this.#bytes.length) return;
    const bytes = new Uint8Array(Math.max(byteCount, GROWTH * this.#bytes.length));
    bytes.set(this.#bytes);
    this.#bytes = bytes;
    this.#bytesView = viewOf(bytes);
  }

  #copyData({ source, dataAt, dataBytes }: BoundColumn, start: number): void {
    if (dataBytes > MAX_LOOPED_COPY) {
      source.copy(this.#bytes, start, dataAt, dataAt + dataBytes);
      return;
    }
    if (this.#source?.bytes !== source) this.#source = { bytes: source, view: viewOf(source) };
    const from = this.#source.view;
    const to = this.#bytesView;
    let at = 0;
    for (; at + 4 <= dataBytes; at += 4) to.setInt32(start + at, from.getInt32(dataAt + at, true), true);
    for (; at < dataBytes; at++) to.setUint8(start + at, from.getUint8(dataAt + at));
  }

  #validity(): Validity {
    if (this.#nullRows.length === 0) return undefined;
    const validity = allValid(this.#rowCount);
    for (const row of this.#nullRows) setNull(validity, row);
    return validity;
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** A bound column's values one by one, for the few that are converted or become constants. */
export function valuesOf(column: BoundColumn): Value[] {
  const buffer = new ColumnBuffer(column.type);
  buffer.append(column);
  const vector = buffer.finish();
  return Array.from({ length: column.rowCount }, (_, row) => {
    if (vector.kind === 'bytes' && TEXT.has(column.type)) {
      const text = vector.bytes.subarray(vector.offsets[row], vector.offsets[row + 1]);
      if (!isUtf8(text)) throw new SqlError('invalidEncoding', `a bound ${column.type} must be UTF-8`);
    }
    return valueAt(vector, { name: column.type, length: 0 }, row);
  });
}
