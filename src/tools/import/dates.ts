import { daysSinceEpoch } from '../../core/time/parse.js';
import { SECONDS_PER_DAY, TICKS_PER_SECOND } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { narrowed } from './full-width.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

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

export const isClock = (text: string): boolean => CLOCK_ALONE.test(narrowed(text));

/** Undefined unless the text is a date, with or without a time, in at least one order. */
export function writtenTimeOf(text: string): WrittenTime | undefined {
  const spelled = narrowed(text)
    .replace(WEEKDAY, '')
    .replace(COMPACT, (_, year, month, day, ...clock) => {
      return `${year}-${month}-${day}${clock[0] === undefined ? '' : ` ${clock.slice(0, 3).join(':')}`}`;
    });
  const parts = DATE_AND_CLOCK.exec(spelled);
  const days = parts === null ? undefined : daysOf(parts[1]);
  if (parts === null || days === undefined || (days.dmy ?? days.mdy ?? days.ymd) === undefined) return undefined;

  const [, , hours = '0', minutes = '0', seconds = '0', fraction = '', amOrPm, utc, sign, ...shift] = parts;
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(seconds)];
  const isEndOfDay = hour === 24 && minute + second + Number(fraction) === 0;
  const lastHour = amOrPm === undefined ? 23 : 12;
  if ((hour > lastHour && !isEndOfDay) || minute > 59 || second > 60) return undefined;
  const startOfHalfDay = amOrPm?.toLowerCase() === 'p' ? 12 : 0;
  const hourOfDay = amOrPm === undefined ? hour : startOfHalfDay + (hour % 12);

  const [shiftHours, shiftMinutes] = [Number(shift[0] ?? 0), Number(shift[1] ?? 0)];
  if (shiftHours > 14 || shiftMinutes > 59) return undefined;
  const secondsEast = (sign === '-' ? -1 : 1) * (shiftHours * 3600 + shiftMinutes * 60);
  const offset = (utc ?? sign) === undefined ? undefined : secondsEast;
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
  const month = MONTHS.findIndex((fullName) => fullName.startsWith(name.toLowerCase())) + 1;
  return inAnyOrder(dayOf(year, String(month), day));
}

const inAnyOrder = (day: number | undefined): WrittenTime['days'] => ({ dmy: day, mdy: day, ymd: day });

function dayOf(year: string, month: string, day: string): number | undefined {
  if (year.length !== 2 && year.length !== 4) return undefined;
  const century = Number(year) < FIRST_SHORT_YEAR ? 2000 : 1900;
  const fullYear = year.length === 4 ? Number(year) : century + Number(year);
  return daysSinceEpoch(fullYear, Number(month), Number(day));
}

export function nanosecondsOf(time: WrittenTime, day: number, zone: Zone): bigint {
  const local = day * SECONDS_PER_DAY + time.secondOfDay;
  const seconds = time.offset === undefined ? zone.instantOf(local) : local - time.offset;
  return BigInt(seconds) * TICKS_PER_SECOND.ns + BigInt(time.fraction.padEnd(9, '0'));
}
