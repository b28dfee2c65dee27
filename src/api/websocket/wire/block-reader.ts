import { SqlError } from '../../../core/errors.js';
import { MAX_COLUMNS } from '../../../core/schema.js';
import type { TypeName } from '../../../core/types.js';
import { BLOCK_HEADER_BYTES, NULL_OFFSET } from './block-writer.js';
import { type BoundColumn, boundTypeOf, fixedColumn, variableColumn } from './bound-column.js';
import { ByteReader, malformed } from './byte-reader.js';

const TYPE_AND_WIDTH_BYTES = 1 + 4;
const MAX_CODE_POINT = 0x10ffff;

/** The columns of a raw block, as the first protocol of prepared statements binds them. */
export function readRawBlock(reader: ByteReader): BoundColumn[] {
  const header = reader.bytes(BLOCK_HEADER_BYTES);
  const [rowCount, columnCount] = [header.readUInt32LE(8), header.readUInt32LE(12)];
  if (columnCount > MAX_COLUMNS) throw malformed(`a block has at most ${MAX_COLUMNS} columns, not ${columnCount}`);

  const types = Array.from({ length: columnCount }, () => boundTypeOf(reader.bytes(TYPE_AND_WIDTH_BYTES)[0]));
  const lengths = types.map(() => reader.u32());
  return types.map(({ type, width }, index) => {
    const length = lengths[index];
    if (width === undefined) return readVariable(reader, type, rowCount, length);
    if (length !== rowCount * width) throw malformed(`${length} bytes are not ${rowCount} ${type}s`);
    return readFixed(reader, type, rowCount, length);
  });
}

function readFixed(reader: ByteReader, type: TypeName, rowCount: number, length: number): BoundColumn {
  const bitmap = reader.bytes(Math.ceil(rowCount / 8));
  const data = reader.bytes(length);
  const nulls = new Uint8Array(rowCount);
  for (let row = 0; row < rowCount; row++) nulls[row] = bitmap[row >> 3] & (0x80 >> (row & 7));
  return fixedColumn(type, nulls, data);
}

function readVariable(reader: ByteReader, type: TypeName, rowCount: number, length: number): BoundColumn {
  if (type === 'NULL' || type === 'DECIMAL') throw malformed(`a block cannot bind a value of type ${type}`);
  const offsets = reader.bytes(4 * rowCount);
  const data = reader.bytes(length);
  let unread = length;
  const values = Array.from({ length: rowCount }, (_, row) => {
    const offset = offsets.readInt32LE(4 * row);
    if (offset === NULL_OFFSET) return null;
    const cell = new ByteReader(data.subarray(offset >>> 0));
    const value = cell.bytes(type === 'BLOB' ? cell.u32() : cell.u16());
    // Rows that share their bytes would let a small message fill the memory.
    unread -= value.length;
    if (unread < 0) throw malformed('the values of a column overlap');
    return type === 'NCHAR' ? utf8Of(value) : value;
  });
  return variableColumn(type, values);
}

function utf8Of(utf32: Buffer): Buffer {
  const invalid = (): SqlError => new SqlError('invalidEncoding', 'an NCHAR in a block must be UTF-32');
  if (utf32.length % 4 !== 0) throw invalid();
  let text = '';
  for (let at = 0; at < utf32.length; at += 4) {
    const codePoint = utf32.readUInt32LE(at);
    const isSurrogate = codePoint >= 0xd800 && codePoint <= 0xdfff;
    if (codePoint > MAX_CODE_POINT || isSurrogate) throw invalid();
    text += String.fromCodePoint(codePoint);
  }
  return Buffer.from(text);
}
