import { SqlError } from '../../../core/errors.js';
import { BIGINT, DOUBLE, isFloating, isNumeric } from '../../../core/types.js';
import type { Constant, Expr } from '../../../sql/plan/expr.js';
import { SO_FAR, type Sql, sql } from '../../duckdb/sql.js';
import { lowBits } from '../conversion/numbers.js';
import {
  type InterpFunction,
  type Operand,
  type Row,
  type RowsContext,
  type SeriesFunction,
  type SeriesValue,
  series,
} from '../definition.js';
import {
  ANY,
  fixed,
  INTEGER,
  NUMBER,
  numberWithin,
  oneOf,
  optional,
  parameter,
  sameAsFirst,
  TEXT,
  timeUnit,
  typeClass,
} from '../parameters.js';
import { allOf, isKnown } from './conditions.js';
import { curveOf } from './curves.js';
import { asDouble, asTerm, constantNumber, fitted, sumOf, sumType } from './numbers.js';
import { NEIGHBOUR_PARAMETERS, neighbourType, neighbourValue } from './rankings.js';

const VALUE = parameter('value', NUMBER);
const MEASURE = typeClass(
  'a number, a BOOL or a timestamp',
  (type) => isNumeric(type) || ['BOOL', 'TIMESTAMP'].includes(type.name),
);
const NUMBER_OR_BOOL = typeClass('a number or a BOOL', (type) => isNumeric(type) || type.name === 'BOOL');
const MAX_AVERAGED_ROWS = 1000;

const STATE_TESTS: Readonly<Record<string, Sql>> = {
  lt: sql`<`,
  le: sql`<=`,
  gt: sql`>`,
  ge: sql`>=`,
  eq: sql`=`,
  ne: sql`<>`,
};
const STATE_PARAMETERS = [VALUE, fixed('test', TEXT), fixed('bound', NUMBER)];

/** `measure` is an aggregate of the rows so far in a run of those that pass the test. A NULL does not end a run. */
function overRun(
  [value, test, bound]: readonly Operand[],
  rows: RowsContext,
  measure: (passes: Sql, over: Sql) => Sql,
): SeriesValue {
  const { timeline } = rows;
  const comparator = STATE_TESTS[String(test.constant?.value).toLowerCase()];
  const passes = sql`(${asTerm(value)} ${comparator} ${bound.sql})`;
  const run = timeline.precomputed(sql`count(*) FILTER (WHERE NOT ${passes}) ${timeline.inOrder(SO_FAR)}`);
  const length = timeline.precomputed(measure(passes, timeline.splitBy([run], [], SO_FAR)));
  return {
    value: sql`CASE ${passes} WHEN true THEN ${length} WHEN false THEN -1 END`,
    keeps: rows.refusingRepeats(sql`true`, timeline),
  };
}

function checkState([, test, bound]: readonly Expr[]): void {
  if (bound.type.name === 'NULL') throw new SqlError('argumentType', 'the bound must be a number, not NULL');
  oneOf(test, 'test', Object.keys(STATE_TESTS));
}

function difference(operand: Operand, mode: number, rows: RowsContext): SeriesValue {
  const { timeline, time, type } = rows;
  const hidesFalls = mode === 1 || mode === 3;
  const dropsNulls = mode === 2 || mode === 3;

  const isWhole = type.name === 'BIGINT';
  const mayOverflow = isWhole && operand.type.length === BIGINT.length;
  const wholeType = mayOverflow ? sql`HUGEINT` : sql`BIGINT`;
  const own = isWhole ? sql`${operand.sql}::${wholeType}` : asDouble(operand);
  const previous = curveOf(operand, own, rows, timeline).previous().value;
  const change = sql`(${own} - ${previous})`;
  const shown = mayOverflow ? lowBits(change, BIGINT) : change;
  const value = hidesFalls ? sql`if(${change} >= 0, ${shown}, NULL)` : shown;

  const isCounted = rows.isFirstOfTime();
  const countedTime = sql`if(${isCounted ?? sql`true`}, ${time}, NULL)`;
  const isAfterFirst = timeline.precomputed(sql`lag(${countedTime} IGNORE NULLS) ${timeline.inOrder()} IS NOT NULL`);
  const keeps = allOf(isCounted, dropsNulls ? sql`${value} IS NOT NULL` : isAfterFirst);
  return { value, keeps: rows.refusingRepeats(keeps, timeline, isCounted) };
}

function neighbour(name: Sql, summary: string): Row<SeriesFunction> {
  return series({
    summary,
    isExtension: true,
    takes: NEIGHBOUR_PARAMETERS,
    returns: neighbourType,
    needs: 'order',
    repeatable: true,
    sql: (args, rows) => ({
      value: rows.timeline.precomputed(neighbourValue(name, args, rows.timeline.inOrder(), rows)),
    }),
  });
}

const interp: Row<InterpFunction> = {
  kind: 'interp',
  summary:
    'The value at each point of RANGE and EVERY, found as FILL says. With `skip_nulls` 1, NULLs are not neighbours.',
  takes: [parameter('value', NUMBER_OR_BOOL), optional(fixed('skip_nulls', INTEGER))],
  returns: ([value, skipsNulls]) => {
    if (skipsNulls) oneOf(skipsNulls, 'skip_nulls', ['0', '1']);
    return value.type;
  },
  skipsNulls: ([, option]) => option?.kind === 'constant' && option.value === 1n,
  needs: 'order',
  repeatable: true,
};

