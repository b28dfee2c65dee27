import { type DataType, decimal, MAX_DECIMAL_DIGITS, spellType } from '../../../core/types.js';
import type { Operator } from '../../../sql/plan/expr.js';
import { raise } from '../../duckdb/raised-errors.js';
import { physicalType, type Sql, sql } from '../../duckdb/sql.js';
import type { Clock } from '../../functions/clock.js';
import { convert } from '../../functions/conversion/convert.js';
import type { Operand } from '../../functions/definition.js';

const SIGNS: Readonly<Partial<Record<Operator, Sql>>> = {
  '+': sql`+`,
  '-': sql`-`,
  '*': sql`*`,
  '&': sql`&`,
  '|': sql`|`,
};

export function arithmetic(operator: Operator, a: Operand, b: Operand, type: DataType, clock: Clock): Sql {
  if (operator === '/') return sql`${a.sql} / nullif(${b.sql}, 0)`;
  // TDengine's own formula, which rounds unlike `fmod`: 10 % 0.1 is 0.
  if (operator === '%') return sql`${a.sql} - trunc(${a.sql} / nullif(${b.sql}, 0)) * ${b.sql}`;
  if (type.name === 'DECIMAL') return decimalArithmetic(operator, [a, b], type, clock);
  const sign = SIGNS[operator] as Sql;
  if (type.name === 'DOUBLE' || operator === '&' || operator === '|') return sql`${a.sql} ${sign} ${b.sql}`;
  // A time beyond 64 bits is NULL, where DuckDB would fail the statement.
  return sql`TRY_CAST(${a.sql}::HUGEINT ${sign} ${b.sql} AS BIGINT)`;
}

/** The operands are widened first, or DuckDB would keep to 64 bits and overflow. */
function decimalArithmetic(operator: Operator, operands: readonly Operand[], type: DataType, clock: Clock): Sql {
  const { digits = 0, scale = 0 } = type;
  const sign = SIGNS[operator] as Sql;
  const [a, b] = operands.map((operand) => {
    return convert(operand, operator === '*' ? decimal(digits, operand.type.scale ?? 0) : type, clock);
  });
  const exact = sql`(${a} ${sign} ${b})::${physicalType(type)}`;
  if (digits < MAX_DECIMAL_DIGITS) return exact;

  // An overflow would be DuckDB's error, so an estimate, with room for its own rounding, is asked first.
  const estimate = sql`abs(${operands[0].sql}::DOUBLE ${sign} ${operands[1].sql}::DOUBLE)`;
  const overflow = raise('valueOutOfRange', `a result is too large for ${spellType(type)}`);
  return sql`if(${estimate} >= pow(10, ${digits - scale}) * (1 - 1e-15), ${overflow}, ${exact})`;
}
