import type { DataType, TypeName } from './types.js';

export type NumberArray =
  Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;
export type FixedArray = NumberArray | BigInt64Array | BigUint64Array;

/** One bit a row, least significant first, set where the row has a value. Absent when no row is NULL. */
export type Validity = Uint8Array | undefined;

/** Numbers, timestamps, and BOOLs as 0 or 1. */
export interface FixedVector {
  readonly kind: 'fixed';
  readonly values: FixedArray;
  readonly validity: Validity;
}

/**
 * Row `i` is `bytes[offsets[i] .. offsets[i + 1]]`. Text, JSON and the digits of a DECIMAL are valid UTF-8;
 * a GEOMETRY is well-known binary.
 */
export interface BytesVector {
  readonly kind: 'bytes';
  readonly offsets: Uint32Array;
  readonly bytes: Buffer;
  readonly validity: Validity;
}

export type Vector = FixedVector | BytesVector;

/** Rows, column by column: the form in which data crosses every seam. */
export interface Batch {
  readonly rowCount: number;
  readonly columns: readonly Vector[];
}

/** One cell: 64-bit integers and timestamps are bigints, DECIMAL and JSON are text, binary types are bytes. */
export type Value = null | boolean | number | bigint | string | Uint8Array;

export interface FixedArrayConstructor {
  new (length: number): FixedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): FixedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** The array that holds each fixed-width type. The types not listed are held as bytes. */
export const FIXED_ARRAYS: Readonly<Partial<Record<TypeName, FixedArrayConstructor>>> = {
  BOOL: Uint8Array,
  TINYINT: Int8Array,
  SMALLINT: Int16Array,
  INT: Int32Array,
  BIGINT: BigInt64Array,
  'TINYINT UNSIGNED': Uint8Array,
  'SMALLINT UNSIGNED': Uint16Array,
  'INT UNSIGNED': Uint32Array,
  'BIGINT UNSIGNED': BigUint64Array,
  FLOAT: Float32Array,
  DOUBLE: Float64Array,
  TIMESTAMP: BigInt64Array,
};

export function isWide(values: FixedArray): values is BigInt64Array | BigUint64Array {
  return values instanceof BigInt64Array || values instanceof BigUint64Array;
}

/** Values as integers of the same bits: copying those keeps every bit of a float, and makes no bigints. */
export type Words = Int32Array | Int16Array | Uint8Array;

/** A 64-bit value is two words, the low one first. */
export function wordsOf({ buffer, byteOffset, byteLength, BYTES_PER_ELEMENT: width }: FixedArray): Words {
  if (width === 1) return new Uint8Array(buffer, byteOffset, byteLength);
  if (width === 2) return new Int16Array(buffer, byteOffset, byteLength / 2);
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

export function rowCountOf(batches: readonly Batch[]): number {
  return batches.reduce((count, batch) => count + batch.rowCount, 0);
}

export function isNull(validity: Validity, row: number): boolean {
  return validity !== undefined && (validity[row >> 3] & (1 << (row & 7))) === 0;
}

export function allValid(rowCount: number): Uint8Array {
  return new Uint8Array(Math.ceil(rowCount / 8)).fill(0xff);
}

export function setNull(validity: Uint8Array, row: number): void {
  validity[row >> 3] &= ~(1 << (row & 7));
}

const HELD_AS_TEXT: ReadonlySet<TypeName> = new Set(['VARCHAR', 'NCHAR', 'JSON', 'DECIMAL']);

/** Reads one cell. For a few values only: bulk data is read from the arrays. */
export function valueAt(vector: Vector, type: DataType, row: number): Value {
  if (isNull(vector.validity, row)) return null;
  if (vector.kind === 'fixed') return type.name === 'BOOL' ? vector.values[row] !== 0 : vector.values[row];
  const [start, end] = [vector.offsets[row], vector.offsets[row + 1]];
  return HELD_AS_TEXT.has(type.name) ? vector.bytes.toString('utf8', start, end) : vector.bytes.subarray(start, end);
}

/** Builds a vector from cells that are already in the type's range. */
export function vectorOf(type: DataType, cells: readonly Value[]): Vector {
  const validity = validityOf(cells);
  const FixedArrayOfType = FIXED_ARRAYS[type.name];
  if (FixedArrayOfType === undefined) return bytesVectorOf(cells, validity);

  const values = new FixedArrayOfType(cells.length);
  const takesBigints = isWide(values);
  cells.forEach((cell, row) => {
    if (cell !== null) values[row] = takesBigints ? BigInt(cell as bigint) : Number(cell);
  });
  return { kind: 'fixed', values, validity };
}

export function batchOf(types: readonly DataType[], rows: readonly (readonly Value[])[]): Batch {
  const cellsOf = (column: number): Value[] => rows.map((row) => row[column]);
  return { rowCount: rows.length, columns: types.map((type, column) => vectorOf(type, cellsOf(column))) };
}

function validityOf(cells: readonly Value[]): Validity {
  if (!cells.includes(null)) return undefined;
  const validity = allValid(cells.length);
  cells.forEach((cell, row) => {
    if (cell === null) setNull(validity, row);
  });
  return validity;
}

function bytesVectorOf(cells: readonly Value[], validity: Validity): BytesVector {
  const offsets = new Uint32Array(cells.length + 1);
  cells.forEach((cell, row) => {
    offsets[row + 1] = offsets[row] + (cell === null ? 0 : Buffer.byteLength(cell as string | Uint8Array));
  });
  const bytes = Buffer.allocUnsafe(offsets[cells.length]);
  cells.forEach((cell, row) => {
    if (typeof cell === 'string') bytes.write(cell, offsets[row]);
    else if (cell instanceof Uint8Array) bytes.set(cell, offsets[row]);
  });
  return { kind: 'bytes', offsets, bytes, validity };
}

/** Up to this many elements, a loop copies them more quickly than a call into the runtime. */
export const MAX_LOOPED_COPY = 64;