export const SERIES = {
  diff: series({
    summary: 'The change since the previous value. `mode` 1 makes a fall NULL, 2 drops NULL results, and 3 does both.',
    takes: [parameter('value', MEASURE), optional(fixed('mode', INTEGER))],
    returns: ([value, mode]) => {
      if (mode) oneOf(mode, 'mode', ['0', '1', '2', '3']);
      return isFloating(value.type) || value.type.name === 'DECIMAL' ? DOUBLE : BIGINT;
    },
    needs: 'order',
    repeatable: true,
    sql: ([value, mode], rows) => difference(value, mode ? constantNumber(mode) : 0, rows),
  }),
  derivative: series({
    summary: 'The change since the previous value for each `period` of time. With `skip_falls` 1, falls give no row.',
    takes: [VALUE, fixed('period', INTEGER), fixed('skip_falls', INTEGER)],
    returns: ([, period, skipsFalls]) => {
      const { value, duration } = period as Constant;
      if (value === null || Number(value) <= 0 || duration?.unit === 'n' || duration?.unit === 'y') {
        throw new SqlError('argumentRange', 'period must be a fixed length of at least one tick, such as 1s');
      }
      oneOf(skipsFalls, 'skip_falls', ['0', '1']);
      return DOUBLE;
    },
    needs: 'order',
    repeatable: true,
    sql: ([operand, period, skipsFalls], rows) => {
      const { isPoint, previous } = curveOf(operand, asDouble(operand), rows, rows.timeline);
      const before = previous();
      const value = sql`((${asDouble(operand)} - ${before.value}) * ${period.sql} / (${rows.time} - ${before.time}))`;
      const isShown = constantNumber(skipsFalls) === 1 ? sql`${value} >= 0` : sql`${value} IS NOT NULL`;
      const keeps = allOf(isPoint, isShown);
      return { value: sql`if(${keeps}, ${value}, NULL)`, keeps: rows.refusingRepeats(keeps, rows.timeline, isPoint) };
    },
  }),
  csum: series({
    summary: 'The sum of the values so far. A NULL gives no row.',
    takes: [VALUE],
    returns: sumType,
    needs: 'order',
    repeatable: true,
    sql: ([value], { timeline, type, refusingRepeats }) => {
      const sum = sumOf(value, (term) => timeline.precomputed(sql`sum(${term}) ${timeline.inOrder(SO_FAR)}`));
      return {
        value: sql`if(${isKnown(value)}, ${fitted(sum, type)}, NULL)`,
        keeps: refusingRepeats(isKnown(value), timeline),
      };
    },
  }),
  mavg: series({
    summary: `The mean of the last \`count\` values, at most ${MAX_AVERAGED_ROWS}, from the row that has so many.`,
    takes: [VALUE, fixed('count', INTEGER)],
    returns: ([, count]) => {
      numberWithin(count, 'count', 1, MAX_AVERAGED_ROWS);
      return DOUBLE;
    },
    needs: 'order',
    sql: ([value, count], { timeline, refusingRepeats }) => {
      const recent = timeline.splitBy([isKnown(value)], [], sql`ROWS ${constantNumber(count) - 1} PRECEDING`);
      const isFull = timeline.precomputed(sql`count(${value.sql}) ${recent} = ${count.sql}`);
      return {
        value: timeline.precomputed(sql`avg(${asDouble(value)}) ${recent}`),
        keeps: refusingRepeats(isFull, timeline),
      };
    },
  }),
  statecount: series({
    summary:
      "How many values in a row have passed a test against `bound`: 'LT', 'LE', 'GT', 'GE', 'EQ' or 'NE'. -1 for one that fails.",
    takes: STATE_PARAMETERS,
    returns: (args) => {
      checkState(args);
      return BIGINT;
    },
    needs: 'order',
    sql: (args, rows) => overRun(args, rows, (passes, over) => sql`count(*) FILTER (WHERE ${passes}) ${over}`),
  }),
  stateduration: series({
    summary: 'As STATECOUNT, but the time since the first of those values, in ticks or in whole units such as `1s`.',
    takes: [...STATE_PARAMETERS, optional(fixed('unit', INTEGER))],
    returns: (args, { precision }) => {
      checkState(args);
      const [, , , unit] = args;
      if (unit) timeUnit(unit as Constant, precision);
      return BIGINT;
    },
    needs: 'order',
    sql: (args, rows) => {
      const [, , , unit] = args;
      const ticks = unit ? timeUnit(unit.constant as Constant, rows.precision) : 1n;
      return overRun(args, rows, (passes, over) => {
        const since = sql`first_value(if(${passes}, ${rows.time}, NULL) IGNORE NULLS) ${over}`;
        return sql`abs(${rows.time} - ${since}) // ${ticks}`;
      });
    },
  }),
  interp,
  lag: neighbour(sql`lag`, 'The value so many rows earlier, or `default` where there is no such row.'),
  lead: neighbour(sql`lead`, 'The value so many rows later, or `default` where there is no such row.'),
  fill_forward: series({
    summary: 'The value, or in place of a NULL the last value before it.',
    isExtension: true,
    takes: [parameter('value', ANY)],
    returns: sameAsFirst,
    needs: 'order',
    repeatable: true,
    sql: ([value], { timeline }) => ({
      value: timeline.precomputed(sql`last_value(${value.sql} IGNORE NULLS) ${timeline.inOrder(SO_FAR)}`),
    }),
  }),
};
