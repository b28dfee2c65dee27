import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import { parseWkt } from '../../core/geometry/wkt.js';
import * as types from '../../core/types.js';
import { floatingOf, integerOf } from '../../sql/insert/numbers.js';
import { bytesOfString, wellKnownBinary } from '../../sql/insert/values.js';
import { badPoint, type Cell } from './series.js';

const NUMBER = /^(?<digits>[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)(?<suffix>[fiu]\d*)?$/i;
const NOT_FINITE = /^[+-]?(?:nan|inf|infinity)$/i;
const STRING = /^(?<prefix>[LlGgBb]?)"(?<content>(?:[^"\\]|\\.)*)"$/s;
const TRUE = /^t(?:rue)?$/i;
const FALSE = /^f(?:alse)?$/i;

const TYPE_OF_SUFFIX: Readonly<Record<string, types.DataType>> = {
  '': types.DOUBLE,
  f64: types.DOUBLE,
  f32: types.FLOAT,
  i: types.BIGINT,
  i64: types.BIGINT,
  i32: types.INT,
  i16: types.SMALLINT,
  i8: types.TINYINT,
  u: types.UBIGINT,
  u64: types.UBIGINT,
  u32: types.UINT,
  u16: types.USMALLINT,
  u8: types.UTINYINT,
};

export const TEXT_FIELD = types.varchar(0);

export interface Field extends Cell {
  /** What follows a number's digits, such as `i32`. */
  readonly suffix?: string;
}

/** A value that spells its own type, as in `3i`, `1.5f32`, `true` and `L"text"`. */
export function fieldOf(name: string, text: string): Field {
  try {
    return { name, ...typedValueOf(text) };
  } catch (error) {
    throw refusedValue(`\`${name}\` cannot take ${excerptOf(text) || 'an empty value'}`, error);
  }
}

function typedValueOf(text: string): Omit<Field, 'name'> {
  const { digits, suffix = '' } = NUMBER.exec(text)?.groups ?? {};
  const type = TYPE_OF_SUFFIX[suffix.toLowerCase()];
  if (digits !== undefined && type !== undefined) return { type, suffix, value: numberOf(digits, type) };
  if (NOT_FINITE.test(text)) return { type: types.DOUBLE, value: null };
  if (TRUE.test(text) || FALSE.test(text)) return { type: types.BOOL, value: TRUE.test(text) };

  const string = STRING.exec(text)?.groups;
  if (string === undefined) throw badPoint('a value is a number such as 1.5 or 3i, true, false, or text in "quotes"');
  const content = string.content.replace(/\\(["\\])/g, '$1');
  switch (string.prefix.toUpperCase()) {
    case 'L':
      return { type: types.nchar(0), value: Buffer.from(content) };
    case 'G':
      return { type: types.geometry(0), value: wellKnownBinary(() => parseWkt(content)) };
    case 'B':
      return { type: types.varbinary(0), value: bytesOfString(content) };
    default:
      return { type: TEXT_FIELD, value: Buffer.from(content) };
  }
}

/** Unlike INSERT, an integer type drops a fraction. */
export function numberOf(digits: string, type: types.DataType): number | bigint {
  if (types.isFloating(type)) return floatingOf(digits, type);
  const whole = /[.e]/i.test(digits) ? String(Math.trunc(floatingOf(digits, types.DOUBLE))) : digits;
  return integerOf(whole, type);
}

function refusedValue(place: string, error: unknown): unknown {
  return error instanceof SqlError ? badPoint(`${place}: ${error.message}`) : error;
}
