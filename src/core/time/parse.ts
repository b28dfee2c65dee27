import { FRACTION_DIGITS, floorDivide, now, type Precision, SECONDS_PER_DAY, TICKS_PER_SECOND } from './precision.js';
import type { Zone } from './zone.js';

const DATE = /(?<year>\d{4})[-/](?<month>\d{1,2})[-/](?<day>\d{1,2})/;
const CLOCK = /(?<hour>\d{1,2}):(?<minute>\d{1,2})(?::(?<second>\d{1,2})(?:\.(?<fraction>\d*))?)?/;
const OFFSET = /(?<utc>Z)|(?<sign>[+-])(?<offsetHours>\d{1,2}?)(?::?(?<offsetMinutes>\d{2}))?/;
const TIMESTAMP = new RegExp(`^\\s*${DATE.source}(?:(?:T| +)${CLOCK.source} *(?:${OFFSET.source})?)?\\s*$`, 'i');

export const TIMESTAMP_FORMS = "'2024-05-01 13:45:00.250', '2024-05-01T13:45:00+02:00' or '2024-05-01'";

/** Reads a date with an optional time and offset, dropping digits finer than the precision. */
export function parseTimestamp(text: string, precision: Precision, zone: Zone): bigint | undefined {
  const parts = TIMESTAMP.exec(text)?.groups;
  if (parts === undefined) return undefined;

  const days = daysSinceEpoch(Number(parts.year), Number(parts.month), Number(parts.day));
  const [hour, minute, second] = [parts.hour, parts.minute, parts.second].map((part) => Number(part ?? 0));
  const [offsetHours, offsetMinutes] = [Number(parts.offsetHours ?? 0), Number(parts.offsetMinutes ?? 0)];
  // Second 60 is a leap second, and runs into the next minute.
  if (days === undefined || hour > 23 || minute > 59 || second > 60) return undefined;
  if (offsetHours > 14 || offsetMinutes > 59) return undefined;

  const local = days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
  const offset = (parts.sign === '-' ? -1 : 1) * (offsetHours * 3600 + offsetMinutes * 60);
  const seconds = parts.utc || parts.sign ? local - offset : zone.instantOf(local);
  const digits = FRACTION_DIGITS[precision];
  const fraction = (parts.fraction ?? '').slice(0, digits).padEnd(digits, '0');
  return BigInt(seconds) * TICKS_PER_SECOND[precision] + BigInt(fraction);
}

/** Undefined for a date that the calendar lacks, such as 30 February. */
export function daysSinceEpoch(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / (SECONDS_PER_DAY * 1000) : undefined;
}

/** The value of `TODAY()`. */
export function startOfToday(precision: Precision, zone: Zone): bigint {
  const seconds = Number(floorDivide(now(precision), TICKS_PER_SECOND[precision]));
  const localDay = Math.floor((seconds + zone.offsetAt(seconds)) / SECONDS_PER_DAY);
  return BigInt(zone.instantOf(localDay * SECONDS_PER_DAY)) * TICKS_PER_SECOND[precision];
}
