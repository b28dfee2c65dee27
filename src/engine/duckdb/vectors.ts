import duckdb from '@duckdb/node-bindings';
import { type Batch, type BytesVector, FIXED_ARRAYS, isNull, type Vector } from '../../core/batch.js';
import type { DataType, TypeName } from '../../core/types.js';

/** The most rows that one of DuckDB's chunks holds. */
export const CHUNK_ROWS = duckdb.vector_size();

// DuckDB holds a string in 16 bytes: its length, then up to 12 bytes of it, or else a prefix and a pointer.
const STRING_BYTES = 16;
const INLINE_BYTES = 12;
const INLINE_AT = 4;
const POINTER_AT = 8;

const { Type } = duckdb;

/** How each type crosses to and from DuckDB. A DECIMAL crosses as its digits. */
const CROSSING_TYPES: Readonly<Record<TypeName, duckdb.Type>> = {
  NULL: Type.VARCHAR,
  BOOL: Type.BOOLEAN,
  TINYINT: Type.TINYINT,
  SMALLINT: Type.SMALLINT,
  INT: Type.INTEGER,
  BIGINT: Type.BIGINT,
  'TINYINT UNSIGNED': Type.UTINYINT,
  'SMALLINT UNSIGNED': Type.USMALLINT,
  'INT UNSIGNED': Type.UINTEGER,
  'BIGINT UNSIGNED': Type.UBIGINT,
  FLOAT: Type.FLOAT,
  DOUBLE: Type.DOUBLE,
  DECIMAL: Type.VARCHAR,
  TIMESTAMP: Type.BIGINT,
  VARCHAR: Type.VARCHAR,
  NCHAR: Type.VARCHAR,
  JSON: Type.VARCHAR,
  VARBINARY: Type.BLOB,
  GEOMETRY: Type.BLOB,
  BLOB: Type.BLOB,
};

const logicalTypes: Partial<Record<TypeName, duckdb.LogicalType>> = {};

export function logicalType({ name }: DataType): duckdb.LogicalType {
  logicalTypes[name] ??= duckdb.create_logical_type(CROSSING_TYPES[name]);
  return logicalTypes[name];
}

/** Vectors are read as raw memory, so a column of another type than expected must never get that far. */
export function checkColumns(result: duckdb.Result, types: readonly DataType[]): void {
  const count = duckdb.column_count(result);
  if (count !== types.length) throw new Error(`The statement gives ${count} columns, not ${types.length}`);
  types.forEach((type, column) => {
    const actual = duckdb.column_type(result, column);
    if (actual === CROSSING_TYPES[type.name]) return;
    throw new Error(`Column ${column + 1} is ${Type[actual]} in DuckDB, which does not hold ${type.name}`);
  });
}

/** Copies a chunk out of DuckDB's memory. */
export function readChunk(chunk: duckdb.DataChunk, types: readonly DataType[]): Batch {
  const rowCount = duckdb.data_chunk_get_size(chunk);
  const columns = types.map((type, column) => readVector(duckdb.data_chunk_get_vector(chunk, column), type, rowCount));
  return { rowCount, columns };
}

/** As `readChunk`, for one row of each of `constants`, and then any number of columns, each of one of `choices`. */
export function readVariedChunk(
  chunk: duckdb.DataChunk,
  constants: readonly DataType[],
  choices: readonly DataType[],
): Batch {
  const rowCount = duckdb.data_chunk_get_size(chunk);
  const columns = Array.from({ length: duckdb.data_chunk_get_column_count(chunk) }, (_, column) => {
    const source = duckdb.data_chunk_get_vector(chunk, column);
    if (column < constants.length) return readVector(source, constants[column], 1);
    const actual = duckdb.get_type_id(duckdb.vector_get_column_type(source));
    const type = choices.find(({ name }) => CROSSING_TYPES[name] === actual);
    if (type === undefined) throw new Error(`Argument ${column + 1} cannot be a ${Type[actual]}`);
    return readVector(source, type, rowCount);
  });
  return { rowCount, columns };
}

