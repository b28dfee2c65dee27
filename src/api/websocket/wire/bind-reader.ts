import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../core/errors.js';
import { type BoundColumn, boundTypeOf } from './bound-column.js';
import { ByteReader, malformed } from './byte-reader.js';

/** What a client binds for one table. */
export interface Binding {
  /** As a statement would spell it. */
  readonly tableName: string | undefined;
  readonly tags: readonly BoundColumn[];
  readonly columns: readonly BoundColumn[];
}

const TOTAL_LENGTH_BYTES = 4;
const NOTHING: readonly BoundColumn[] = [];

/** The payload of `stmt2_bind` has a section each of names, tags and columns. They are read a table at a time. */
export function* readBindings(payload: Buffer): Generator<Binding> {
  const header = new ByteReader(payload);
  header.skip(TOTAL_LENGTH_BYTES);
  const [tableCount, tagCount, columnCount] = [header.u32(), header.u32(), header.u32()];
  const [namesAt, tagsAt, columnsAt] = [header.u32(), header.u32(), header.u32()];
  /** A section starts with the size of each table's part, in so many bytes. */
  const sectionAt = (offset: number, sizeBytes: number): ByteReader | undefined => {
    if (offset === 0) return undefined;
    const section = new ByteReader(payload.subarray(offset));
    section.skip(sizeBytes * tableCount);
    return section;
  };
  const [names, tags, columns] = [sectionAt(namesAt, 2), sectionAt(tagsAt, 4), sectionAt(columnsAt, 4)];
  if ((names ?? tags ?? columns) === undefined) return;
  for (let table = 0; table < tableCount; table++) {
    yield {
      tableName: names && readName(names, names.source.readUInt16LE(2 * table)),
      tags: tags ? readRecords(tags, tagCount) : NOTHING,
      columns: columns ? readRecords(columns, columnCount) : NOTHING,
    };
  }
}

function readName(section: ByteReader, length: number): string | undefined {
  const { source } = section;
  const start = section.skip(length);
  const isTerminated = length > 0 && source[start + length - 1] === 0;
  const end = start + length - Number(isTerminated);
  const name = source.toString('utf8', start, end);
  if (name.includes('\ufffd') && !isUtf8(source.subarray(start, end))) {
    throw new SqlError('invalidEncoding', "a table's name must be UTF-8");
  }
  return name || undefined;
}

function readRecords(section: ByteReader, count: number): BoundColumn[] {
  const records: BoundColumn[] = [];
  while (records.length < count) records.push(readRecord(section));
  return records;
}

function readRecord(reader: ByteReader): BoundColumn {
  const remainingAfter = reader.remaining - reader.u32();
  const { type, width } = boundTypeOf(reader.u32());
  const rowCount = reader.u32();
  const nullsAt = reader.skip(rowCount);
  const lengthsAt = reader.u8() === 0 ? undefined : reader.skip(4 * rowCount);
  const dataBytes = reader.u32();
  const dataAt = reader.skip(dataBytes);
  if (reader.remaining !== remainingAfter) throw malformed('a bound value does not have the length that it states');

  const { source } = reader;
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
