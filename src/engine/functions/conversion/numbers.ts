import { BIGINT, type DataType, INT, INTEGER_RANGES, type IntegerTypeName, UBIGINT } from '../../../core/types.js';
import { literal, physicalType, type Sql, sql, text } from '../../duckdb/sql.js';

// TDengine converts numbers as C does on x86-64, and never refuses one. DuckDB would round, or fail.

const rangeOf = (type: DataType) => INTEGER_RANGES[type.name as IntegerTypeName];

/** Keeps the low bits of an integer. */
export function wrapInteger(value: Sql, from: DataType, to: DataType): Sql {
  const [source, target] = [rangeOf(from), rangeOf(to)];
  if (source.min >= target.min && source.max <= target.max) return sql`${value}::${physicalType(to)}`;
  const isWide = to.length === BIGINT.length || from.name === 'BIGINT UNSIGNED';
  return lowBits(sql`${value}::${isWide ? sql`HUGEINT` : sql`BIGINT`}`, to);
}

/** `value` must have a signed type that is wider than `to`. */
export function lowBits(value: Sql, to: DataType): Sql {
  const { min, max } = rangeOf(to);
  const bits = sql`(${value} & ${max - min})`;
  // Flipping the sign bit and taking its weight away extends the sign.
  const signed = sql`(xor(${bits}, ${-min}) - ${-min})`;
  return sql`${min === 0n ? bits : signed}::${physicalType(to)}`;
}

/** Drops the fraction. The processor converts to 32 or 64 bits, and gives the least integer for what does not fit. */
export function truncateFloat(value: Sql, to: DataType): Sql {
  if (to.name === 'BIGINT UNSIGNED') {
    const wrapped = wrapInteger(truncateFloat(value, BIGINT), BIGINT, UBIGINT);
    const large = sql`coalesce(TRY_CAST(trunc(${value}) AS UBIGINT), 0)`;
    return sql`if(${value} >= 0, ${large}, ${wrapped})::UBIGINT`;
  }
  const register = rangeOf(to).max > INTEGER_RANGES.INT.max ? BIGINT : INT;
  const { min } = rangeOf(register);
  const truncated = sql`trunc(${value})::${physicalType(register)}`;
  const whole = sql`if(abs(${value}) >= ${-min}::DOUBLE, ${literal(min, register)}, ${truncated})`;
  return wrapInteger(whole, register, to);
}

/** A DOUBLE beyond a FLOAT's range becomes infinite. */
export function narrowToFloat(value: Sql): Sql {
  return sql`coalesce(TRY_CAST(${value} AS FLOAT), (${value} * 'inf'::DOUBLE)::FLOAT)`;
}

/** DuckDB leaves out the 0 before the point when a DECIMAL has no digits there. */
export function decimalDigits(value: Sql, { digits, scale }: DataType): Sql {
  return digits === scale ? sql`replace(${value}::VARCHAR, '.', '0.')` : sql`${value}::VARCHAR`;
}

/** A DOUBLE as C prints it with so many decimals. DuckDB's `printf` gets the later digits of a huge one wrong. */
export function withDecimals(value: Sql, decimals: number): Sql {
  const whole = sql`${value}::BIGNUM::VARCHAR || ${text(`.${'0'.repeat(decimals)}`)}`;
  const isHuge = sql`isfinite(${value}) AND abs(${value}) >= ${Number.MAX_SAFE_INTEGER}`;
  return sql`if(${isHuge}, ${whole}, printf(${text(`%.${decimals}f`)}, ${value}))`;
}

const SPACES = '^[[:space:]]*';
const INTEGER_PREFIX = text(`${SPACES}([+-]?[0-9]+)`);
const DECIMAL_PREFIX = text(`${SPACES}([+-]?(?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:[eE][+-]?[0-9]+)?)`);
const FLOAT_PREFIX = text(`(?i)${SPACES}([+-]?(?:(?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|nan))`);
const HEX_PREFIX = text(`(?i)${SPACES}[+-]?(0x[0-9a-f]+)`);

/** The integer that a text starts with, or 0, as `strtoll` reads it: too many digits give the nearest limit. */
export function leadingInteger(value: Sql, type: DataType): Sql {
  const digits = sql`regexp_extract(${value}, ${INTEGER_PREFIX}, 1)`;
  const { min, max } = rangeOf(type);
  // `strtoull` negates after it has read the digits.
  const negative =
    min < 0n
      ? literal(min, type)
      : sql`coalesce(TRY_CAST(TRY_CAST(${digits} AS HUGEINT) + ${max + 1n} AS UBIGINT), ${max})`;
  const unreadable = sql`CASE
    WHEN ${digits} = '' THEN 0
    WHEN prefix(${digits}, '-') THEN ${negative}
    WHEN ${value} IS NOT NULL THEN ${max} END`;
  return sql`coalesce(TRY_CAST(${digits} AS ${physicalType(type)}), (${unreadable})::${physicalType(type)})`;
}

/** The number that a text starts with, or 0, as `strtod` reads it. */
export function leadingFloat(value: Sql, type: DataType): Sql {
  const hex = sql`TRY_CAST(regexp_extract(${value}, ${HEX_PREFIX}, 1) AS UBIGINT)::${physicalType(type)}`;
  const digits = sql`regexp_extract(${value}, ${FLOAT_PREFIX}, 1)`;
  // A hexadecimal number reads as 0 at first, so only zeros pay for the second look.
  const decimal = sql`TRY_CAST(${digits} AS ${physicalType(type)})`;
  const zero = sql`if(${value} IS NULL, NULL, ${literal(0, type)})`;
  return sql`coalesce(nullif(${decimal}, 0), if(signbit(${decimal}), -${hex}, ${hex}), ${decimal}, ${zero})`;
}

/** The digits that a text starts with, or '0'. */
export function leadingDigits(value: Sql): Sql {
  const digits = sql`regexp_extract(${value}, ${DECIMAL_PREFIX}, 1)`;
  return sql`if(${digits} = '', '0', ${digits})`;
}