function readVector(source: duckdb.Vector, type: DataType, rowCount: number): Vector {
  const validity = readValidity(source, rowCount);
  const FixedArrayOfType = FIXED_ARRAYS[type.name];
  if (FixedArrayOfType === undefined) return readStrings(source, rowCount, validity);
  const copy = new Uint8Array(duckdb.vector_get_data(source, rowCount * FixedArrayOfType.BYTES_PER_ELEMENT));
  return { kind: 'fixed', values: new FixedArrayOfType(copy.buffer, 0, rowCount), validity };
}

function readValidity(source: duckdb.Vector, rowCount: number): Uint8Array | undefined {
  const mask: Uint8Array | null = duckdb.vector_get_validity(source, Math.ceil(rowCount / 8));
  if (mask === null) return undefined;
  const validity = new Uint8Array(mask);
  if (rowCount % 8 !== 0) validity[validity.length - 1] |= 0xff << (rowCount % 8);
  return validity.every((byte) => byte === 0xff) ? undefined : validity;
}

function readStrings(source: duckdb.Vector, rowCount: number, validity: Uint8Array | undefined): BytesVector {
  const cells = new Uint8Array(duckdb.vector_get_data(source, rowCount * STRING_BYTES));
  const words = new Uint32Array(cells.buffer);
  const offsets = new Uint32Array(rowCount + 1);
  for (let row = 0; row < rowCount; row++) {
    offsets[row + 1] = offsets[row] + (isNull(validity, row) ? 0 : words[row * 4]);
  }
  const bytes = Buffer.allocUnsafe(offsets[rowCount]);
  for (let row = 0; row < rowCount; row++) {
    const [start, cell] = [offsets[row], row * STRING_BYTES];
    const length = offsets[row + 1] - start;
    if (length > INLINE_BYTES) bytes.set(duckdb.get_data_from_pointer(cells.buffer, cell + POINTER_AT, length), start);
    else for (let i = 0; i < length; i++) bytes[start + i] = cells[cell + INLINE_AT + i];
  }
  return { kind: 'bytes', offsets, bytes, validity };
}

/** Fills one of DuckDB's vectors with the first rows of `source`. */
export function writeVector(target: duckdb.Vector, source: Vector, rowCount: number): void {
  if (source.kind === 'bytes') writeStrings(target, source, rowCount);
  else {
    const { buffer, byteOffset, BYTES_PER_ELEMENT: width } = source.values;
    duckdb.copy_data_to_vector(target, 0, buffer as ArrayBuffer, byteOffset, rowCount * width);
  }
  const { validity } = source;
  if (validity === undefined) return;
  duckdb.vector_ensure_validity_writable(target);
  const { buffer, byteOffset } = validity;
  duckdb.copy_data_to_vector_validity(target, 0, buffer as ArrayBuffer, byteOffset, Math.ceil(rowCount / 8));
}

let stringCells = new Uint8Array(CHUNK_ROWS * STRING_BYTES);

function writeStrings(target: duckdb.Vector, { offsets, bytes }: BytesVector, rowCount: number): void {
  const longRows: number[] = [];
  if (stringCells.length < rowCount * STRING_BYTES) stringCells = new Uint8Array(rowCount * STRING_BYTES);
  stringCells.fill(0, 0, rowCount * STRING_BYTES);
  for (let row = 0; row < rowCount; row++) {
    const from = offsets[row];
    const length = offsets[row + 1] - from;
    if (length > INLINE_BYTES) {
      longRows.push(row);
      continue;
    }
    const cell = row * STRING_BYTES;
    stringCells[cell] = length;
    for (let i = 0; i < length; i++) stringCells[cell + INLINE_AT + i] = bytes[from + i];
  }
  duckdb.copy_data_to_vector(target, 0, stringCells.buffer, 0, rowCount * STRING_BYTES);
  for (const row of longRows) {
    duckdb.vector_assign_string_element_len(target, row, bytes.subarray(offsets[row], offsets[row + 1]));
  }
}
