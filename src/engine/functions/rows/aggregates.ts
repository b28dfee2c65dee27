import { SqlError } from '../../../core/errors.js';
import * as types from '../../../core/types.js';
import { BIGINT, DOUBLE, isNumeric, varchar } from '../../../core/types.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { raise } from '../../duckdb/raised-errors.js';
import { join, literal, physicalType, SO_FAR, type Sql, sql } from '../../duckdb/sql.js';
import { withDecimals } from '../conversion/numbers.js';
import { type AggregateFunction, aggregate, type FoldContext, type Operand, type Row } from '../definition.js';
import { ANY, always, fixed, many, NUMBER, parameter, TEXT, typeClass } from '../parameters.js';
import { asDouble, asTerm, fitted, sumOf, sumType } from './numbers.js';

const VALUE = parameter('value', NUMBER);
const NUMBER_OR_TIME = typeClass('a number or a timestamp', (type) => isNumeric(type) || type.name === 'TIMESTAMP');
/** The decimals that an average of DECIMALs gains. */
const EXTRA_SCALE = 4;
/** The share by which a variance of FLOATs may be off. */
const MAX_BLUR = 1e-3;
const MAX_COEFFICIENT_LENGTH = 24;

function deviation(
  name: Sql,
  summary: string,
  more: Partial<Pick<AggregateFunction, 'aliases' | 'isExtension' | 'sql'>>,
): Row<AggregateFunction> {
  return aggregate({
    summary,
    takes: [VALUE],
    returns: always(DOUBLE),
    allowsOver: true,
    allowsDistinct: true,
    sql: ([value], { fold }) => fold(name, asDouble(value)),
    ...more,
  });
}

/**
 * TDengine rounds the square of each FLOAT to a FLOAT. Its result is given where that blurs only the last digits, so
 * that applications see the numbers they know, and the exact one where it does worse, as for a steady 220.1 volts.
 */
function variance(value: Operand, { fold }: FoldContext): Sql {
  const exact = fold(sql`var_pop`, asDouble(value));
  if (value.type.name !== 'FLOAT') return exact;
  const meanSquare = fold(sql`avg`, sql`(${value.sql} * ${value.sql})::DOUBLE`);
  const blurred = sql`(${meanSquare} - pow(${fold(sql`avg`, asDouble(value))}, 2))`;
  return sql`if(abs(${blurred} - ${exact}) <= ${exact} * ${MAX_BLUR}, ${blurred}, ${exact})`;
}

/** LEASTSQUARES writes a long number with an exponent. */
function coefficient(value: Sql): Sql {
  const plain = withDecimals(value, 6);
  return sql`if(length(${plain}) > ${MAX_COEFFICIENT_LENGTH}, printf('%.16e', ${value}), ${plain})`;
}

function total(value: Operand, { fold }: FoldContext): Sql {
  return sumOf(value, (term) => fold(sql`sum`, term));
}

function averageType([{ type }]: readonly Expr[]): types.DataType {
  if (type.name !== 'DECIMAL') return DOUBLE;
  const { digits = 0, scale = 0 } = type;
  return types.decimal(types.MAX_DECIMAL_DIGITS, scale + Math.min(EXTRA_SCALE, types.MAX_DECIMAL_DIGITS - digits));
}

/** The quotient of a DECIMAL and a count, rounded to the type's scale without passing through a DOUBLE. */
function exactAverage(sum: Sql, count: Sql, type: types.DataType): Sql {
  const scale = type.scale ?? 0;
  // DuckDB divides DECIMALs as DOUBLEs, so the sum is read as a whole number of units of its last digit.
  const unit = scale === 0 ? '1' : `.${'1'.padStart(scale, '0')}`;
  const digits = sql`replace(TRY_CAST(${sum} AS ${physicalType(type)})::VARCHAR, '.', '')`;
  const overflow = raise('valueOutOfRange', 'the sum of the values is too large for an exact mean: take AVG(x * 1.0)');
  const units = sql`if(${count} > 0, coalesce(TRY_CAST(${digits} AS HUGEINT), ${overflow}), NULL)`;
  const rounded = sql`(${units} + sign(${units}) * (${count} // 2)) // ${count}`;
  return sql`((${rounded})::DECIMAL(38, 0) * ${literal(unit, type)})::${physicalType(type)}`;
}

