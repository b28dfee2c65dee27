import { isFloating, isInteger, isText } from '../../../core/types.js';
import type { Constant, Expr } from '../../../sql/plan/expr.js';
import { join, physicalType, type Sql, sql, text } from '../../duckdb/sql.js';
import type { Compiler } from '../compiler.js';
import { compileValue } from './values.js';

/** DuckDB takes kilobytes to plan each value of a list, so a longer one reaches it as a single text. */
const MAX_SPELLED_VALUES = 2000;
const SEPARATOR = '\x1f';

export function compileIn([operand, ...list]: readonly Expr[], compiler: Compiler): Sql {
  const { type } = operand;
  // A look-up cannot have the tolerance of `=`, so floating-point numbers are looked up to six decimals.
  const key = (value: Sql): Sql => (isFloating(type) ? sql`round(${value}::DOUBLE, 6)` : value);
  const sought = key(compileValue(operand, compiler));
  if (list.length <= MAX_SPELLED_VALUES || !list.every(hasSpelling)) {
    return sql`(${sought} IN (${join(list.map((value) => key(compileValue(value, compiler))))}))`;
  }
  const spellings = list.map(({ type: own, value }) =>
    String(own.name === 'FLOAT' ? Math.fround(Number(value)) : value),
  );
  const items = sql`unnest(string_split(${text(spellings.join(SEPARATOR))}, ${text(SEPARATOR)}))`;
  const wholeType = isText(type) ? physicalType(type) : sql`HUGEINT`;
  return sql`(${sought} IN (SELECT ${key(isFloating(type) ? items : sql`${items}::${wholeType}`)}))`;
}

function hasSpelling(item: Expr): item is Constant {
  if (item.kind !== 'constant' || item.value === null) return false;
  if (isText(item.type)) return typeof item.value === 'string' && !item.value.includes(SEPARATOR);
  return isInteger(item.type) || isFloating(item.type) || item.type.name === 'TIMESTAMP';
}
