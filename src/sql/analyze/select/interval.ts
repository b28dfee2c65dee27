import { SqlError } from '../../../core/errors.js';
import { LONGEST_MONTH_DAYS, monthsOf, SHORTEST_MONTH_DAYS, ticksOf } from '../../../core/time/duration.js';
import { type Precision, TICKS_PER_SECOND, ticksPerDay } from '../../../core/time/precision.js';
import type { TimeWindow, WindowLength } from '../../parse/query-tree.js';
import type { Interval, Length, TimeRange } from '../../plan/plan.js';
import type { Environment } from '../../plan/signature.js';

const NO_LENGTH: Length = { months: 0n, ticks: 0n };
const LOCAL_UNITS = ['d', 'w', 'n', 'y'];
/** TDengine's bound on how many windows hold one row. */
const MAX_OVERLAP = 100n;
/** Windows of months and years are counted from 1900. */
const MONTHS_FROM_1900 = 70n * 12n;
/** 10,000 years of the longest months. */
const MAX_DAYS = 10_000n * 12n * LONGEST_MONTH_DAYS;
/** Leaves room to add a length to any timestamp of the precision's usual range. */
const MAX_TICKS = 1n << 62n;

export function intervalOf(
  window: TimeWindow & { kind: 'interval' },
  range: TimeRange,
  environment: Environment,
): Interval {
  const { precision, zone } = environment;
  const day = ticksPerDay(precision);
  const length = lengthOf(window.length, precision);
  const longest = length.ticks + length.months * LONGEST_MONTH_DAYS * day;
  if (longest === 0n) {
    throw new SqlError('intervalTooSmall', `an interval is at least one tick: 1${precision}`, window.length.span.start);
  }
  if (longest > MAX_DAYS * day || longest > MAX_TICKS) {
    const message = 'the interval is longer than timestamps can count';
    throw new SqlError('intervalTooSmall', message, window.length.span.start);
  }
  const step = window.sliding ? stepOf(window.sliding, length, precision) : length;

  const { value } = window.length;
  const hasLocalUnit = typeof value !== 'bigint' && LOCAL_UNITS.includes(value.unit);
  // Steps of less than a day would fall into the hour that a change of offset skips or repeats.
  const isLocal = hasLocalUnit && (length.months > 0n || step.ticks % day === 0n);
  if (window.offset === 'auto' && range.from) return { length, step, offset: range.from, isLocal };

  const offset = typeof window.offset === 'object' ? offsetOf(window.offset, length, precision) : NO_LENGTH;
  if (step.months > 0n) {
    return { length, step, offset: { ...offset, months: offset.months - MONTHS_FROM_1900 }, isLocal };
  }
  if (isLocal || !hasLocalUnit) return { length, step, offset, isLocal };
  // Such windows are counted in UTC, from the midnight of the zone's present offset.
  const secondsEast = zone.offsetAt(Number(environment.now / TICKS_PER_SECOND[precision]));
  const ticks = offset.ticks - BigInt(secondsEast) * TICKS_PER_SECOND[precision];
  return { length, step, offset: { ...offset, ticks }, isLocal };
}

function lengthOf({ value }: WindowLength, precision: Precision): Length {
  if (typeof value === 'bigint') return { months: 0n, ticks: value };
  return { months: monthsOf(value) ?? 0n, ticks: ticksOf(value, precision) ?? 0n };
}

/** The ticks of a length that may not be in months. Undefined if it is, or if no timestamp can count so far. */
export function fixedTicks(written: WindowLength, precision: Precision): bigint | undefined {
  const { months, ticks } = lengthOf(written, precision);
  return months === 0n && ticks <= MAX_TICKS ? ticks : undefined;
}

function stepOf(sliding: WindowLength, length: Length, precision: Precision): Length {
  const { start } = sliding.span;
  const step = lengthOf(sliding, precision);
  if (step.months > 0n) {
    throw new SqlError('invalidSlidingUnit', 'SLIDING takes a fixed length, not months or years', start);
  }
  const ticks = shortestTicks(length, precision);
  if (step.ticks > ticks) throw new SqlError('slidingTooLarge', 'SLIDING cannot be longer than INTERVAL', start);
  if (step.ticks < TICKS_PER_SECOND[precision] / 1000n || ticks / step.ticks > MAX_OVERLAP) {
    throw new SqlError('slidingTooSmall', `SLIDING is at least a millisecond, and 1/${MAX_OVERLAP} of INTERVAL`, start);
  }
  return step;
}

function offsetOf(written: WindowLength, length: Length, precision: Precision): Length {
  const offset = lengthOf(written, precision);
  const room = shortestTicks(length, precision);
  const fitsEveryMonth = length.months > 0n && offset.months === 0n && offset.ticks <= room;
  if (shortestTicks(offset, precision) >= room && !fitsEveryMonth) {
    throw new SqlError('offsetTooLarge', 'the offset must be shorter than the interval', written.span.start);
  }
  if (offset.months > 0n && length.months === 0n) {
    const message = 'an offset in months needs an interval in months or years';
    throw new SqlError('invalidOffsetUnit', message, written.span.start);
  }
  return offset;
}

function shortestTicks({ months, ticks }: Length, precision: Precision): bigint {
  return ticks + months * SHORTEST_MONTH_DAYS * ticksPerDay(precision);
}
