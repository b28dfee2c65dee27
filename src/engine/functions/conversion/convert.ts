import { parseTimestamp } from '../../../core/time/parse.js';
import {
  BIGINT,
  type DataType,
  fitsBigint,
  INT,
  isBinary,
  isFloating,
  isInteger,
  isText,
  NCHAR_BYTES,
  spellType,
  TIMESTAMP,
  UBIGINT,
  varchar,
} from '../../../core/types.js';
import { withinBytes } from '../../../core/utf8.js';
import { raise } from '../../duckdb/raised-errors.js';
import { literal, physicalType, type Sql, sql } from '../../duckdb/sql.js';
import { type Clock, clockId, clockOf } from '../clock.js';
import type { Operand } from '../definition.js';
import { ANY_BYTES, ANY_TEXT, rowFunction } from '../row-function.js';
import {
  decimalDigits,
  leadingDigits,
  leadingFloat,
  leadingInteger,
  lowBits,
  narrowToFloat,
  truncateFloat,
  wrapInteger,
} from './numbers.js';

/** Stricter than a timestamp literal: for a looser text TDengine's functions answer NULL or 0, and so must ours. */
const ISO_TIMESTAMP = /^\s*\d+-\d+-\d+(?:(?:T| +)\d+:\d+:\d+(?:\.\d+)?(?:[Zz]|[+-]\d\d(?::?\d\d)?)?)?$/;

const READ_TIMESTAMP = rowFunction(sql`read_timestamp`, [ANY_TEXT, INT], TIMESTAMP, (text: string, clock: number) =>
  timestampIn(text, clockOf(clock)),
);

const CUT_TEXT = rowFunction(sql`cut_text`, [ANY_TEXT, INT], ANY_TEXT, withinBytes);

const DECODE_TEXT = rowFunction(sql`decode_text`, [ANY_BYTES], ANY_TEXT, (bytes: Buffer) => bytes.toString());

export const CONVERT_HOST_FUNCTIONS = [READ_TIMESTAMP, CUT_TEXT, DECODE_TEXT];

/** TDengine's CAST. Only a value too large for a DECIMAL fails the statement. */
export function convert(value: Operand, to: DataType, clock: Clock): Sql {
  if (value.type.name === 'NULL') return literal(null, to);
  if (isBinary(to)) return toBytes(value, to);
  if (isBinary(value.type)) {
    return convert({ sql: bytesAsText(value.sql), type: varchar(value.type.length) }, to, clock);
  }
  if (value.type.name === 'JSON') return to.name === 'JSON' ? value.sql : fromJson(value, to, clock);
  if (isInteger(to)) return toInteger(value, to);
  if (isFloating(to)) return toFloat(value, to);
  if (to.name === 'BOOL') return toBool(value);
  if (to.name === 'DECIMAL') return toDecimal(value, to);
  if (to.name === 'TIMESTAMP') return toTimestamp(value, clock);
  return toText(value, to);
}

/** The timestamp that a text spells, or NULL. */
export function readTimestamp({ sql: value, constant }: Operand, clock: Clock): Sql {
  if (typeof constant?.value !== 'string') return READ_TIMESTAMP.call(value, clockId(clock));
  return literal(timestampIn(constant.value, clock), TIMESTAMP);
}

/** NULL also for a date that the precision cannot reach. */
export function timestampIn(text: string, { precision, zone }: Clock): bigint | null {
  const ticks = ISO_TIMESTAMP.test(text) ? parseTimestamp(text, precision, zone) : undefined;
  return ticks !== undefined && fitsBigint(ticks) ? ticks : null;
}

function toInteger({ sql: value, type }: Operand, to: DataType): Sql {
  if (type.name === 'BOOL') return sql`${value}::${physicalType(to)}`;
  if (type.name === 'DECIMAL') return lowBits(sql`${value}::HUGEINT`, to);
  if (isFloating(type)) return truncateFloat(value, to);
  if (!isText(type)) return wrapInteger(value, type.name === 'TIMESTAMP' ? BIGINT : type, to);
  const read = to.name === 'BIGINT UNSIGNED' ? UBIGINT : BIGINT;
  return wrapInteger(leadingInteger(value, read), read, to);
}

function toFloat({ sql: value, type }: Operand, to: DataType): Sql {
  if (isText(type)) return leadingFloat(value, to);
  return type.name === 'DOUBLE' && to.name === 'FLOAT' ? narrowToFloat(value) : sql`${value}::${physicalType(to)}`;
}

function toBool({ sql: value, type }: Operand): Sql {
  if (type.name === 'BOOL') return value;
  return sql`(${isText(type) ? leadingInteger(value, BIGINT) : value} <> 0)`;
}

function toDecimal({ sql: value, type }: Operand, to: DataType): Sql {
  const converted = sql`TRY_CAST(${isText(type) ? leadingDigits(value) : value} AS ${physicalType(to)})`;
  const overflow = raise('valueOutOfRange', `a value is too large for ${spellType(to)}`);
  return sql`CASE WHEN ${converted} IS NULL AND ${value} IS NOT NULL THEN ${overflow} ELSE ${converted} END`;
}

function toTimestamp(value: Operand, clock: Clock): Sql {
  if (!isText(value.type)) return toInteger(value, BIGINT);
  return sql`coalesce(${readTimestamp(value, clock)}, if(${value.sql} IS NULL, NULL, 0::BIGINT))`;
}

function toText({ sql: value, type }: Operand, to: DataType): Sql {
  if (!isText(type)) return sql`left(${printed(value, type)}, ${to.length})`;
  const widest = type.name === 'NCHAR' && to.name !== 'NCHAR' ? type.length * NCHAR_BYTES : type.length;
  if (widest <= to.length) return value;
  return to.name === 'NCHAR' ? sql`left(${value}, ${to.length})` : cutToBytes(value, to.length);
}

function printed(value: Sql, type: DataType): Sql {
  if (type.name === 'DECIMAL') return decimalDigits(value, type);
  if (type.name === 'FLOAT') return sql`printf('%g', ${value})`;
  return type.name === 'DOUBLE' ? sql`printf('%.15g', ${value})` : sql`${value}::VARCHAR`;
}

/** A character that would be split is left out. */
function cutToBytes(value: Sql, byteCount: number): Sql {
  const start = sql`left(${value}, ${byteCount})`;
  return sql`if(strlen(${start}) > ${byteCount}, ${CUT_TEXT.call(start, sql`${byteCount}`)}, ${start})`;
}

function toBytes({ sql: value, type }: Operand, to: DataType): Sql {
  const bytes = isBinary(type) ? value : sql`encode(${isText(type) ? value : printed(value, type)})`;
  return to.name === 'GEOMETRY' ? bytes : sql`array_slice(${bytes}, 1, ${to.length})`;
}

/** What is not UTF-8 becomes U+FFFD, as it does for a client that reads it from TDengine. */
export function bytesAsText(bytes: Sql): Sql {
  return DECODE_TEXT.call(bytes);
}

/** A string loses its quotes, and true and false count as 1 and 0 where a number is wanted. */
function fromJson({ sql: value, type }: Operand, to: DataType, clock: Clock): Sql {
  const content = sql`json_extract_string(${value}, '$')`;
  const numbered = sql`CASE ${value} WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE ${content} END`;
  const asText = { sql: isText(to) ? content : sql`(${numbered})`, type: varchar(type.length * NCHAR_BYTES) };
  return convert(asText, to, clock);
}
