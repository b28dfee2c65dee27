import { FRACTION_DIGITS, floorDivide, now, type Precision, SECONDS_PER_DAY, TICKS_PER_SECOND } from './precision.js';
import { MAX_OFFSET_HOURS, type Zone } from './zone.js';

const DATE = /(?<year>\d{4})[-/](?<month>\d{1,2})[-/](?<day>\d{1,2})/;
const CLOCK = /(?<hour>\d{1,2}):(?<minute>\d{1,2})(?::(?<second>\d{1,2})(?:\.(?<fraction>\d*))?)?/;
const OFFSET = /(?<utc>Z)|(?<sign>[+-])(?<offsetHours>\d{1,2}?)(?::?(?<offsetMinutes>\d{2}))?/;
const TIMESTAMP = new RegExp(`^\\s*${DATE.source}(?:(?:T| +)${CLOCK.source} *(?:${OFFSET.source})?)?\\s*$`, 'i');
/** The pattern takes quadratic time on a long run of blanks. */
const MAX_LENGTH = 256;

export const TIMESTAMP_FORMS = "'2024-05-01 13:45:00.250', '2024-05-01T13:45:00+02:00' or '2024-05-01'";

/** Reads a date with an optional time and offset, dropping digits finer than the precision. */
export function parseTimestamp(text: string, precision: Precision, zone: Zone): bigint | undefined {
  const parts = text.length <= MAX_LENGTH ? TIMESTAMP.exec(text)?.groups : undefined;
  if (parts === undefined) return undefined;

  const days = daysSinceEpoch(Number(parts.year), Number(parts.month), Number(parts.day));
  const [hour, minute, second] = [parts.hour, parts.minute, parts.second].map((part) => Number(part ?? 0));
  const [offsetHours, offsetMinutes] = [Number(parts.offsetHours ?? 0), Number(parts.offsetMinutes ?? 0)];
  // Second 60 is a leap second, and runs into the next minute.
  if (days === undefined || hour > 23 || minute > 59 || second > 60) return undefined;
  if (offsetHours > MAX_OFFSET_HOURS || offsetMinutes > 59) return undefined;

  const local = days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
  const offset = (parts.sign === '-' ? -1 : 1) * (offsetHours * 3600 + offsetMinutes * 60);
  const seconds = parts.utc || parts.sign ? local - offset : zone.instantOf(local);
  const digits = FRACTION_DIGITS[precision];
  const fraction = (parts.fraction ?? '').slice(0, digits).padEnd(digits, '0');
  return BigInt(seconds) * TICKS_PER_SECOND[precision] + BigInt(fraction);
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
/** From 1 January of the year 1. */
const DAYS_BEFORE_1970 = 719_162;

/** Undefined for a date that the calendar lacks, such as 30 February. */
export function daysSinceEpoch(year: number, month: number, day: number): number | undefined {
  if (!(month >= 1 && month <= 12 && day >= 1)) return undefined;
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  const monthLength = DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leapDay : 0);
  if (day > monthLength) return undefined;
  const years = year - 1;
  const daysBeforeYear = years * 365 + Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return daysBeforeYear - DAYS_BEFORE_1970 + DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leapDay : 0) + day - 1;
}

/** The value of `TODAY()`: the last local midnight. */
export function startOfToday(precision: Precision, zone: Zone, moment = now(precision)): bigint {
  const seconds = Number(floorDivide(moment, TICKS_PER_SECOND[precision]));
  const localDay = Math.floor((seconds + zone.offsetAt(seconds)) / SECONDS_PER_DAY);
  return BigInt(zone.instantOf(localDay * SECONDS_PER_DAY)) * TICKS_PER_SECOND[precision];
}
