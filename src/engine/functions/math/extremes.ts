import {
  BIGINT,
  type DataType,
  DOUBLE,
  isFloating,
  isInteger,
  isNumeric,
  isText,
  isUnsigned,
  NULL_TYPE,
  nchar,
  TIMESTAMP,
  varchar,
} from '../../../core/types.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../conversion/convert.js';
import { many, parameter, typeClass } from '../parameters.js';
import { type ScalarRow, strict } from '../scalar-row.js';

const VALUE = parameter(
  'value',
  typeClass(
    'a number, a timestamp or text',
    (type) => isNumeric(type) || isText(type) || ['BOOL', 'TIMESTAMP'].includes(type.name),
  ),
);

/** Holds any number as text. */
const PRINTED_LENGTH = 41;

function comparisonType(args: readonly Expr[]): DataType {
  const types = args.map((arg) => arg.type).filter((type) => type.name !== 'NULL');
  if (types.length === 0) return NULL_TYPE;
  if (types.some(isText)) {
    const length = Math.max(...types.map((type) => (isText(type) ? type.length : PRINTED_LENGTH)));
    return types.some((type) => type.name === 'NCHAR') ? nchar(length) : varchar(length);
  }
  return types.reduce(wider);
}

function wider(a: DataType, b: DataType): DataType {
  if (a.name === b.name && a.digits === b.digits && a.scale === b.scale) return a;
  if (a.name === 'BOOL' || b.name === 'BOOL') return a.name === 'BOOL' ? b : a;
  if ([a, b].some((type) => isFloating(type) || type.name === 'DECIMAL')) return DOUBLE;
  if (!isInteger(a) || !isInteger(b)) return TIMESTAMP;
  if (isUnsigned(a) === isUnsigned(b)) return a.length > b.length ? a : b;
  return [a, b].some((type) => type.name === 'BIGINT UNSIGNED') ? DOUBLE : BIGINT;
}

function extreme(name: Sql, summary: string): ScalarRow {
  return strict({
    summary,
    isExtension: true,
    takes: [VALUE, many(VALUE)],
    returns: comparisonType,
    sql(args, call) {
      const nullTests = args.map((arg) => sql`${arg.sql} IS NULL`);
      const values = args.map((arg) => convert(arg, call.type, call));
      return sql`if(${join(nullTests, sql` OR `)}, NULL, ${name}(${join(values)}))`;
    },
  });
}

export const EXTREME_FUNCTIONS = {
  greatest: extreme(sql`greatest`, 'The greatest value; NULL if any is. If any is text, all are compared as text.'),
  least: extreme(sql`least`, 'The least value, by the same rules.'),
};
