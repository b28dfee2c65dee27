import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../core/errors.js';
import { type BoundColumn, boundTypeOf, fixedWidthOf } from './bound-column.js';
import { ByteReader, malformed } from './byte-reader.js';

/** What a client binds for one table. */
export interface Binding {
  /** As a statement would spell it. */
  readonly tableName: string | undefined;
  readonly tags: readonly BoundColumn[];
  readonly columns: readonly BoundColumn[];
}

const NOTHING: readonly BoundColumn[] = [];

/** The payload of `stmt2_bind`: names, tags and columns, each for every table. */
export function readBindings(payload: Buffer): Binding[] {
  const header = new ByteReader(payload);
  const [, tableCount, tagCount, columnCount, namesAt, tagsAt, columnsAt] = Array.from({ length: 7 }, () =>
    header.u32(),
  );
  const sectionAt = (offset: number): ByteReader => new ByteReader(payload.subarray(offset));
  const names = namesAt === 0 ? [] : readNames(sectionAt(namesAt), tableCount);
  const tags = tagsAt === 0 ? [] : readTables(sectionAt(tagsAt), tableCount, tagCount);
  const columns = columnsAt === 0 ? [] : readTables(sectionAt(columnsAt), tableCount, columnCount);
  return Array.from({ length: Math.max(names.length, tags.length, columns.length) }, (_, table) => ({
    tableName: names[table] || undefined,
    tags: tags[table] ?? NOTHING,
    columns: columns[table] ?? NOTHING,
  }));
}

function readNames(section: ByteReader, tableCount: number): string[] {
  const lengths = new ByteReader(section.bytes(2 * tableCount));
  return Array.from({ length: tableCount }, () => {
    const length = lengths.u16();
    const start = section.skip(length);
    const name = section.source.toString('utf8', start, start + length);
    if (name.includes('\ufffd') && !isUtf8(section.source.subarray(start, start + length))) {
      throw new SqlError('invalidEncoding', "a table's name must be UTF-8");
    }
    return name.endsWith('\0') ? name.slice(0, -1) : name;
  });
}

function readTables(section: ByteReader, tableCount: number, fieldCount: number): BoundColumn[][] {
  section.skip(4 * tableCount);
  if (fieldCount === 0) return [];
  return Array.from({ length: tableCount }, () => {
    const records: BoundColumn[] = [];
    while (records.length < fieldCount) records.push(readRecord(section));
    return records;
  });
}

function readRecord(reader: ByteReader): BoundColumn {
  const end = reader.remaining - reader.u32();
  const type = boundTypeOf(reader.u32());
  const rowCount = reader.u32();
  const nullsAt = reader.skip(rowCount);
  const lengthsAt = reader.u8() === 0 ? undefined : reader.skip(4 * rowCount);
  const dataBytes = reader.u32();
  const dataAt = reader.skip(dataBytes);
  if (reader.remaining !== end) throw malformed('a bound value does not have the length that it states');

  const { source } = reader;
  const width = fixedWidthOf(type);
  const column = { type, rowCount, source, nullsAt, lengthsAt: width ? undefined : lengthsAt, dataAt, dataBytes };
  if (dataBytes === 0 && isAllNull(column)) return { ...column, type: 'NULL', lengthsAt: undefined };
  const needed = width === undefined ? totalLength(column) : width * rowCount;
  if (type === 'NULL' || needed !== dataBytes) throw malformed(`${dataBytes} bytes are not ${rowCount} ${type}s`);
  return column;
}

function isAllNull({ source, nullsAt, rowCount }: BoundColumn): boolean {
  return !source.subarray(nullsAt, nullsAt + rowCount).includes(0);
}

function totalLength({ source, nullsAt, lengthsAt, rowCount }: BoundColumn): number {
  if (lengthsAt === undefined) throw malformed('bound text and binary values need their lengths');
  let total = 0;
  for (let row = 0; row < rowCount; row++) {
    const length = source.readUInt32LE(lengthsAt + 4 * row);
    if (length > 0 && source[nullsAt + row] !== 0) throw malformed('a bound NULL must have the length 0');
    total += length;
  }
  return total;
}
