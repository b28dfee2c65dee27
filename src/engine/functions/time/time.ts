import { monthsOf } from '../../../core/time/duration.js';
import { startOfToday } from '../../../core/time/parse.js';
import { ticksPerDay } from '../../../core/time/precision.js';
import { Zone } from '../../../core/time/zone.js';
import { BIGINT, isInteger, isText, TIMESTAMP, varchar } from '../../../core/types.js';
import type { Constant, Expr } from '../../../sql/plan/expr.js';
import type { Environment } from '../../../sql/plan/signature.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import type { Clock } from '../clock.js';
import { convert, readTimestamp } from '../conversion/convert.js';
import { lowBits } from '../conversion/numbers.js';
import type { CallContext, Operand } from '../definition.js';
import { dateOf, floorDivide, fromLocal, monthOf, startOfMonth, toLocal } from '../local-time.js';
import { always, fixed, INTEGER, oneOf, optional, parameter, timeUnit, typeClass, typed } from '../parameters.js';
import { scalar, strict } from '../scalar-row.js';
import { ISO_WEEK_MODE, WEEK_MODES, weekIn, weekOf } from './weeks.js';
import { describeZone, zoneArgument } from './zones.js';

const MOMENT = typeClass(
  'a timestamp, an integer or text',
  (type) => type.name === 'TIMESTAMP' || isInteger(type) || isText(type),
);
const TIME = parameter('time', MOMENT);
const FLAG_OR_ZONE = typeClass('0, 1 or a time zone', (type) => isInteger(type) || isText(type));

/** Leaves a month of room at both ends of a BIGINT, so that no offset or rounding overflows. */
const MAX_TICKS = 2n ** 63n - 2n ** 52n;

/** An integer counts ticks. A text that is no date is NULL. */
function ticksOf(time: Operand, call: CallContext): Sql {
  return isText(time.type) ? readTimestamp(time, call) : convert(time, TIMESTAMP, call);
}

function movableTicksOf(time: Operand, call: CallContext): Sql {
  const ticks = ticksOf(time, call);
  return sql`if(${ticks} BETWEEN ${-MAX_TICKS} AND ${MAX_TICKS}, ${ticks}, NULL)`;
}

function localDateOf(time: Operand, call: CallContext): Sql {
  return dateOf(toLocal(movableTicksOf(time, call), call), call.precision);
}

/** The months in 1n and 1y. */
function calendarUnit({ duration }: Constant): bigint | undefined {
  return duration?.count === 1n ? monthsOf(duration) : undefined;
}

function truncationClock(zone: Constant | undefined, environment: Environment): Clock {
  if (zone === undefined) return environment;
  const { precision } = environment;
  if (typeof zone.value === 'string') return { precision, zone: zoneArgument(zone.value) };
  return oneOf(zone, 'zone', ['0', '1']) === '1' ? environment : { precision, zone: Zone.UTC };
}

function truncated(ticks: Sql, unit: Constant, clock: Clock): Sql {
  const { precision } = clock;
  const months = calendarUnit(unit);
  if (months !== undefined) {
    const month = sql`(${floorDivide(monthOf(toLocal(ticks, clock), precision), months)} * ${months})`;
    return fromLocal(startOfMonth(month, precision), clock);
  }
  const step = timeUnit(unit, precision);
  if (step < ticksPerDay(precision)) return sql`(${floorDivide(ticks, step)} * ${step})`;
  return fromLocal(sql`(${floorDivide(toLocal(ticks, clock), step)} * ${step})`, clock);
}

function differenceUnit(unit: Expr | undefined, { precision }: Environment): bigint {
  return unit?.kind === 'constant' && unit.value !== null ? timeUnit(unit, precision) : 1n;
}

export const TIME_FUNCTIONS = {
  now: scalar({
    summary: 'The time at which the statement began.',
    takes: [],
    returns: always(TIMESTAMP),
    fold: (_, { now }) => now,
  }),
  today: scalar({
    summary: "The last midnight in the session's zone.",
    takes: [],
    returns: always(TIMESTAMP),
    fold: (_, { precision, zone, now }) => startOfToday(precision, zone, now),
  }),
  timezone: scalar({
    summary: "The session's zone, as in `Europe/Berlin (CET, +0100)`.",
    takes: [],
    returns: (_, environment) => varchar(describeZone(environment).length),
    fold: (_, environment) => describeZone(environment),
  }),
  timediff: scalar({
    summary: '`time` minus `earlier`, in ticks or in whole units: `1b`, `1u`, `1a`, `1s`, `1m`, `1h`, `1d` or `1w`.',
    takes: [TIME, parameter('earlier', MOMENT), optional(fixed('unit', INTEGER))],
    returns([, , unit], environment) {
      differenceUnit(unit, environment);
      return BIGINT;
    },
    sql([time, earlier, unit], call) {
      const difference = sql`(${ticksOf(time, call)}::HUGEINT - ${ticksOf(earlier, call)})`;
      return lowBits(sql`(${difference} // ${differenceUnit(unit?.constant, call)})`, BIGINT);
    },
  }),
  timetruncate: scalar({
    summary:
      "The start of the time's unit, one of TIMEDIFF's or `1n` or `1y`. Weeks start on Thursday. Days and longer units are those of the session's zone, of UTC if `zone` is 0, or of a named zone.",
    takes: [
      parameter('time', typed(MOMENT)),
      fixed('unit', typed(INTEGER)),
      optional(fixed('zone', typed(FLAG_OR_ZONE))),
    ],
    keepsTimeline: true,
    returns([, unit, zone], environment) {
      if (calendarUnit(unit as Constant) === undefined) timeUnit(unit as Constant, environment.precision);
      truncationClock(zone as Constant | undefined, environment);
      return TIMESTAMP;
    },
    sql: ([time, unit, zone], call) =>
      truncated(movableTicksOf(time, call), unit.constant as Constant, truncationClock(zone?.constant, call)),
  }),
  date: strict({
    summary: 'The local date, as in `2024-05-01`.',
    isExtension: true,
    takes: [TIME],
    returns: always(varchar(10)),
    sql: ([time], call) => sql`${localDateOf(time, call)}::VARCHAR`,
  }),
  week: scalar({
    summary:
      'The week of the year. Weeks start on Monday in the odd modes, else on Sunday. Week 1 is the first full one in modes 0, 2, 5 and 7, else the first with four days. Days before it are week 0 in modes 0, 1, 4 and 5. `mode` is 0 unless given.',
    takes: [TIME, optional(parameter('mode', INTEGER))],
    returns([, mode]) {
      if (mode?.kind === 'constant' && mode.value !== null) oneOf(mode, 'mode', WEEK_MODES);
      return BIGINT;
    },
    sql: ([time, mode], call) => weekIn(localDateOf(time, call), mode),
  }),
  weekofyear: strict({
    summary: 'The ISO 8601 week: WEEK in mode 3.',
    takes: [TIME],
    returns: always(BIGINT),
    sql: ([time], call) => weekOf(localDateOf(time, call), ISO_WEEK_MODE),
  }),
  weekday: strict({
    summary: 'From 0 for Monday to 6 for Sunday.',
    takes: [TIME],
    returns: always(BIGINT),
    sql: ([time], call) => sql`(isodow(${localDateOf(time, call)}) - 1)`,
  }),
  dayofweek: strict({
    summary: 'From 1 for Sunday to 7 for Saturday.',
    takes: [TIME],
    returns: always(BIGINT),
    sql: ([time], call) => sql`(dayofweek(${localDateOf(time, call)}) + 1)`,
  }),
};
