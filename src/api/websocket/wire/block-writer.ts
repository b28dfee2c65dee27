import { type Batch, type BytesVector, type FixedVector, isNull, type Vector } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import { type DataType, varchar } from '../../../core/types.js';
import { typeCodeOf } from '../../type-codes.js';

/** Rows in TDengine's "raw block" layout. */
export interface RawBlock {
  readonly bytes: Buffer;
  readonly rowCount: number;
  /** Each column's data length. */
  readonly lengths: readonly number[];
}

interface Rows {
  readonly start: number;
  readonly count: number;
}

/** A bitmap of NULLs or an offset for each row, then the values. */
type EncodedColumn = readonly [index: Uint8Array, data: Uint8Array];

export const BLOCK_HEADER_BYTES = 28;
export const NULL_OFFSET = -1;
/** Its type, its width and the length of its data. */
const HEADER_BYTES_PER_COLUMN = 1 + 4 + 4;
const BLOCK_VERSION = 1;
const HAS_COLUMN_LENGTHS = 0x80000000;
const JSON_WIDTH = 16_384;
const MAX_VALUE_BYTES = 0xffff;
/** The text and binary data in one block. It keeps a message far below the 16 MB that the strictest client takes. */
const BLOCK_DATA_BYTES = 1024 * 1024;

/** Clients cannot read a column of type NULL. */
export function wireTypeOf(type: DataType): DataType {
  return type.name === 'NULL' ? varchar(0) : type;
}

/** A batch as blocks, none of them empty. */
export function* rawBlocksOf(batch: Batch, types: readonly DataType[]): Generator<RawBlock> {
  for (let start = 0; start < batch.rowCount; ) {
    const count = rowsThatFit(batch, start);
    yield encodeBlock(batch, types.map(wireTypeOf), { start, count });
    start += count;
  }
}

function rowsThatFit({ rowCount, columns }: Batch, start: number): number {
  const bytesIn = (count: number): number =>
    columns.reduce((sum, vector) => {
      return vector.kind === 'bytes' ? sum + vector.offsets[start + count] - vector.offsets[start] : sum;
    }, 0);
  let count = rowCount - start;
  while (count > 1 && bytesIn(count) > BLOCK_DATA_BYTES) count = Math.ceil(count / 2);
  return count;
}

function encodeBlock(batch: Batch, types: readonly DataType[], rows: Rows): RawBlock {
  const columns = types.map((type, index) => encodeColumn(batch.columns[index], type, rows));
  const lengths = columns.map(([, data]) => data.length);
  const head = Buffer.alloc(BLOCK_HEADER_BYTES + HEADER_BYTES_PER_COLUMN * types.length);
  head.writeInt32LE(BLOCK_VERSION, 0);
  head.writeInt32LE(rows.count, 8);
  head.writeInt32LE(types.length, 12);
  head.writeUInt32LE(HAS_COLUMN_LENGTHS, 16);
  let at = BLOCK_HEADER_BYTES;
  for (const type of types) {
    at = head.writeUInt8(typeCodeOf(type), at);
    at = head.writeInt32LE(widthOf(type), at);
  }
  for (const length of lengths) at = head.writeInt32LE(length, at);

  const bytes = Buffer.concat([head, ...columns.flat(), Buffer.alloc(1)]);
  bytes.writeInt32LE(bytes.length, 4);
  return { bytes, rowCount: rows.count, lengths };
}

/** The most bytes that a value takes, with its length. That of a DECIMAL also holds its digits and scale. */
export function widthOf({ name, length, digits = 0, scale = 0 }: DataType): number {
  switch (name) {
    case 'DECIMAL':
      return (length << 24) | (digits << 8) | scale;
    case 'JSON':
      return JSON_WIDTH;
    case 'NCHAR':
      return 4 * length + 2;
    case 'VARCHAR':
    case 'VARBINARY':
    case 'GEOMETRY':
      return length + 2;
    default:
      return length;
  }
}

function encodeColumn(vector: Vector, type: DataType, rows: Rows): EncodedColumn {
  if (vector.kind === 'bytes') {
    if (type.name === 'DECIMAL') return [nullBitmap(vector, rows), encodeDecimals(vector, type, rows)];
    return encodeVariable(vector, type, rows);
  }
  return [nullBitmap(vector, rows), encodeFixed(vector, rows)];
}