export const AGGREGATES = {
  count: aggregate({
    summary: 'The number of values that are not NULL, or with `*` the number of rows.',
    takes: [parameter('value', ANY)],
    returns: always(BIGINT),
    countsRows: true,
    whenEmpty: 0n,
    allowsOver: true,
    allowsDistinct: true,
    sql: ([value], { fold }) => fold(sql`count`, value.sql),
  }),
  sum: aggregate({
    summary: 'The sum. That of integers is exact, and is refused if it does not fit 64 bits.',
    takes: [VALUE],
    returns: sumType,
    allowsOver: true,
    allowsDistinct: true,
    sql: ([value], rows) => fitted(total(value, rows), rows.type),
  }),
  avg: aggregate({
    summary: 'The mean.',
    takes: [VALUE],
    returns: averageType,
    allowsOver: true,
    allowsDistinct: true,
    sql: ([value], rows) => {
      const { fold, type } = rows;
      if (type.name !== 'DECIMAL') return fold(sql`avg`, asTerm(value));
      return exactAverage(total(value, rows), fold(sql`count`, value.sql), type);
    },
  }),
  spread: aggregate({
    summary: 'The greatest value less the least.',
    takes: [parameter('value', NUMBER_OR_TIME)],
    returns: always(DOUBLE),
    allowsOver: true,
    sql: ([value], { fold }) => sql`${fold(sql`max`, asDouble(value))} - ${fold(sql`min`, asDouble(value))}`,
  }),
  stddev: deviation(sql`stddev_pop`, 'The standard deviation of the population.', {
    aliases: ['stddev_pop', 'std'],
    sql: ([value], rows) => sql`sqrt(${variance(value, rows)})`,
  }),
  var_pop: deviation(sql`var_pop`, 'The variance of the population.', {
    aliases: ['variance'],
    sql: ([value], rows) => variance(value, rows),
  }),
  stddev_samp: deviation(sql`stddev_samp`, 'The standard deviation of a sample.', { isExtension: true }),
  var_samp: deviation(sql`var_samp`, 'The variance of a sample.', { isExtension: true }),
  corr: aggregate({
    summary: "Pearson's correlation of two values, over the rows that have both.",
    isExtension: true,
    takes: [parameter('x', NUMBER), parameter('y', NUMBER)],
    returns: always(DOUBLE),
    allowsOver: true,
    sql: ([x, y], { fold }) => sql`nullif(${fold(sql`corr`, sql`${asDouble(x)}, ${asDouble(y)}`)}, 'NaN')`,
  }),
  hyperloglog: aggregate({
    summary: 'The number of different values. It is exact here, where TDengine estimates it.',
    takes: [parameter('value', ANY)],
    returns: always(BIGINT),
    countsRows: true,
    whenEmpty: 0n,
    sql: ([value], { fold }) => fold(sql`count`, sql`DISTINCT ${value.sql}`),
  }),
  group_concat: aggregate({
    summary: 'The texts of all the rows in time order, with the last argument between them.',
    isExtension: true,
    takes: [parameter('text', TEXT), many(parameter('more', TEXT))],
    returns: (args) => {
      if (args[args.length - 1].kind === 'constant') return varchar(types.MAX_VALUE_BYTES);
      throw new SqlError('argumentType', "GROUP_CONCAT's last argument is the separator, in quotes");
    },
    sql: (args, { fold, timeOrder }) => {
      const [separator] = args.slice(-1);
      const parts = args.slice(0, -1).map((arg) => arg.sql);
      const text = join(parts, sql` || `);
      const order = join([...timeOrder('oldest first'), text]);
      return fold(sql`string_agg`, sql`${text}, ${separator.sql} ORDER BY ${order}`);
    },
  }),
  leastsquares: aggregate({
    summary: 'The best straight line through the values, as text, where x begins at `start` and grows by `step`.',
    takes: [VALUE, fixed('start', NUMBER), fixed('step', NUMBER)],
    returns: always(varchar(126)),
    followsRowOrder: true,
    sql: ([value, start, step, rowPlace], { fold, group }) => {
      const soFar = group.splitBy([], rowPlace ? [rowPlace.sql] : [], SO_FAR);
      const place = group.precomputed(sql`count(${value.sql}) ${soFar}`);
      const point = sql`${asDouble(value)}, ${asDouble(start)} + ${asDouble(step)} * (${place} - 1)`;
      const [slope, intercept] = [fold(sql`regr_slope`, point), fold(sql`regr_intercept`, point)];
      // "slop" is TDengine's spelling, which applications parse.
      return sql`'{slop:' || ${coefficient(slope)} || ', intercept:' || ${coefficient(intercept)} || '}'`;
    },
  }),
};
