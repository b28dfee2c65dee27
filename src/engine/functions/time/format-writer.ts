import { floorDivide, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import type { Clock } from '../clock.js';
import { DAY_NAMES, type Field, type FormatToken, formatTokens, MONTH_NAMES } from './format-tokens.js';

interface Moment {
  /** The wall clock, in the date's UTC fields. */
  readonly local: Date;
  readonly nanoseconds: number;
  readonly minutesEast: number;
}

const MILLISECONDS_PER_DAY = 86_400_000;
const LONGEST_NAME = 9;

const padded = (value: number, width: number): string => String(value).padStart(width, '0');
const halfDay = ({ local }: Moment): string => (local.getUTCHours() < 12 ? 'AM' : 'PM');
const dottedHalfDay = (moment: Moment): string => `${halfDay(moment)[0]}.M.`;
const hourOfTwelve = ({ local }: Moment): string => padded(local.getUTCHours() % 12 || 12, 2);
const offsetHours = ({ minutesEast }: Moment): string =>
  (minutesEast < 0 ? '-' : '+') + padded(Math.floor(Math.abs(minutesEast) / 60), 2);

function dayOfYear({ local }: Moment): number {
  const newYear = new Date(local).setUTCMonth(0, 1);
  return (local.getTime() - newYear) / MILLISECONDS_PER_DAY + 1;
}

const WRITERS: Readonly<Record<Field, (moment: Moment) => string>> = {
  'A.M.': dottedHalfDay,
  'P.M.': dottedHalfDay,
  AM: halfDay,
  PM: halfDay,
  YYYY: ({ local }) => padded(local.getUTCFullYear(), 4),
  YYY: ({ local }) => padded(local.getUTCFullYear() % 1000, 3),
  YY: ({ local }) => padded(local.getUTCFullYear() % 100, 2),
  Y: ({ local }) => padded(local.getUTCFullYear() % 10, 1),
  MONTH: ({ local }) => MONTH_NAMES[local.getUTCMonth()].padEnd(LONGEST_NAME),
  MON: ({ local }) => MONTH_NAMES[local.getUTCMonth()].slice(0, 3),
  MM: ({ local }) => padded(local.getUTCMonth() + 1, 2),
  DAY: ({ local }) => DAY_NAMES[local.getUTCDay()].padEnd(LONGEST_NAME),
  DY: ({ local }) => DAY_NAMES[local.getUTCDay()].slice(0, 3),
  DDD: (moment) => padded(dayOfYear(moment), 3),
  DD: ({ local }) => padded(local.getUTCDate(), 2),
  D: ({ local }) => padded(local.getUTCDay() + 1, 1),
  HH24: ({ local }) => padded(local.getUTCHours(), 2),
  HH12: hourOfTwelve,
  HH: hourOfTwelve,
  MI: ({ local }) => padded(local.getUTCMinutes(), 2),
  SS: ({ local }) => padded(local.getUTCSeconds(), 2),
  MS: ({ nanoseconds }) => padded(Math.floor(nanoseconds / 1e6), 3),
  US: ({ nanoseconds }) => padded(Math.floor(nanoseconds / 1e3), 6),
  NS: ({ nanoseconds }) => padded(nanoseconds, 9),
  TZH: offsetHours,
  TZ: (moment) => `${offsetHours(moment)}:${padded(Math.abs(moment.minutesEast) % 60, 2)}`,
};

/** Gives NULL for a timestamp more than 270,000 years from now. */
export function formatWriter(format: string): (ticks: bigint, clock: Clock) => string | null {
  const writers = formatTokens(format).map(writerOf);
  return (ticks, clock) => {
    const moment = momentOf(ticks, clock);
    if (Number.isNaN(moment.local.getTime())) return null;
    return writers.reduce((written, write) => written + write(moment), '');
  };
}

function momentOf(ticks: bigint, { precision, zone }: Clock): Moment {
  const perSecond = TICKS_PER_SECOND[precision];
  const seconds = floorDivide(ticks, perSecond);
  const minutesEast = Math.trunc(zone.offsetAt(Number(seconds)) / 60);
  const local = new Date((Number(seconds) + minutesEast * 60) * 1000);
  return { local, minutesEast, nanoseconds: Number(ticks - seconds * perSecond) * (1e9 / Number(perSecond)) };
}

/** A name takes the case that its field is spelt in. */
function writerOf(token: FormatToken): (moment: Moment) => string {
  if (token.field === undefined) return () => token.character;
  const write = WRITERS[token.field];
  if (token.spelling === token.field) return (moment) => write(moment).toUpperCase();
  return token.spelling === token.field.toLowerCase() ? (moment) => write(moment).toLowerCase() : write;
}
