// The binary layouts of `/ws` as a client writes and reads them, sharing no code with the server's.

export const Type = {
  BOOL: 1,
  TINYINT: 2,
  SMALLINT: 3,
  INT: 4,
  BIGINT: 5,
  FLOAT: 6,
  DOUBLE: 7,
  VARCHAR: 8,
  TIMESTAMP: 9,
  NCHAR: 10,
  UTINYINT: 11,
  USMALLINT: 12,
  UINT: 13,
  UBIGINT: 14,
  JSON: 15,
  VARBINARY: 16,
  DECIMAL: 17,
  GEOMETRY: 20,
  DECIMAL64: 21,
};

const ARRAYS = {
  [Type.BOOL]: Uint8Array,
  [Type.TINYINT]: Int8Array,
  [Type.SMALLINT]: Int16Array,
  [Type.INT]: Int32Array,
  [Type.BIGINT]: BigInt64Array,
  [Type.FLOAT]: Float32Array,
  [Type.DOUBLE]: Float64Array,
  [Type.TIMESTAMP]: BigInt64Array,
  [Type.UTINYINT]: Uint8Array,
  [Type.USMALLINT]: Uint16Array,
  [Type.UINT]: Uint32Array,
  [Type.UBIGINT]: BigUint64Array,
};

const bytesOf = (array) => Buffer.from(array.buffer);
export const u16 = (...values) => bytesOf(Uint16Array.from(values));
export const u32 = (...values) => bytesOf(Uint32Array.from(values));
export const u64 = (value) => bytesOf(BigUint64Array.of(BigInt(value)));

function fixedBytes(type, values) {
  const convert = ARRAYS[type].name.startsWith('Big') ? BigInt : Number;
  return bytesOf(ARRAYS[type].from(values.map((value) => convert(value ?? 0))));
}

export const encodeStatement = (sql) => Buffer.concat([u16(1), u32(Buffer.byteLength(sql)), Buffer.from(sql)]);

/** The body of a `write_raw_block` or, with the columns' names, of a `write_raw_block_with_fields`. */
export function encodeBlockWrite(table, columns, names = []) {
  const fields = names.map((name, index) =>
    Buffer.alloc(72).fill(name, 0, name.length).fill(columns[index][0], 65, 66),
  );
  const head = [u32(columns[0][1].length), u16(Buffer.byteLength(table)), Buffer.from(table)];
  return Buffer.concat([...head, encodeBlock(columns), ...fields]);
}

/** A raw block of `[type, values]` columns. */
export function encodeBlock(columns) {
  const rowCount = columns[0][1].length;
  const encoded = columns.map(([type, values]) => (ARRAYS[type] ? fixedColumn : variableColumn)(type, values));
  const block = Buffer.concat([
    u32(1, 0, rowCount, columns.length, 0x80000000, 0, 0),
    ...columns.flatMap(([type]) => [Buffer.of(type), u32(ARRAYS[type]?.BYTES_PER_ELEMENT ?? 0)]),
    u32(...encoded.map(([, data]) => data.length)),
    ...encoded.flat(),
  ]);
  block.writeUInt32LE(block.length, 4);
  return block;
}

function fixedColumn(type, values) {
  const bitmap = Buffer.alloc(Math.ceil(values.length / 8));
  values.forEach((value, row) => {
    if (value === null) bitmap[row >> 3] |= 1 << (7 - (row % 8));
  });
  return [bitmap, fixedBytes(type, values)];
}

function variableColumn(type, values) {
  const cells = [];
  let length = 0;
  const offsets = values.map((value) => {
    if (value === null) return -1;
    const bytes = type === Type.NCHAR ? u32(...[...value].map((char) => char.codePointAt(0))) : Buffer.from(value);
    cells.push(u16(bytes.length), bytes);
    length += 2 + bytes.length;
    return length - 2 - bytes.length;
  });
  return [u32(...offsets), Buffer.concat(cells)];
}

