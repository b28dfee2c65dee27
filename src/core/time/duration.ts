import { type Precision, TICKS_PER_SECOND } from './precision.js';

const NANOSECONDS = {
  b: 1n,
  u: 1_000n,
  a: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
  d: 86_400_000_000_000n,
  w: 604_800_000_000_000n,
} as const;

export const SHORTEST_MONTH_DAYS = 28n;
export const LONGEST_MONTH_DAYS = 31n;

export type FixedUnit = keyof typeof NANOSECONDS;
/** `n` is a month and `y` a year. */
export type DurationUnit = FixedUnit | 'n' | 'y';

/** A literal such as `10s`. */
export interface Duration {
  readonly count: bigint;
  readonly unit: DurationUnit;
}

export function parseDuration(text: string): Duration | undefined {
  const match = /^(\d+)([buasmhdwny])$/i.exec(text);
  return match ? { count: BigInt(match[1]), unit: match[2].toLowerCase() as DurationUnit } : undefined;
}

/** The length in calendar months, or undefined for a unit of fixed length. */
export function monthsOf({ count, unit }: Duration): bigint | undefined {
  if (unit === 'n') return count;
  return unit === 'y' ? count * 12n : undefined;
}

/** The length in whole ticks, or undefined for months and years, whose length varies. */
export function ticksOf({ count, unit }: Duration, precision: Precision): bigint | undefined {
  if (unit === 'n' || unit === 'y') return undefined;
  return (count * NANOSECONDS[unit] * TICKS_PER_SECOND[precision]) / NANOSECONDS.s;
}
