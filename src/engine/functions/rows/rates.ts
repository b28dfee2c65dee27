import { SqlError } from '../../../core/errors.js';
import { TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { DOUBLE } from '../../../core/types.js';
import type { Constant } from '../../../sql/plan/expr.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { ALL_ROWS, aggregate } from '../definition.js';
import { always, fixed, INTEGER, NUMBER, optional, parameter, timeUnit, typeClass } from '../parameters.js';
import { areaBetween, curveOf, type Point, towards } from './curves.js';
import { asDouble } from './numbers.js';

const TIME = typeClass('the timestamp column', (type) => type.name === 'TIMESTAMP');

export const RATES = {
  twa: aggregate({
    summary:
      'The mean weighted by time, along straight lines between the values. Under INTERVAL they reach to the edges.',
    takes: [parameter('value', NUMBER)],
    returns: always(DOUBLE),
    needs: 'order',
    sql: ([operand], rows) => {
      const { fold, interval } = rows;
      const own = { time: rows.time, value: asDouble(operand) };
      const among = interval ? rows.timeline : rows.group;
      const { isPoint, previous, next } = curveOf(operand, own.value, rows, among);
      // A row adds the stretch from each neighbour to itself, so that a stretch inside the window is counted twice.
      const stretches = (interval ? [previous(), next()] : [previous()]).map((other) => {
        if (interval === undefined) return { weight: sql`1`, end: other };
        const edge = sql`greatest(least(${other.time}, ${interval.end} - 1), ${interval.start})`;
        const end = towards(own, other, sql`if(${other.time} IS NULL, NULL, ${edge})`);
        return { weight: sql`if(${other.time} >= ${interval.start} AND ${other.time} < ${interval.end}, 0.5, 1)`, end };
      });
      const total = (measure: (end: Point) => Sql): Sql => {
        const terms = stretches.map(({ weight, end }) => sql`coalesce(${weight}::DOUBLE * ${measure(end)}, 0)`);
        return fold(sql`sum`, rows.refusingRepeats(join(terms, sql` + `), among, isPoint), isPoint);
      };
      const [area, length] = [
        total((end) => areaBetween(own, end)),
        total((end) => sql`abs(${end.time} - ${own.time})`),
      ];
      return sql`coalesce(${area} / nullif(${length}, 0), ${fold(sql`first`, own.value, isPoint)})`;
    },
  }),
  irate: aggregate({
    summary: 'The growth per second between the last two values. After a drop, the last value is the growth.',
    takes: [parameter('value', NUMBER)],
    returns: always(DOUBLE),
    needs: 'order',
    whenEmpty: 0,
    sql: ([operand], rows) => {
      const value = asDouble(operand);
      const { isPoint } = curveOf(operand, value, rows, rows.group);
      const ofLast = (part: Sql): Sql => {
        const checked = rows.refusingRepeats(rows.time, rows.group, isPoint);
        return rows.fold(sql`arg_max`, sql`${part}, ${checked}, 2`, isPoint);
      };
      const [values, times] = [ofLast(value), ofLast(rows.time)];
      const growth = sql`if(${values}[1] >= ${values}[2], ${values}[1] - ${values}[2], ${values}[1])`;
      return sql`coalesce(${growth} / ((${times}[1] - ${times}[2]) / ${TICKS_PER_SECOND[rows.precision]}), 0)`;
    },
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
    sql: ([, unit], { fold, time, timeline, interval, precision }) => {
      let [start, end] = [time, time];
      if (interval) {
        const whole = timeline.inOrder(ALL_ROWS);
        const [first, last] = [sql`min`, sql`max`].map((name) => timeline.precomputed(sql`${name}(${time}) ${whole}`));
        start = sql`greatest(${first}, ${interval.start})`;
        end = sql`least(${last}, ${interval.end})`;
      }
      // A row on the window's last tick ends it there.
      const latest = interval
        ? sql`if(${fold(sql`bool_or`, sql`${time} = ${interval.end} - 1`)}, ${fold(sql`max`, time)}, ${fold(sql`max`, end)})`
        : fold(sql`max`, end);
      const ticks = unit ? timeUnit(unit.constant as Constant, precision) : 1n;
      return sql`coalesce((${latest} - ${fold(sql`min`, start)}) / ${ticks}, 0)`;
    },
  }),
};
