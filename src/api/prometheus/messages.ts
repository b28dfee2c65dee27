import protobuf from 'protobufjs/minimal.js';
import { SqlError } from '../../core/errors.js';
import { badParameter } from '../collectors/http.js';

// The messages of Prometheus's remote storage protocol, version 1. They are read field by field, so that a body never
// becomes millions of objects at once.

type Reader = protobuf.Reader;

export type Labels = readonly (readonly [name: string, value: string])[];

export interface TimeSeries {
  readonly labels: Labels;
  /** In milliseconds, one for each value. */
  readonly timestamps: readonly number[];
  readonly values: readonly number[];
}

export interface WrittenSeries extends TimeSeries {
  /** The samples that are native histograms. Only their number is read. */
  readonly histogramCount: number;
}

export interface Matcher {
  readonly operator: (typeof OPERATORS)[number];
  readonly name: string;
  readonly value: string;
}

/** Both bounds are inclusive, in milliseconds. */
export interface Query {
  readonly from: number;
  readonly to: number;
  readonly matchers: readonly Matcher[];
}

const OPERATORS = ['=', '!=', '=~', '!~'] as const;
/** More than a JSON tag has room for, and than any query uses. */
const MAX_LABELS = 1024;
const MAX_QUERIES = 64;
/** The one NaN that says that a series has ended. JavaScript's numbers need not keep a NaN's bits. */
const STALE_MARKER = { high: 0x7ff0_0000, low: 2 };

const key = (field: number, wireType: number): number => field * 8 + wireType;
const varint = (field: number): number => key(field, 0);
const fixed64 = (field: number): number => key(field, 1);
const delimited = (field: number): number => key(field, 2);

const WRITE_REQUEST = { series: delimited(1) };
const TIME_SERIES = { label: delimited(1), sample: delimited(2), histogram: delimited(4) };
const LABEL = { name: delimited(1), value: delimited(2) };
const SAMPLE = { value: fixed64(1), timestamp: varint(2) };
const READ_REQUEST = { query: delimited(1) };
const QUERY = { from: varint(1), to: varint(2), matcher: delimited(3) };
const MATCHER = { operator: varint(1), name: delimited(2), value: delimited(3) };
const READ_RESPONSE = { result: delimited(1) };
const QUERY_RESULT = { series: delimited(1) };

export function* readWriteRequest(body: Buffer): Generator<WrittenSeries> {
  const reader = protobuf.Reader.create(body);
  while (reader.pos < reader.len) {
    const series = decoding(() => {
      const found = reader.uint32();
      if (found === WRITE_REQUEST.series) return readTimeSeries(reader);
      reader.skipType(found & 7);
      return undefined;
    });
    if (series !== undefined) yield series;
  }
}

export function readReadRequest(body: Buffer): Query[] {
  const reader = protobuf.Reader.create(body);
  const queries: Query[] = [];
  decoding(() => {
    readFields(reader, reader.len, (found) => {
      if (found === READ_REQUEST.query) append(queries, readQuery(reader), MAX_QUERIES, 'queries');
    });
  });
  return queries;
}

/** One list of series for each query. A NaN goes out as the marker of a stale series. */
export function encodeReadResponse(results: readonly (readonly TimeSeries[])[]): Uint8Array {
  const writer = protobuf.Writer.create();
  for (const result of results) {
    writer.uint32(READ_RESPONSE.result).fork();
    for (const series of result) writer.uint32(QUERY_RESULT.series).bytes(encodeTimeSeries(series));
    writer.ldelim();
  }
  return writer.finish();
}

function encodeTimeSeries({ labels, timestamps, values }: TimeSeries): Uint8Array {
  const writer = protobuf.Writer.create();
  for (const [name, value] of labels) {
    writer.uint32(TIME_SERIES.label).fork().uint32(LABEL.name).string(name).uint32(LABEL.value).string(value).ldelim();
  }
  timestamps.forEach((timestamp, index) => {
    writer.uint32(TIME_SERIES.sample).fork();
    writer.uint32(SAMPLE.value);
    if (Number.isNaN(values[index])) writer.fixed32(STALE_MARKER.low).fixed32(STALE_MARKER.high);
    else writer.double(values[index]);
    writer.uint32(SAMPLE.timestamp).int64(timestamp).ldelim();
  });
  return writer.finish();
}

function readTimeSeries(reader: Reader): WrittenSeries {
  let histogramCount = 0;
  const labels: [string, string][] = [];
  const [timestamps, values]: number[][] = [[], []];
  readMessage(reader, (found) => {
    if (found === TIME_SERIES.label) {
      // One too many is enough to have the series refused.
      if (labels.length <= MAX_LABELS) labels.push(readLabel(reader));
    } else if (found === TIME_SERIES.sample) {
      let [timestamp, value] = [0, 0];
      readMessage(reader, (part) => {
        if (part === SAMPLE.value) value = reader.double();
        else if (part === SAMPLE.timestamp) timestamp = readInteger(reader);
      });
      timestamps.push(timestamp);
      values.push(value);
    } else if (found === TIME_SERIES.histogram) {
      histogramCount++;
    }
  });
  return { labels, timestamps, values, histogramCount };
}

function readLabel(reader: Reader): [string, string] {
  const label: [string, string] = ['', ''];
  readMessage(reader, (found) => {
    if (found === LABEL.name) label[0] = reader.string();
    else if (found === LABEL.value) label[1] = reader.string();
  });
  return label;
}

function readQuery(reader: Reader): Query {
  const query = { from: 0, to: 0, matchers: [] as Matcher[] };
  readMessage(reader, (found) => {
    if (found === QUERY.from) query.from = readInteger(reader);
    else if (found === QUERY.to) query.to = readInteger(reader);
    else if (found === QUERY.matcher) append(query.matchers, readMatcher(reader), MAX_LABELS, 'matchers');
  });
  return query;
}

function readMatcher(reader: Reader): Matcher {
  let [code, name, value] = [0, '', ''];
  readMessage(reader, (found) => {
    if (found === MATCHER.operator) code = reader.uint32();
    else if (found === MATCHER.name) name = reader.string();
    else if (found === MATCHER.value) value = reader.string();
  });
  if (code >= OPERATORS.length) throw badParameter(`${code} is not a kind of matcher`);
  return { operator: OPERATORS[code], name, value };
}

function readInteger(reader: Reader): number {
  return protobuf.util.LongBits.from(reader.int64()).toNumber();
}

function readMessage(reader: Reader, readField: (found: number) => void): void {
  const length = reader.uint32();
  readFields(reader, reader.pos + length, readField);
}

/** A field that `readField` leaves unread is skipped. */
function readFields(reader: Reader, end: number, readField: (found: number) => void): void {
  while (reader.pos < end) {
    const found = reader.uint32();
    const start = reader.pos;
    readField(found);
    if (reader.pos === start) reader.skipType(found & 7);
  }
  if (reader.pos > end) throw new RangeError('a field runs past the end of its message');
}

function append<Item>(items: Item[], item: Item, max: number, what: string): void {
  if (items.push(item) > max) throw badParameter(`a message has at most ${max} ${what}`);
}

function decoding<Result>(decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (error instanceof SqlError) throw error;
    throw badParameter(`the body is not the protobuf that Prometheus sends: ${(error as Error).message}`);
  }
}
