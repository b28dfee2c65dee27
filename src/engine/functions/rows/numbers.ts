import {
  BIGINT,
  type DataType,
  DOUBLE,
  decimal,
  isFloating,
  isUnsigned,
  MAX_DECIMAL_DIGITS,
  UBIGINT,
} from '../../../core/types.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { raise } from '../../duckdb/raised-errors.js';
import { physicalType, type Sql, sql } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';

// What the functions of several rows share about numbers.

/** It takes 10^14 values of this many digits to outgrow a DECIMAL. */
const MAX_SAFE_DIGITS = 24;

export function asDouble({ sql: value, type }: Operand): Sql {
  return type.name === 'DOUBLE' ? value : sql`${value}::DOUBLE`;
}

/** The operand as DuckDB should add it up: integers and DECIMALs exactly, and FLOATs as DOUBLEs. */
export function asTerm(operand: Operand): Sql {
  if (operand.type.name === 'NULL') return sql`NULL::BIGINT`;
  return isFloating(operand.type) ? asDouble(operand) : operand.sql;
}

export function sumType([{ type }]: readonly Expr[]): DataType {
  if (type.name === 'DECIMAL') return decimal(MAX_DECIMAL_DIGITS, type.scale ?? 0);
  if (isFloating(type)) return DOUBLE;
  return isUnsigned(type) ? UBIGINT : BIGINT;
}

/** The sum that `add` makes of the operand. DuckDB lets one of wide DECIMALs wrap around, so an estimate guards it. */
export function sumOf(operand: Operand, add: (term: Sql) => Sql): Sql {
  const { digits = 0, scale = 0 } = operand.type;
  const sum = add(asTerm(operand));
  if (digits <= MAX_SAFE_DIGITS) return sum;
  const refusal = raise('valueOutOfRange', 'the sum is beyond the range of a DECIMAL: add up x * 1.0 instead');
  return sql`if(abs(${add(asDouble(operand))}) >= pow(10, ${MAX_DECIMAL_DIGITS - scale}), ${refusal}, ${sum})`;
}

/** An exact sum in its result type. One that does not fit is refused, where TDengine lets it wrap around. */
export function fitted(sum: Sql, type: DataType): Sql {
  if (type.name === 'DOUBLE') return sum;
  const refusal = raise('valueOutOfRange', `the sum is beyond the range of a ${type.name}: add up x * 1.0 instead`);
  return sql`CASE WHEN ${sum} IS NOT NULL THEN coalesce(TRY_CAST(${sum} AS ${physicalType(type)}), ${refusal}) END`;
}

/** The value of a `fixed` parameter. */
export function constantNumber({ constant }: Operand): number {
  return Number(constant?.value);
}
