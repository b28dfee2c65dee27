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
    const name = section.bytes(lengths.u16());
    if (!isUtf8(name)) throw new SqlError('invalidEncoding', "a table's name must be UTF-8");
    return name.toString('utf8', 0, name.at(-1) === 0 ? name.length - 1 : name.length);
  });
}

function readTables(section: ByteReader, tableCount: number, fieldCount: number): BoundColumn[][] {
  section.bytes(4 * tableCount);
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
  const nulls = reader.bytes(rowCount);
  const lengths = reader.u8() === 0 ? undefined : reader.bytes(4 * rowCount);
  const data = reader.bytes(reader.u32());
  if (reader.remaining !== end) throw malformed('a bound value does not have the length that it states');

  if (data.length === 0 && !nulls.includes(0)) return { type: 'NULL', rowCount, nulls, lengths: undefined, data };
  const width = fixedWidthOf(type);
  const needed = width === undefined ? totalLength(lengths, nulls) : width * rowCount;
  if (type === 'NULL' || needed !== data.length) throw malformed(`${data.length} bytes are not ${rowCount} ${type}s`);
  return { type, rowCount, nulls, lengths: width === undefined ? lengths : undefined, data };
}

function totalLength(lengths: Buffer | undefined, nulls: Uint8Array): number {
  if (lengths === undefined) throw malformed('bound text and binary values need their lengths');
  let total = 0;
  for (let row = 0; row < nulls.length; row++) {
    const length = lengths.readUInt32LE(4 * row);
    if (length > 0 && nulls[row] !== 0) throw malformed('a bound NULL must have the length 0');
    total += length;
  }
  return total;
}
