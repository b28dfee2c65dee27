import { SqlError } from '../../../core/errors.js';
import { TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { DOUBLE } from '../../../core/types.js';
import type { Constant } from '../../../sql/plan/expr.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { type AggregateContext, ALL_ROWS, aggregate, type Operand } from '../definition.js';
import { always, fixed, INTEGER, NUMBER, optional, parameter, timeUnit, typeClass } from '../parameters.js';
import { areaBetween, curveOf, type Point, towards } from './curves.js';
import { asDouble } from './numbers.js';

const TIME = typeClass('the timestamp column', (type) => type.name === 'TIMESTAMP');

/** The line from a row towards a neighbour, as far as it lies in the row's window. */
interface Stretch {
  readonly end: Point;
  /** The share of it that this row counts. */
  readonly weight: Sql;
}

function timeWeightedMean(operand: Operand, rows: AggregateContext): Sql {
  const { fold, interval } = rows;
  const own = { time: rows.time, value: asDouble(operand) };
  const among = interval ? rows.timeline : rows.group;
  const { isPoint, previous, next } = curveOf(operand, own.value, rows, among);
  const stretches = interval
    ? [previous(), next()].map((neighbour) => stretchWithin(interval, own, neighbour))
    : [{ end: previous(), weight: sql`1` }];
  const total = (measure: (end: Point) => Sql): Sql => {
    const terms = stretches.map(({ weight, end }) => sql`coalesce(${weight}::DOUBLE * ${measure(end)}, 0)`);
    return fold(sql`sum`, rows.refusingRepeats(join(terms, sql` + `), among, isPoint), isPoint);
  };
  const area = total((end) => areaBetween(own, end));
  const length = total((end) => sql`abs(${end.time} - ${own.time})`);
  const onlyValue = fold(sql`first`, own.value, isPoint);
  return sql`coalesce(${area} / nullif(${length}, 0), ${onlyValue})`;
}

/** A stretch between two rows of one window is seen from both, so each counts half of it. */
function stretchWithin(window: { readonly start: Sql; readonly end: Sql }, own: Point, neighbour: Point): Stretch {
  const clipped = sql`greatest(least(${neighbour.time}, ${window.end} - 1), ${window.start})`;
  const isInside = sql`${neighbour.time} >= ${window.start} AND ${neighbour.time} < ${window.end}`;
  return {
    end: towards(own, neighbour, sql`if(${neighbour.time} IS NULL, NULL, ${clipped})`),
    weight: sql`if(${isInside}, 0.5, 1)`,
  };
}

function lastRate(operand: Operand, rows: AggregateContext): Sql {
  const value = asDouble(operand);
  const { isPoint } = curveOf(operand, value, rows, rows.group);
  const checkedTime = rows.refusingRepeats(rows.time, rows.group, isPoint);
  const lastTwo = (part: Sql): readonly [last: Sql, previous: Sql] => {
    const newestFirst = rows.fold(sql`arg_max`, sql`${part}, ${checkedTime}, 2`, isPoint);
    return [sql`${newestFirst}[1]`, sql`${newestFirst}[2]`];
  };
  const [last, previous] = lastTwo(value);
  const [lastTime, previousTime] = lastTwo(rows.time);
  const growth = sql`if(${last} >= ${previous}, ${last} - ${previous}, ${last})`;
  const seconds = sql`((${lastTime} - ${previousTime}) / ${TICKS_PER_SECOND[rows.precision]})`;
  return sql`coalesce(${growth} / ${seconds}, 0)`;
}

function elapsedTicks({ fold, time, timeline, interval }: AggregateContext): Sql {
  const lastRowTime = fold(sql`max`, time);
  if (interval === undefined) return sql`(${lastRowTime} - ${fold(sql`min`, time)})`;

  // A window counts from edge to edge, but not before the first row of the timeline, nor after its last.
  const ofTimeline = (name: Sql): Sql => timeline.precomputed(sql`${name}(${time}) ${timeline.inOrder(ALL_ROWS)}`);
  const start = fold(sql`min`, sql`greatest(${ofTimeline(sql`min`)}, ${interval.start})`);
  const end = fold(sql`max`, sql`least(${ofTimeline(sql`max`)}, ${interval.end})`);
  // A row on the window's last tick ends it there.
  const hasRowOnLastTick = fold(sql`bool_or`, sql`${time} = ${interval.end} - 1`);
  return sql`(if(${hasRowOnLastTick}, ${lastRowTime}, ${end}) - ${start})`;
}

export const RATES = {
  twa: aggregate({
    summary:
      'The mean weighted by time, along straight lines between the values. Under INTERVAL they reach to the edges.',
    takes: [parameter('value', NUMBER)],
    returns: always(DOUBLE),
    needs: 'order',
    keepsNullAnswer: true,
    sql: ([value], rows) => timeWeightedMean(value, rows),
  }),
  irate: aggregate({
    summary: 'The growth per second between the last two values. After a drop, the last value is the growth.',
    takes: [parameter('value', NUMBER)],
    returns: always(DOUBLE),
    needs: 'order',
    whenEmpty: 0,
    sql: ([value], rows) => lastRate(value, rows),
  }),
  elapsed: aggregate({
    summary:
      'The time from the first row to the last, in ticks or in a unit such as `1s`. Under INTERVAL it reaches to the edges.',
    takes: [parameter('timestamp', TIME), optional(fixed('unit', INTEGER))],
    returns: ([time, unit], { precision }) => {
      if (time.kind !== 'column') throw new SqlError('argumentType', 'ELAPSED takes the timestamp column itself');
      if (unit) timeUnit(unit as Constant, precision);
      return DOUBLE;
    },
    needs: 'order',
    whenEmpty: 0,
    sql: ([, unit], rows) => {
      const ticksPerUnit = unit ? timeUnit(unit.constant as Constant, rows.precision) : 1n;
      return sql`coalesce(${elapsedTicks(rows)} / ${ticksPerUnit}, 0)`;
    },
  }),
};
