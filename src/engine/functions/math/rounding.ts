import { type DataType, isFloating, MAX_DECIMAL_DIGITS } from '../../../core/types.js';
import { raise } from '../../duckdb/raised-errors.js';
import { literal, physicalType, type Sql, sql } from '../../duckdb/sql.js';
import { lowBits, narrowToFloat } from '../conversion/numbers.js';
import type { Operand } from '../definition.js';

export type Rounding = 'nearest' | 'towards zero' | 'up' | 'down';

const ROUNDING_FUNCTIONS: Readonly<Record<Rounding, Sql>> = {
  nearest: sql`round`,
  'towards zero': sql`trunc`,
  up: sql`ceil`,
  down: sql`floor`,
};

/** Every 64-bit integer rounds to 0 at this many places before the point. */
const MAX_INTEGER_PLACES = 20;

/** To a whole number of the same type. */
export function toWhole({ sql: value, type }: Operand, rounding: Rounding): Sql {
  if (type.name === 'DECIMAL') return backToDecimal(sql`${ROUNDING_FUNCTIONS[rounding]}(${value})`, type);
  return isFloating(type) ? sql`${ROUNDING_FUNCTIONS[rounding]}(${value})` : value;
}

/** To so many digits after the point, or before it if `digits` is negative. */
export function toDigits(value: Operand, digits: Operand, rounding: 'nearest' | 'towards zero'): Sql {
  const places = sql`trunc(${digits.sql}::DOUBLE)`;
  if (isFloating(value.type)) return roundFloat(value, places, rounding);
  if (value.type.name === 'DECIMAL') return roundDecimal(value, places, rounding);
  return roundInteger(value, places, rounding);
}

/** Scales, rounds and scales back in DOUBLE, as TDengine does: TRUNCATE(0.29, 2) is 0.28. */
function roundFloat({ sql: value, type }: Operand, places: Sql, rounding: Rounding): Sql {
  const scale = sql`pow(10, ${places})`;
  const scaled = sql`(${value}::DOUBLE * ${scale})`;
  const rounded = sql`CASE
    WHEN NOT isfinite(${scaled}) THEN ${value}::DOUBLE
    WHEN ${scale} = 0 THEN ${value} * 0
    ELSE ${ROUNDING_FUNCTIONS[rounding]}(${scaled}) / ${scale} END`;
  return type.name === 'FLOAT' ? narrowToFloat(sql`(${rounded})`) : rounded;
}

function roundInteger({ sql: value, type }: Operand, places: Sql, rounding: Rounding): Sql {
  const zeros = sql`CASE
    WHEN ${places} >= 0 THEN 0
    WHEN ${places} < ${-MAX_INTEGER_PLACES} THEN ${MAX_INTEGER_PLACES}
    ELSE -${places} END`;
  const step = sql`pow(10, ${zeros})::HUGEINT`;
  const nudged = rounding === 'nearest' ? sql`(${value} + sign(${value}) * (${step} // 2))` : value;
  return lowBits(sql`(${nudged} // ${step} * ${step})`, type);
}

/** DuckDB wants the digits of a DECIMAL as a constant, so there is a branch for each count that changes anything. */
function roundDecimal({ sql: value, type }: Operand, places: Sql, rounding: Rounding): Sql {
  const { digits = 0, scale = 0 } = type;
  const widened = sql`${value}::DECIMAL(${MAX_DECIMAL_DIGITS}, ${scale})`;
  let branches = sql`WHEN ${places} >= ${scale} THEN ${value}`;
  for (let count = scale - 1; count >= scale - digits; count--) {
    const rounded = backToDecimal(sql`${ROUNDING_FUNCTIONS[rounding]}(${widened}, ${count})`, type);
    branches = sql`${branches} WHEN ${places} = ${count} THEN ${rounded}`;
  }
  return sql`CASE ${branches} WHEN ${places} IS NOT NULL AND ${value} IS NOT NULL THEN ${literal(0, type)} END`;
}

function backToDecimal(rounded: Sql, type: DataType): Sql {
  const narrowed = sql`TRY_CAST(${rounded} AS ${physicalType(type)})`;
  const overflow = raise('valueOutOfRange', 'a rounded value has more digits than its DECIMAL; CAST it to a wider one');
  return sql`if(${narrowed} IS NULL AND ${rounded} IS NOT NULL, ${overflow}, ${narrowed})`;
}
