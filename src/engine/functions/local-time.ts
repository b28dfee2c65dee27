import type { FixedVector } from '../../core/batch.js';
import {
  floorDivide as floorDivideTicks,
  type Precision,
  TICKS_PER_SECOND,
  ticksPerDay,
} from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { BIGINT, INT } from '../../core/types.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { type Sql, sql } from '../duckdb/sql.js';
import { type Clock, clockId, clockOf } from './clock.js';

// Calendar arithmetic on BIGINT ticks. "Local" ticks count as if the wall clock were UTC.

const EPOCH = sql`DATE '1970-01-01'`;
/** 100,000 years each. Beyond them the answer is NULL, and their sum is still a date that DuckDB can hold. */
const MAX_DAYS = 36_500_000;
const MAX_MONTHS = 1_200_000;

/** Moves each timestamp by whole seconds. It works on the arrays, since every row of a daily INTERVAL comes here. */
function zoneShift(name: Sql, secondsToAdd: (zone: Zone, seconds: number) => number): HostFunction {
  return {
    name,
    takes: [BIGINT, INT],
    returns: BIGINT,
    compute({ rowCount, columns }) {
      const [{ values, validity }, clockIds] = columns as FixedVector[];
      const shifted = new BigInt64Array(rowCount);
      if (rowCount === 0) return { kind: 'fixed', values: shifted, validity };
      const { precision, zone } = clockOf(Number(clockIds.values[0]));
      const perSecond = TICKS_PER_SECOND[precision];
      for (let row = 0; row < rowCount; row++) {
        const ticks = values[row] as bigint;
        const seconds = Number(floorDivideTicks(ticks, perSecond));
        shifted[row] = ticks + BigInt(secondsToAdd(zone, seconds)) * perSecond;
      }
      return { kind: 'fixed', values: shifted, validity: validity?.slice() };
    },
  };
}

const TO_LOCAL = zoneShift(sql`tidegate_to_local`, (zone, seconds) => zone.offsetAt(seconds));
const FROM_LOCAL = zoneShift(sql`tidegate_from_local`, (zone, seconds) => zone.instantOf(seconds) - seconds);

export const LOCAL_TIME_HOST_FUNCTIONS: readonly HostFunction[] = [TO_LOCAL, FROM_LOCAL];

export function toLocal(ticks: Sql, clock: Clock): Sql {
  const { fixedOffset } = clock.zone;
  if (fixedOffset === undefined) return sql`${TO_LOCAL.name}(${ticks}, ${clockId(clock)})`;
  return plusSeconds(ticks, fixedOffset, clock.precision);
}

/** A repeated wall-clock time is its first occurrence; a skipped one moves forward. */
export function fromLocal(local: Sql, clock: Clock): Sql {
  const { fixedOffset } = clock.zone;
  if (fixedOffset === undefined) return sql`${FROM_LOCAL.name}(${local}, ${clockId(clock)})`;
  return plusSeconds(local, -fixedOffset, clock.precision);
}

function plusSeconds(ticks: Sql, seconds: number, precision: Precision): Sql {
  return seconds === 0 ? sql`(${ticks})` : sql`(${ticks} + ${BigInt(seconds) * TICKS_PER_SECOND[precision]})`;
}

/** Rounds down where DuckDB's `//` rounds towards zero. The divisor is positive. */
export function floorDivide(dividend: Sql, divisor: bigint): Sql {
  if (divisor === 1n) return sql`(${dividend})`;
  return sql`((${dividend}) // ${divisor} - ((${dividend}) % ${divisor} < 0)::BIGINT)`;
}

/** The day as a DuckDB DATE. */
export function dateOf(local: Sql, precision: Precision): Sql {
  const perDay = ticksPerDay(precision);
  const date = sql`(${EPOCH} + ${floorDivide(local, perDay)}::INTEGER)`;
  if (precision === 'ns') return date;
  const limit = BigInt(MAX_DAYS) * perDay;
  return sql`if(${local} BETWEEN ${-limit} AND ${limit}, ${date}, NULL)`;
}

/** Months since January 1970. */
export function monthOf(local: Sql, precision: Precision): Sql {
  return sql`datediff('month', ${EPOCH}, ${dateOf(local, precision)})`;
}

/** The local ticks at which a month of `monthOf` begins. */
export function startOfMonth(months: Sql, precision: Precision): Sql {
  return sql`TRY_CAST(${ticksBetween(EPOCH, monthsLater(EPOCH, months), precision)} AS BIGINT)`;
}

/** Keeps the time of day, and the day of the month unless the new month is too short for it. */
export function addMonths(local: Sql, months: Sql, precision: Precision): Sql {
  const date = dateOf(local, precision);
  return sql`TRY_CAST(${local} + ${ticksBetween(date, monthsLater(date, months), precision)} AS BIGINT)`;
}

function monthsLater(date: Sql, months: Sql): Sql {
  const bounded = sql`if(${months} BETWEEN ${-MAX_MONTHS} AND ${MAX_MONTHS}, ${months}, NULL)`;
  return sql`(${date} + to_months(${bounded}::INTEGER))::DATE`;
}

/** A HUGEINT, since nanoseconds outgrow a BIGINT in the year 2262. */
function ticksBetween(from: Sql, to: Sql, precision: Precision): Sql {
  return sql`(${to} - ${from})::HUGEINT * ${ticksPerDay(precision)}`;
}
