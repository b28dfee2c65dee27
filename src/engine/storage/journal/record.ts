import { crc32 } from 'node:zlib';
import type { Change } from '../../catalog/changes.js';
import { ByteReader, ByteWriter } from '../encoding/bytes.js';
import { readChange, writeChange } from './change-codec.js';

/** Where another part of a statement that spans databases is recorded. */
export interface Partner {
  readonly databaseId: number;
  readonly sequence: number;
}

export interface RecordHeader {
  /** Counts the database's statements, from 1. */
  readonly sequence: number;
  /**
   * The last record that was known to be on the disk when this one was written. A record without changes is a
   * confirmation: it says that the other parts of every shared statement up to that one were on the disk too.
   */
  readonly syncedThrough: number;
  readonly partners: readonly Partner[];
}

/** A record whose checksum is right. */
export interface JournalRecord extends RecordHeader {
  readonly size: number;
  readonly body: Buffer;
}

const MAGIC = Buffer.from('TGJ\x01', 'latin1');
const CHECKSUM_AT = 4;
const SIZE_AT = 8;
const SEQUENCE_AT = 12;
const SYNCED_AT = 18;
const HEADER_SIZE = 24;
const SEQUENCE_BYTES = 6;

/** A larger buffer, which a rare statement needed, is not kept. */
const MAX_KEPT_BYTES = 16 * 1024 * 1024;

let writer = new ByteWriter();

/** The bytes are good until the next call. */
export function encodeRecord(header: RecordHeader, changes: readonly Change[]): Buffer {
  if (writer.length > MAX_KEPT_BYTES) writer = new ByteWriter();
  writer.reset(HEADER_SIZE);
  writer.text(JSON.stringify(header.partners));
  writer.uint32(changes.length);
  for (const change of changes) writeChange(writer, change);

  const record = writer.written;
  record.set(MAGIC);
  record.writeUInt32LE(record.length, SIZE_AT);
  record.writeUIntLE(header.sequence, SEQUENCE_AT, SEQUENCE_BYTES);
  record.writeUIntLE(header.syncedThrough, SYNCED_AT, SEQUENCE_BYTES);
  record.writeUInt32LE(crc32(record.subarray(SIZE_AT)), CHECKSUM_AT);
  return record;
}

export function recordAt(bytes: Buffer, offset: number): JournalRecord | undefined {
  const rest = bytes.subarray(offset);
  if (rest.length < HEADER_SIZE || MAGIC.compare(rest, 0, MAGIC.length) !== 0) return undefined;
  const size = rest.readUInt32LE(SIZE_AT);
  if (size < HEADER_SIZE || size > rest.length) return undefined;
  if (crc32(rest.subarray(SIZE_AT, size)) !== rest.readUInt32LE(CHECKSUM_AT)) return undefined;

  const body = rest.subarray(HEADER_SIZE, size);
  return {
    sequence: rest.readUIntLE(SEQUENCE_AT, SEQUENCE_BYTES),
    syncedThrough: rest.readUIntLE(SYNCED_AT, SEQUENCE_BYTES),
    partners: JSON.parse(new ByteReader(body).text()),
    size,
    body,
  };
}

/** Every intact record, whatever lies between them. */
export function* scavengeRecords(bytes: Buffer): Generator<JournalRecord> {
  for (let offset = bytes.indexOf(MAGIC); offset >= 0; ) {
    const record = recordAt(bytes, offset);
    if (record) yield record;
    offset = bytes.indexOf(MAGIC, offset + (record?.size ?? 1));
  }
}

export function changesOf(record: JournalRecord, database: string): Change[] {
  const reader = new ByteReader(record.body);
  reader.text();
  return Array.from({ length: reader.uint32() }, () => readChange(reader, database));
}

export function isConfirmation(record: JournalRecord): boolean {
  const reader = new ByteReader(record.body);
  reader.text();
  return reader.uint32() === 0;
}