/** The rows of a raw block. A DECIMAL is a bigint in units of its last digit. */
export function decodeBlock(block) {
  const [total, rowCount, columnCount] = [4, 8, 12].map((at) => block.readInt32LE(at));
  const rows = Array.from({ length: rowCount }, () => []);
  let at = 28 + 9 * columnCount;
  for (let column = 0; column < columnCount; column++) {
    const type = block[28 + 5 * column];
    const isFixed = type in ARRAYS || type === Type.DECIMAL || type === Type.DECIMAL64;
    const index = block.subarray(at, at + (isFixed ? Math.ceil(rowCount / 8) : 4 * rowCount));
    const length = block.readInt32LE(28 + 5 * columnCount + 4 * column);
    const data = Buffer.from(new Uint8Array(block.subarray(at + index.length, at + index.length + length)).buffer);
    at += index.length + length;
    rows.forEach((cells, row) => {
      cells.push((isFixed ? fixedCell : variableCell)(type, index, data, row));
    });
  }
  if (total !== block.length || at + 1 !== total) throw new Error(`a block of ${block.length} bytes ends at ${at}`);
  return rows;
}

function fixedCell(type, bitmap, data, row) {
  if (bitmap[row >> 3] & (1 << (7 - (row % 8)))) return null;
  if (type === Type.DECIMAL64) return data.readBigInt64LE(8 * row);
  if (type === Type.DECIMAL) return (data.readBigInt64LE(16 * row + 8) << 64n) + data.readBigUInt64LE(16 * row);
  const value = new ARRAYS[type](data.buffer)[row];
  return type === Type.BOOL ? value === 1 : value;
}

function variableCell(type, offsets, data, row) {
  const offset = offsets.readInt32LE(4 * row);
  if (offset === -1) return null;
  const bytes = data.subarray(offset + 2, offset + 2 + data.readUInt16LE(offset));
  if (type === Type.NCHAR) return String.fromCodePoint(...new Uint32Array(new Uint8Array(bytes).buffer));
  return type === Type.VARCHAR || type === Type.JSON ? bytes.toString() : bytes;
}

/** The body of a `stmt2_bind` for tables `{ name, tags: [[type, value]], columns: [[type, values]] }`. */
export function encodeBind(tables) {
  const [{ name, tags = [], columns = [] }] = tables;
  const names = tables.map((table) => Buffer.from(`${table.name}\0`));
  const sections = [
    name !== undefined && Buffer.concat([u16(...names.map(({ length }) => length)), ...names]),
    tags.length > 0 && recordSection(tables.map((table) => table.tags.map(([type, ...values]) => [type, values]))),
    columns.length > 0 && recordSection(tables.map((table) => table.columns)),
  ];
  let length = 28;
  const offsets = sections.map((section) => {
    length += section ? section.length : 0;
    return section ? length - section.length : 0;
  });
  const header = u32(length, tables.length, tags.length, columns.length, ...offsets);
  return Buffer.concat([u16(1), u32(-1), header, ...sections.filter(Boolean)]);
}

function recordSection(tables) {
  const encoded = tables.map((fields) => Buffer.concat(fields.map(([type, values]) => record(type, values))));
  return Buffer.concat([u32(...encoded.map(({ length }) => length)), ...encoded]);
}

function record(type, values) {
  const cells = ARRAYS[type] ? undefined : values.map((value) => Buffer.from(value ?? ''));
  const isAllNull = values.every((value) => value === null);
  const data = cells || isAllNull ? Buffer.concat(cells ?? []) : fixedBytes(type, values);
  const body = Buffer.concat([
    u32(type, values.length),
    Buffer.from(values.map((value) => Number(value === null))),
    cells ? Buffer.concat([Buffer.of(1), u32(...cells.map(({ length }) => length))]) : Buffer.of(0),
    u32(data.length),
    data,
  ]);
  return Buffer.concat([u32(4 + body.length), body]);
}