function encodeFixed({ values, validity }: FixedVector, { start, count }: Rows): Uint8Array {
  const width = values.BYTES_PER_ELEMENT;
  const view = new Uint8Array(values.buffer, values.byteOffset + start * width, count * width);
  if (validity === undefined) return view;
  // The slot of a NULL may hold whatever was in that memory before, which is not this client's to see.
  const data = view.slice();
  for (let row = 0; row < count; row++) {
    if (isNull(validity, start + row)) data.fill(0, row * width, (row + 1) * width);
  }
  return data;
}

/** The first row is the top bit, and a set bit is a NULL: both the reverse of a vector's validity. */
function nullBitmap({ validity }: Vector, { start, count }: Rows): Uint8Array {
  const bitmap = new Uint8Array(Math.ceil(count / 8));
  if (validity === undefined) return bitmap;
  for (let row = 0; row < count; row++) {
    if (isNull(validity, start + row)) bitmap[row >> 3] |= 0x80 >> (row & 7);
  }
  return bitmap;
}

function encodeVariable(vector: BytesVector, type: DataType, { start, count }: Rows): EncodedColumn {
  const { bytes, offsets, validity } = vector;
  const isUtf32 = type.name === 'NCHAR';
  const prefixBytes = type.name === 'BLOB' ? 4 : 2;
  const sourceBytes = offsets[start + count] - offsets[start];
  const data = Buffer.allocUnsafe(prefixBytes * count + (isUtf32 ? 4 : 1) * sourceBytes);
  const index = new Int32Array(count).fill(NULL_OFFSET);
  const copy = isUtf32 ? copyAsUtf32 : copyBytes;
  let at = 0;
  for (let row = start; row < start + count; row++) {
    if (isNull(validity, row)) continue;
    const end = copy(bytes, offsets[row], offsets[row + 1], data, at + prefixBytes);
    const length = end - at - prefixBytes;
    if (length > MAX_VALUE_BYTES && type.name !== 'BLOB') throw tooLong(type, length);
    data.writeUIntLE(length, at, prefixBytes);
    index[row - start] = at;
    at = end;
  }
  return [new Uint8Array(index.buffer), data.subarray(0, at)];
}

/** Most values are a few bytes, for which a loop is quicker than a call into the runtime. */
function copyBytes(source: Buffer, start: number, end: number, target: Buffer, position: number): number {
  let at = position;
  for (let from = start; from < end; from++) target[at++] = source[from];
  return at;
}

function copyAsUtf32(utf8: Buffer, start: number, end: number, target: Buffer, position: number): number {
  let at = position;
  for (let from = start; from < end; ) {
    const lead = utf8[from++];
    const leadingOnes = Math.clz32(~lead << 24);
    let codePoint = lead & (0x7f >> leadingOnes);
    for (let more = leadingOnes - 1; more > 0; more--) codePoint = (codePoint << 6) | (utf8[from++] & 0x3f);
    at = target.writeUInt32LE(codePoint, at);
  }
  return at;
}

/** Each is an integer of 64 or 128 bits, in units of its last digit. */
function encodeDecimals({ bytes, offsets, validity }: BytesVector, type: DataType, { start, count }: Rows): Buffer {
  const data = Buffer.alloc(count * type.length);
  for (let row = start, at = 0; row < start + count; row++, at += type.length) {
    if (isNull(validity, row)) continue;
    const [whole, fraction = ''] = bytes.toString('latin1', offsets[row], offsets[row + 1]).split('.');
    const units = BigInt(whole + fraction.padEnd(type.scale ?? 0, '0'));
    data.writeBigUInt64LE(BigInt.asUintN(64, units), at);
    if (type.length > 8) data.writeBigInt64LE(units >> 64n, at + 8);
  }
  return data;
}

function tooLong(type: DataType, length: number): SqlError {
  const reason = `a ${type.name} value takes ${length} bytes, and WebSocket carries at most ${MAX_VALUE_BYTES}`;
  return new SqlError('valueTooLong', `${reason}; shorten it with SUBSTR, or query through /rest/sql`);
}
