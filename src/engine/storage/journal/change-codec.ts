import type { Value, Vector } from '../../../core/batch.js';
import type { Change } from '../../catalog/changes.js';
import { RAW_ARRAYS, rawKindOf } from '../../cells/raw-values.js';
import type { ByteReader, ByteWriter } from '../encoding/bytes.js';

// A change is its plain fields as JSON, then its vectors as raw arrays. All of this is part of the stored format.

/** A vector is tagged with its kind of raw value, or with this. */
const BYTES_TAG = 0x7f;
const HAS_VALIDITY = 0x80;

type StoredValue = null | boolean | string | { number: string } | { bigint: string } | { hex: string };

export function writeChange(writer: ByteWriter, change: Change): void {
  if (change.kind === 'writeRows') {
    writer.text(`{"kind":"writeRows","tableId":${change.tableId}}`);
    writer.array(change.subtableIds);
    writeVectors(writer, change.columns);
  } else if (change.kind === 'deleteRows') {
    writer.text(`{"kind":"deleteRows","tableId":${change.tableId}}`);
    for (const array of [change.subtableIds, change.from, change.to]) writer.array(array);
    writeVectors(writer, new Map(change.keys && [[0, change.keys]]));
  } else if (change.kind === 'createSubtables') {
    writer.text(JSON.stringify({ ...change, database: undefined, tags: undefined }));
    writeVectors(writer, change.tags);
  } else if (change.kind === 'alterSubtable') {
    const tags = [...(change.tags ?? [])].map(([id, value]) => [id, toStored(value)]);
    writer.text(JSON.stringify({ ...change, database: undefined, tags }));
  } else {
    writer.text(JSON.stringify({ ...change, database: undefined }));
  }
}

export function readChange(reader: ByteReader, database: string): Change {
  const fields = JSON.parse(reader.text());
  fields.database = database;
  if (fields.kind === 'writeRows') {
    fields.subtableIds = new Uint32Array(reader.array());
    fields.columns = readVectors(reader);
  } else if (fields.kind === 'deleteRows') {
    fields.subtableIds = new Uint32Array(reader.array());
    fields.from = new BigInt64Array(reader.array());
    fields.to = new BigInt64Array(reader.array());
    fields.keys = readVectors(reader).get(0);
  } else if (fields.kind === 'createSubtables') {
    fields.tags = readVectors(reader);
  } else if (fields.kind === 'alterSubtable') {
    fields.tags = new Map(fields.tags.map(([id, value]: [number, StoredValue]) => [id, fromStored(value)]));
  }
  return fields;
}

function writeVectors(writer: ByteWriter, vectors: ReadonlyMap<number, Vector>): void {
  writer.uint32(vectors.size);
  for (const [id, vector] of vectors) {
    const tag = vector.kind === 'bytes' ? BYTES_TAG : rawKindOf(vector.values);
    writer.uint32(id);
    writer.uint8(vector.validity ? tag | HAS_VALIDITY : tag);
    if (vector.validity) writer.array(vector.validity);
    if (vector.kind === 'fixed') {
      writer.array(vector.values);
    } else {
      writer.array(vector.offsets);
      writer.array(vector.bytes.subarray(0, vector.offsets.at(-1)));
    }
  }
}

function readVectors(reader: ByteReader): Map<number, Vector> {
  const vectors = new Map<number, Vector>();
  for (let left = reader.uint32(); left > 0; left--) vectors.set(reader.uint32(), readVector(reader));
  return vectors;
}

function readVector(reader: ByteReader): Vector {
  const flags = reader.uint8();
  const tag = flags & ~HAS_VALIDITY;
  const validity = flags & HAS_VALIDITY ? new Uint8Array(reader.array()) : undefined;
  const data = reader.array();
  if (tag === BYTES_TAG) {
    return { kind: 'bytes', offsets: new Uint32Array(data), bytes: Buffer.from(reader.array()), validity };
  }
  const values = new RAW_ARRAYS[tag](data, 0, data.byteLength / RAW_ARRAYS[tag].BYTES_PER_ELEMENT);
  return { kind: 'fixed', values, validity };
}

function toStored(value: Value): StoredValue {
  if (typeof value === 'bigint') return { bigint: String(value) };
  // JSON has no NaN, infinities or negative zero.
  if (typeof value === 'number') return { number: Object.is(value, -0) ? '-0' : String(value) };
  return value instanceof Uint8Array ? { hex: Buffer.from(value).toString('hex') } : value;
}

function fromStored(value: StoredValue): Value {
  if (value === null || typeof value !== 'object') return value;
  if ('bigint' in value) return BigInt(value.bigint);
  return 'number' in value ? Number(value.number) : Buffer.from(value.hex, 'hex');
}
