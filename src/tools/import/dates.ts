import { daysSinceEpoch } from '../../core/time/parse.js';
import { floorDivide, SECONDS_PER_DAY } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const NANOSECONDS_PER = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n, excel: 86_400n * 10n ** 9n } as const;
export type EpochUnit = keyof typeof NANOSECONDS_PER;
export const EPOCH_UNITS = Object.keys(NANOSECONDS_PER) as EpochUnit[];

/** A date and a time as they were written. */
export interface WrittenTime {
  /** The day since 1970 in each order: undefined where the order gives no date, and all equal where it is plain. */
  readonly days: Readonly<Record<DateOrder, number | undefined>>;
  readonly secondOfDay: number;
  /** The digits after the point. */
  readonly fraction: string;
  /** In seconds east, if the text has one. */
  readonly offset: number | undefined;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const CLOCK = /(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*(?:([ap])\.?m\.?)?/.source;
const OFFSET = /(z|utc|gmt)?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?/.source;
const DATE_AND_CLOCK = new RegExp(`^(.{6,32}?)(?:(?:t|,?\\s+(?:at )?|_)${CLOCK}\\s*${OFFSET})?$`, 'i');
const CLOCK_ALONE = new RegExp(`^${CLOCK}\\s*${OFFSET}$`, 'i');
/** The basic format of ISO 8601. Eight or fourteen digits alone could be a count, and are a date only if valid. */
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)(\d\d)(?=$|[.,Z+-]))?(?!\d)/;
const NUMERIC_DATE = /^(\d{1,4})([-/.年]) ?(\d{1,2})(?:\2|月) ?(\d{1,4})[.日]?$/;
const DAY_THEN_MONTH = /^(\d{1,2})(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)$/i;
const MONTH_THEN_DAY = /^([a-z]{3,9})\.?[- ](\d{1,2})(?:st|nd|rd|th)?,?[- ](\d{4})$/i;
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const FIRST_SHORT_YEAR = 69;

export const isClock = (text: string): boolean => CLOCK_ALONE.test(text);

/** Undefined unless the text is a date, with or without a time, in at least one order. */
export function writtenTimeOf(text: string): WrittenTime | undefined {
  const spelled = text.replace(WEEKDAY, '').replace(COMPACT, (_, year, month, day, ...clock) => {
    return `${year}-${month}-${day}${clock[0] === undefined ? '' : ` ${clock.slice(0, 3).join(':')}`}`;
  });
  const parts = DATE_AND_CLOCK.exec(spelled);
  const days = parts === null ? undefined : daysOf(parts[1]);
  if (parts === null || days === undefined || (days.dmy ?? days.mdy ?? days.ymd) === undefined) return undefined;

  const [, , hours = '0', minutes = '0', seconds = '0', fraction = '', half, utc, sign, ...shift] = parts;
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(seconds)];
  const isMidnightAfter = hour === 24 && minute + second + Number(fraction) === 0;
  if ((hour > (half === undefined ? 23 : 12) && !isMidnightAfter) || minute > 59 || second > 60) return undefined;
  const hourOfDay = half === undefined ? hour : (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const [shiftHours, shiftMinutes] = [Number(shift[0] ?? 0), Number(shift[1] ?? 0)];
  if (shiftHours > 14 || shiftMinutes > 59) return undefined;
  const offset = (utc ?? sign) === undefined ? undefined : (sign === '-' ? -60 : 60) * (shiftHours * 60 + shiftMinutes);
  return { days, secondOfDay: hourOfDay * 3600 + minute * 60 + second, fraction, offset };
}

/** Rows mostly share their day with the row before. */
let lastDate: { readonly text: string; readonly days: WrittenTime['days'] | undefined } | undefined;

function daysOf(text: string): WrittenTime['days'] | undefined {
  if (lastDate?.text !== text) lastDate = { text, days: numericDays(text) ?? namedDays(text) };
  return lastDate.days;
}

function numericDays(text: string): WrittenTime['days'] | undefined {
  const [, first, separator, second, third] = NUMERIC_DATE.exec(text) ?? [];
  if (first === undefined) return undefined;
  if (first.length === 4) return inAnyOrder(third.length <= 2 ? dayOf(first, second, third) : undefined);
  return {
    dmy: dayOf(third, second, first),
    // No country puts points in a date that starts with the month, or with a short year.
    mdy: separator === '.' ? undefined : dayOf(third, first, second),
    ymd: separator === '.' || third.length > 2 ? undefined : dayOf(first, second, third),
  };
}

function namedDays(text: string): WrittenTime['days'] | undefined {
  const [dayFirst, monthFirst] = [DAY_THEN_MONTH.exec(text), MONTH_THEN_DAY.exec(text)];
  const [day, name, year] = dayFirst?.slice(1) ?? [monthFirst?.[2], monthFirst?.[1], monthFirst?.[3]];
  if (day === undefined || name === undefined || year === undefined) return undefined;
  return inAnyOrder(dayOf(year, String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1), day));
}

const inAnyOrder = (day: number | undefined): WrittenTime['days'] => ({ dmy: day, mdy: day, ymd: day });

function dayOf(year: string, month: string, day: string): number | undefined {
  if (year.length !== 2 && year.length !== 4) return undefined;
  const century = year.length === 4 ? 0 : Number(year) < FIRST_SHORT_YEAR ? 2000 : 1900;
  return daysSinceEpoch(century + Number(year), Number(month), Number(day));
}

export function nanosecondsOf(time: WrittenTime, day: number, zone: Zone): bigint {
  const local = day * SECONDS_PER_DAY + time.secondOfDay;
  const seconds = time.offset === undefined ? zone.instantOf(local) : local - time.offset;
  return BigInt(seconds) * NANOSECONDS_PER.s + BigInt(time.fraction.padEnd(9, '0'));
}

/** A spreadsheet's day 0 is 30 December 1899. */
const SPREADSHEET_DAYS_BEFORE_1970 = 25_569n;

/** The instant that a count means. `number` is plain decimal digits. Undefined if it is finer than a nanosecond. */
export function nanosecondsOfCount(number: string, unit: EpochUnit, zone: Zone): bigint | undefined {
  const [whole, fraction = ''] = number.split('.');
  const [scaled, divisor] = [BigInt(whole + fraction) * NANOSECONDS_PER[unit], 10n ** BigInt(fraction.length)];
  if (unit !== 'excel') return scaled % divisor === 0n ? scaled / divisor : undefined;
  // A fraction of a day is a wall-clock time, and is never exact: a spreadsheet shows it to the millisecond at best.
  const local = scaled / divisor - SPREADSHEET_DAYS_BEFORE_1970 * NANOSECONDS_PER.excel;
  const step = fraction.length >= 9 ? NANOSECONDS_PER.ms : NANOSECONDS_PER.s;
  const rounded = floorDivide(local + step / 2n, step) * step;
  const seconds = floorDivide(rounded, NANOSECONDS_PER.s);
  return rounded + (BigInt(zone.instantOf(Number(seconds))) - seconds) * NANOSECONDS_PER.s;
}

/** The one unit in which all counts of that range fall between 1990 and 2100. */
export function epochUnitOf(least: number, greatest: number): EpochUnit | undefined {
  const [start, end] = [Date.UTC(1990, 0) * 1e6, Date.UTC(2100, 0) * 1e6];
  const fits = (scale: number): boolean => least * scale >= start && greatest * scale <= end;
  return EPOCH_UNITS.find((unit) => unit !== 'excel' && fits(Number(NANOSECONDS_PER[unit])));
}
