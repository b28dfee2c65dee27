import { floorDivide } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';

// Times that a file gives as a count: of seconds or their parts since 1970, or of a spreadsheet's days.

const NANOSECONDS_PER = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n, excel: 86_400n * 10n ** 9n } as const;
export type EpochUnit = keyof typeof NANOSECONDS_PER;
export const EPOCH_UNITS = Object.keys(NANOSECONDS_PER) as EpochUnit[];

/** A spreadsheet's day 0 is 30 December 1899. */
const SPREADSHEET_DAYS_BEFORE_1970 = 25_569n;

/** The instant that a count means. `number` is plain decimal digits. Undefined if it is finer than a nanosecond. */
export function nanosecondsOfCount(number: string, unit: EpochUnit, zone: Zone): bigint | undefined {
  const [whole, fraction = ''] = number.split('.');
  const scaled = BigInt(whole + fraction) * NANOSECONDS_PER[unit];
  const divisor = 10n ** BigInt(fraction.length);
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
