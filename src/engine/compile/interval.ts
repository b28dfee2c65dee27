import { LONGEST_MONTH_DAYS } from '../../core/time/duration.js';
import { ticksPerDay } from '../../core/time/precision.js';
import type { Interval } from '../../sql/plan/plan.js';
import { type Sql, sql } from '../duckdb/sql.js';
import { addMonths, floorDivide, fromLocal, monthOf, startOfMonth, toLocal } from '../functions/local-time.js';
import type { Compiler } from './compiler.js';
import { compileValue } from './expressions/values.js';

// The arithmetic of INTERVAL windows, each known by its number.

/** The number of the last window that starts at or before a time, which is known to be no earlier than `earliest`. */
export function lastWindowAt(time: Sql, interval: Interval, compiler: Compiler, earliest?: bigint): Sql {
  const { step } = interval;
  const offset = offsetOf(interval, compiler);
  const position = minus(onClock(time, interval, compiler), offset.ticks);
  if (step.months === 0n) {
    // Rounding down takes a second division, a third of the cost of a windowed scan. Times after the origin need none,
    // and a day's margin covers every zone.
    const day = ticksPerDay(compiler.environment.precision);
    const origin = 'ticks' in interval.offset ? interval.offset.ticks + day : undefined;
    const isAfterOrigin = earliest !== undefined && origin !== undefined && earliest >= origin;
    return isAfterOrigin ? sql`(${position} // ${step.ticks})` : floorDivide(position, step.ticks);
  }
  return floorDivide(minus(monthOf(position, compiler.environment.precision), offset.months), step.months);
}

/** The number of the first window that ends after a time. */
export function firstWindowAt(time: Sql, interval: Interval, compiler: Compiler): Sql {
  const { length, step } = interval;
  if (!overlaps(interval)) return lastWindowAt(time, interval, compiler);
  const { precision } = compiler.environment;
  const longest = length.ticks + length.months * LONGEST_MONTH_DAYS * ticksPerDay(precision);
  const position = minus(onClock(time, interval, compiler), offsetOf(interval, compiler).ticks);
  const earliest = sql`(${floorDivide(sql`${position} - ${longest}`, step.ticks)} + 1)`;
  if (length.months === 0n) return earliest;
  // Months differ in length, so the candidates are tried one by one.
  const number = compiler.newName();
  const candidates = sql`generate_series(${earliest}, ${lastWindowAt(time, interval, compiler)})`;
  const endsLater = sql`${windowEdge('end', number, interval, compiler)} > ${time}`;
  return sql`list_filter(${candidates}, lambda ${number}: ${endsLater})[1]`;
}

export function overlaps({ length, step }: Interval): boolean {
  return length.months !== step.months || length.ticks !== step.ticks;
}

export function windowEdge(edge: 'start' | 'end', number: Sql, interval: Interval, compiler: Compiler): Sql {
  const { length, step } = interval;
  const { precision } = compiler.environment;
  const offset = offsetOf(interval, compiler);
  let position: Sql;
  if (step.months > 0n) {
    const month = plus(sql`(${number} + ${edge === 'end' ? 1 : 0}) * ${step.months}`, offset.months);
    position = plus(startOfMonth(month, precision), offset.ticks);
  } else {
    const start = plus(sql`${number} * ${step.ticks}`, offset.ticks);
    const end =
      length.months > 0n ? addMonths(start, sql`${length.months}`, precision) : sql`(${start} + ${length.ticks})`;
    position = edge === 'start' ? start : end;
  }
  return interval.isLocal ? fromLocal(position, compiler.environment) : position;
}

function onClock(time: Sql, { isLocal }: Interval, { environment }: Compiler): Sql {
  return isLocal ? toLocal(time, environment) : time;
}

function offsetOf(interval: Interval, compiler: Compiler): { readonly months?: Sql; readonly ticks?: Sql } {
  const { offset, step } = interval;
  if (!('kind' in offset)) {
    const unlessZero = (count: bigint): Sql | undefined => (count === 0n ? undefined : sql`${count}`);
    return { months: unlessZero(offset.months), ticks: unlessZero(offset.ticks) };
  }
  const start = onClock(compileValue(offset, compiler), interval, compiler);
  if (step.months === 0n) return { ticks: start };
  const { precision } = compiler.environment;
  const months = monthOf(start, precision);
  return { months, ticks: sql`(${start} - ${startOfMonth(months, precision)})` };
}

const plus = (value: Sql, offset: Sql | undefined): Sql => (offset ? sql`(${value} + ${offset})` : sql`(${value})`);
const minus = (value: Sql, offset: Sql | undefined): Sql => (offset ? sql`(${value} - ${offset})` : value);
