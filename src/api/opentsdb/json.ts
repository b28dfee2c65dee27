import { isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import { LosslessNumber, parse } from 'lossless-json';
import * as types from '../../core/types.js';
import { Points, type Reading } from '../collectors/points.js';
import { badPoint, type Cell, seriesOf } from '../collectors/series.js';
import { numberOf, TEXT_FIELD } from '../collectors/typed-value.js';
import { jsonItemsOf } from './json-items.js';
import { MAX_POINT_BYTES, timestampOf, VALUE_COLUMN } from './point.js';

/** Other requests get a turn after this many points or bytes, which take a few milliseconds. */
const POINTS_PER_TURN = 200;
const BYTES_PER_TURN = 64 * 1024;

/** What `{"value": …, "type": …}` may name. */
const TYPES = new Map([
  ['bool', types.BOOL],
  ['tinyint', types.TINYINT],
  ['i8', types.TINYINT],
  ['smallint', types.SMALLINT],
  ['i16', types.SMALLINT],
  ['int', types.INT],
  ['i32', types.INT],
  ['bigint', types.BIGINT],
  ['i64', types.BIGINT],
  ['float', types.FLOAT],
  ['f32', types.FLOAT],
  ['double', types.DOUBLE],
  ['f64', types.DOUBLE],
  ['binary', TEXT_FIELD],
  ['nchar', types.nchar(0)],
]);

const NANOSECONDS = new Map([
  ['s', 1_000_000_000n],
  ['ms', 1_000_000n],
  ['us', 1000n],
  ['ns', 1n],
]);

type JsonObject = Readonly<Record<string, unknown>>;

/** Reads one `{"metric", "timestamp", "value", "tags"}`, or an array of them. */
export async function readJsonPoints(body: Buffer, reading: Reading): Promise<Points> {
  const points = new Points('ns', 'point', reading);
  let [position, bytesInTurn] = [0, 0];
  for (const item of jsonItemsOf(body)) {
    position++;
    try {
      const { metric, timestamp, value, tags } = membersOf(parsed(item), ['metric', 'timestamp', 'value', 'tags']);
      if (typeof metric !== 'string') throw badPoint('"metric" is a string');
      const series = seriesOf(metric, tagsOf(tags), reading.naming);
      points.add(series, [cellOf(VALUE_COLUMN, value)], ticksOf(timestamp), position);
    } catch (error) {
      points.refuse(position, error);
    }
    bytesInTurn += item.length;
    if (position % POINTS_PER_TURN !== 0 && bytesInTurn < BYTES_PER_TURN) continue;
    bytesInTurn = 0;
    await setImmediate();
  }
  return points;
}

function parsed(item: Buffer): unknown {
  if (item.length > MAX_POINT_BYTES) throw badPoint(`a point has at most ${MAX_POINT_BYTES} bytes`);
  if (!isUtf8(item)) throw badPoint('it is not valid UTF-8');
  try {
    return parse(item.toString());
  } catch (error) {
    throw badPoint(`it is not valid JSON: ${(error as Error).message}`);
  }
}

function isObject(json: unknown): json is JsonObject {
  return typeof json === 'object' && json !== null && Object.getPrototypeOf(json) === Object.prototype;
}

function membersOf(json: unknown, names: readonly string[]): JsonObject {
  const given = isObject(json) ? Object.keys(json) : [];
  if (given.length === names.length && names.every((name) => given.includes(name))) return json as JsonObject;
  throw badPoint(`expected an object with exactly ${names.map((name) => `"${name}"`).join(', ')}`);
}

function tagsOf(json: unknown): Cell[] {
  const tags = isObject(json) ? Object.entries(json) : [];
  if (tags.length === 0) throw badPoint('"tags" is an object with at least one tag');
  return tags.map(([name, value]) => cellOf(name, value));
}

function cellOf(name: string, json: unknown): Cell {
  const { value, type: typeName } = isObject(json) ? membersOf(json, ['value', 'type']) : withOwnType(json);
  const type = typeof typeName === 'string' ? TYPES.get(typeName.toLowerCase()) : undefined;
  if (type === undefined) throw badPoint(`the type of \`${name}\` is one of ${[...TYPES.keys()].join(', ')}`);
  if (typeof value === 'boolean' && type === types.BOOL) return { name, type, value };
  if (typeof value === 'string' && types.isText(type)) return { name, type, value: Buffer.from(value) };
  const digits = digitsOf(value);
  if (digits !== undefined && types.isNumeric(type)) return { name, type, value: numberOf(digits, type) };
  throw badPoint(`\`${name}\` is a number, a string or a boolean, and of the type that it names`);
}

function withOwnType(value: unknown): JsonObject {
  if (typeof value === 'string') return { value, type: 'binary' };
  return { value, type: typeof value === 'boolean' ? 'bool' : 'double' };
}

function digitsOf(json: unknown): string | undefined {
  const isNumber = json instanceof LosslessNumber && Object.getPrototypeOf(json) === LosslessNumber.prototype;
  return isNumber ? json.value : undefined;
}

function ticksOf(json: unknown): bigint {
  if (!isObject(json)) return timestampOf(String(Number(digitsOf(json))));
  const { value, type } = membersOf(json, ['value', 'type']);
  const unit = typeof type === 'string' ? NANOSECONDS.get(type.toLowerCase()) : undefined;
  const digits = digitsOf(value) ?? '';
  if (unit === undefined || !/^\d{1,19}$/.test(digits)) {
    throw badPoint('a timestamp\'s "value" is a whole number, and its "type" is s, ms, us or ns');
  }
  return digits === '0' ? timestampOf(digits) : BigInt(digits) * unit;
}
