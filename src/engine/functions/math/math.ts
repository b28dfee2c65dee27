import { BIGINT, type DataType, DOUBLE, INTEGER_RANGES, isInteger, isUnsigned } from '../../../core/types.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { physicalType, type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../conversion/convert.js';
import { always, INTEGER, NUMBER, optional, parameter } from '../parameters.js';
import { type ScalarRow, scalar, strict } from '../scalar-row.js';
import { toDigits, toWhole } from './rounding.js';
import { seededRandom } from './seeded-random.js';

const X = parameter('x', NUMBER);
const DIGITS = parameter('digits', NUMBER);

const sameNumber = ([{ type }]: readonly Expr[]): DataType => (type.name === 'NULL' ? BIGINT : type);

/** A function from DOUBLEs to a DOUBLE. */
function real(summary: string, write: (...args: Sql[]) => Sql, takes = [X]): ScalarRow {
  return strict({
    summary,
    takes,
    returns: always(DOUBLE),
    sql: (args) => write(...args.map((arg) => sql`${arg.sql}::DOUBLE`)),
  });
}

// Outside a function's domain or range TDengine answers NULL, where DuckDB fails or answers an infinity.
const finite = (x: Sql): Sql => sql`if(isfinite(${x}), ${x}, NULL)`;
const withinOne = (x: Sql): Sql => sql`if(abs(${x}) <= 1, ${x}, NULL)`;
const logarithm = (x: Sql): Sql => sql`ln(if(${x} > 0, ${x}, NULL))`;

export const MATH_FUNCTIONS = {
  abs: strict({
    summary: 'The absolute value, in the type of `x`.',
    takes: [X],
    returns: sameNumber,
    sql([{ sql: x, type }]) {
      if (isUnsigned(type)) return x;
      // The least integer has no opposite in its type.
      return isInteger(type) ? sql`if(${x} = ${INTEGER_RANGES[type.name].min}, ${x}, abs(${x}))` : sql`abs(${x})`;
    },
  }),
  sign: strict({
    summary: '-1, 0 or 1, in the type of `x`.',
    takes: [X],
    returns: (args) => (args[0].type.name === 'DECIMAL' ? BIGINT : sameNumber(args)),
    sql: ([x], { type }) => sql`sign(${x.sql})::${physicalType(type)}`,
  }),
  ceil: strict({
    summary: 'Rounds up, in the type of `x`.',
    takes: [X],
    returns: sameNumber,
    sql: ([x]) => toWhole(x, 'up'),
  }),
  floor: strict({
    summary: 'Rounds down, in the type of `x`.',
    takes: [X],
    returns: sameNumber,
    sql: ([x]) => toWhole(x, 'down'),
  }),
  round: strict({
    summary: 'Rounds half away from zero to `digits` after the point, or before it if negative, in the type of `x`.',
    takes: [X, optional(DIGITS)],
    returns: sameNumber,
    sql: ([x, digits]) => (digits ? toDigits(x, digits, 'nearest') : toWhole(x, 'nearest')),
  }),
  truncate: strict({
    summary: 'Like ROUND, but towards zero.',
    aliases: ['trunc'],
    takes: [X, DIGITS],
    returns: sameNumber,
    sql: ([x, digits]) => toDigits(x, digits, 'towards zero'),
  }),
  mod: real('The remainder, with the sign of `x`; NULL if `divisor` is 0.', (x, y) => finite(sql`(${x} % ${y})`), [
    X,
    parameter('divisor', NUMBER),
  ]),
  sqrt: real('The square root; NULL below 0.', (x) => sql`sqrt(if(${x} >= 0, ${x}, NULL))`),
  pow: real('`x` to a power; NULL if that is no finite number.', (x, y) => finite(sql`pow(${x}, ${y})`), [
    X,
    parameter('exponent', NUMBER),
  ]),
  exp: real('e to the power of `x`.', (x) => finite(sql`exp(${x})`)),
  ln: real('The natural logarithm; NULL unless `x` is above 0.', logarithm),
  log: real(
    'The logarithm to `base`, which is e unless given.',
    (x, base) => (base ? sql`(${logarithm(x)} / nullif(${logarithm(base)}, 0))` : logarithm(x)),
    [X, optional(parameter('base', NUMBER))],
  ),
  sin: real('The sine of an angle in radians.', (x) => sql`sin(${finite(x)})`),
  cos: real('The cosine of an angle in radians.', (x) => sql`cos(${finite(x)})`),
  tan: real('The tangent of an angle in radians.', (x) => sql`tan(${finite(x)})`),
  asin: real('The arc sine in radians; NULL outside -1 to 1.', (x) => sql`asin(${withinOne(x)})`),
  acos: real('The arc cosine in radians; NULL outside -1 to 1.', (x) => sql`acos(${withinOne(x)})`),
  atan: real('The arc tangent in radians.', (x) => sql`atan(${x})`),
  degrees: real('Radians in degrees.', (x) => sql`(${x} * 180 / pi())`),
  radians: real('Degrees in radians.', (x) => sql`(${x} / 180 * pi())`),
  pi: scalar({ summary: 'π.', takes: [], returns: always(DOUBLE), fold: () => Math.PI }),
  rand: scalar({
    summary:
      'A random number from 0 to 1. A `seed` gives a fixed sequence, which starts again with each batch of rows.',
    takes: [optional(parameter('seed', INTEGER))],
    returns: always(DOUBLE),
    isVolatile: true,
    sql: ([seed], call) => (seed ? seededRandom(convert(seed, BIGINT, call)) : sql`random()`),
  }),
};
