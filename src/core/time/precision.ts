/** A timestamp is a 64-bit count of ticks since 1970, and its database's precision is the length of a tick. */
export type Precision = 'ms' | 'us' | 'ns';

export const TICKS_PER_SECOND: Readonly<Record<Precision, bigint>> = {
  ms: 1_000n,
  us: 1_000_000n,
  ns: 1_000_000_000n,
};

export const FRACTION_DIGITS: Readonly<Record<Precision, number>> = { ms: 3, us: 6, ns: 9 };

export const SECONDS_PER_DAY = 86_400;

export function ticksPerDay(precision: Precision): bigint {
  return BigInt(SECONDS_PER_DAY) * TICKS_PER_SECOND[precision];
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor < 0n ? quotient - 1n : quotient;
}

export function convertPrecision(ticks: bigint, from: Precision, to: Precision): bigint {
  return (ticks * TICKS_PER_SECOND[to]) / TICKS_PER_SECOND[from];
}

/** The wall clock, with the monotonic clock supplying the digits below a millisecond. */
export function now(precision: Precision): bigint {
  const withinMillisecond = BigInt(Math.floor((performance.now() % 1) * 1e6));
  const nanoseconds = BigInt(Date.now()) * 1_000_000n + withinMillisecond;
  return convertPrecision(nanoseconds, 'ns', precision);
}

export const earlier = (a: bigint, b: bigint | undefined): bigint => (b !== undefined && b < a ? b : a);
export const later = (a: bigint, b: bigint | undefined): bigint => (b !== undefined && b > a ? b : a);
