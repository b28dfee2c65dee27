import { LRUCache } from 'lru-cache';
import { excerptOf } from '../../core/excerpt.js';
import { now, type Precision } from '../../core/time/precision.js';
import { indexOrEnd, type LineReader, nextUnescaped, readLines } from '../collectors/lines.js';
import type { NamingSettings } from '../collectors/naming.js';
import { Points, type Reading } from '../collectors/points.js';
import { badPoint, type Cell, type Series, seriesOf, TEXT_TAG } from '../collectors/series.js';
import { type Field, fieldOf } from '../collectors/typed-value.js';
import { LineTemplate } from './line-template.js';
import { endOfPoint } from './quoted-text.js';

export type LinePrecision = 'ns' | 'u' | 'ms' | 's' | 'm' | 'h';

/** Each unit, as a number of ticks. */
const UNITS: Readonly<Record<LinePrecision, readonly [ticks: number, Precision]>> = {
  ns: [1, 'ns'],
  u: [1, 'us'],
  ms: [1, 'ms'],
  s: [1000, 'ms'],
  m: [60_000, 'ms'],
  h: [3_600_000, 'ms'],
};

/** TDengine's spellings, and those of InfluxDB's own clients. */
const PRECISIONS = new Map<string, LinePrecision>([
  ...(['ns', 'u', 'ms', 's', 'm', 'h'] as const).map((unit) => [unit, unit] as const),
  ['n', 'ns'],
  ['us', 'u'],
  ['μ', 'u'],
  ['µ', 'u'],
]);

const [SPACE, BACKSLASH] = [0x20, 0x5c];
const MEASUREMENT = /(?:[^\\,]|\\.)*/sy;
const TAG = /,((?:[^\\,=]|\\.)*)=((?:[^\\,=]|\\.)*)(?=,|$)/sy;
const FIELD = /((?:[^\\,= ]|\\.)*)=([A-Za-z]?"(?:[^"\\]|\\.)*"|[^, ]*)(,| +|$)/sy;
/** A row holds 64 KB. This leaves room for names and escapes, and keeps the patterns above within their stack. */
const MAX_LINE_BYTES = 512 * 1024;
const ROOM_FOR_SHORTER_LINES = 1.1;

/** Collectors repeat the same series every few seconds. Some 20,000 of ten tags each fit, in about 50 MB. */
const knownSeries = new LRUCache<string, Series>({
  maxSize: 50_000_000,
  sizeCalculation: (series, key) => 2 * key.length + 200 * (1 + series.tags.length),
});

/** Where a client names none, it is nanoseconds. */
export function linePrecisionNamed(name: string | undefined): LinePrecision | undefined {
  return PRECISIONS.get(name || 'ns');
}

/** Reads InfluxDB's line protocol, with TDengine's further types. */
export async function readLineProtocol(body: Buffer, reading: Reading, unit: LinePrecision = 'ns'): Promise<Points> {
  const [ticksPerUnit, precision] = UNITS[unit];
  const points = new Points(precision, 'line', reading);
  const templates = new Map<string, LineTemplate>();
  const arrival = now(precision);
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  const shared = { bytes: body, view, ticksPerUnit, ticksPerMs: points.ticksPerMs };

  const { naming } = reading;
  const namingKey = keyOf(naming);

  /** Remembered, so that many lines without one do not each search the rest of the body. */
  let space = -1;
  const read: LineReader = (start, end, line) => {
    if (end - start > MAX_LINE_BYTES) throw badPoint(`a line has at most ${MAX_LINE_BYTES} bytes`);
    if (space < start) space = indexOrEnd(body, SPACE, start);
    const seriesEnd = endOfSeries(body, start, end, space);
    const series = seriesAt(body, start, seriesEnd, naming, namingKey);
    if (templates.get(series.supertable)?.add(series, seriesEnd + 1, end, line)) return;

    const { fields, keys, rest } = readFields(body.toString('utf8', seriesEnd, end).trimStart());
    const ticks = timestampOf(rest) * BigInt(ticksPerUnit) || arrival;
    const group = points.add(series, fields, ticks, line);
    // Most bodies have lines of one kind only.
    if (templates.size === 0) group.reserve(Math.ceil((ROOM_FOR_SHORTER_LINES * body.length) / (end - start)));
    const measurement = points.measurement(series.supertable);
    templates.set(series.supertable, new LineTemplate(measurement, group, fields, keys, shared));
  };
  await readLines(body, points, read, (start, end) => endOfPoint(body, start, end));
  return points;
}

/** The first space that no backslash escapes. */
function endOfSeries(body: Buffer, start: number, end: number, firstSpace: number): number {
  const at = body[firstSpace - 1] === BACKSLASH ? nextUnescaped(body, SPACE, start, end) : firstSpace;
  if (at < end) return at;
  throw badPoint('it has no fields; a line is measurement[,tag=value…] field=value[,field=value…] [timestamp]');
}

/** What tells the same series apart under different rules for its name. */
function keyOf({ smlChildTableName: tag, smlAutoChildTableNameDelimiter: delimiter }: NamingSettings): string {
  return tag === undefined && delimiter === undefined ? '' : `\n${JSON.stringify([tag, delimiter])}`;
}

function seriesAt(body: Buffer, start: number, end: number, naming: NamingSettings, namingKey: string): Series {
  const key = body.toString('latin1', start, end) + namingKey;
  let series = knownSeries.get(key);
  if (series === undefined) {
    series = readSeries(body.toString('utf8', start, end), naming);
    knownSeries.set(key, series);
  }
  return series;
}

function readSeries(text: string, naming: NamingSettings): Series {
  const [measurement] = matchAt(MEASUREMENT, text, 0) ?? [''];
  const tags: Cell[] = [];
  for (let at = measurement.length; at < text.length; at = TAG.lastIndex) {
    const [, key, value] = matchAt(TAG, text, at) ?? [];
    if (!key || !value) throw badPoint(`a tag is key=value, with neither empty, near "${excerpt(text, at + 1)}"`);
    tags.push({ name: unescaped(key), type: TEXT_TAG, value: ownBytes(unescaped(value)) });
  }
  return seriesOf(measurement.replace(/\\([, \\])/g, '$1'), tags, naming, measurement);
}

/** The fields with their keys as written, and what follows them. */
function readFields(text: string): { fields: Field[]; keys: string[]; rest: string } {
  const fields: Field[] = [];
  const keys: string[] = [];
  for (let at = 0; ; at = FIELD.lastIndex) {
    const [, key, value, separator] = matchAt(FIELD, text, at) ?? [];
    if (!key) throw badPoint(`a field is key=value, near "${excerpt(text, at)}"`);
    fields.push(fieldOf(unescaped(key), value));
    keys.push(key);
    if (separator !== ',') return { fields, keys, rest: text.slice(FIELD.lastIndex) };
  }
}

/** As in TDengine, 0 is the same as none. */
function timestampOf(text: string): bigint {
  if (/^(?:[+-]?\d{1,19})?$/.test(text)) return BigInt(text);
  throw badPoint(`a timestamp is a whole number of up to 19 digits, and "${excerpt(text, 0)}" is not`);
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function unescaped(text: string): string {
  return text.replace(/\\([,= \\])/g, '$1');
}

/** A cached slice of Node's shared pool would keep all 8 KB of it. */
function ownBytes(text: string): Buffer {
  return Buffer.alloc(Buffer.byteLength(text), text);
}

function excerpt(text: string, at: number): string {
  return excerptOf(text.slice(at));
}
