/** Timestamps, both inclusive. */
export interface TimeSpan {
  readonly from: bigint;
  readonly to: bigint;
}

/**
 * Timestamps rounded to doubles, which are quick to compare. Rounding keeps their order but may make two equal, so
 * a rough span can rule a row out, and never in. It is empty when `from` is above `to`.
 */
export interface RoughSpan {
  readonly from: number;
  readonly to: number;
}

export const ALL_TIME: RoughSpan = { from: -Infinity, to: Infinity };
export const NO_TIME: RoughSpan = { from: Infinity, to: -Infinity };

/** The gap between neighbouring doubles at the ends of a 64-bit integer's range. */
export const MAX_ROUNDING = 1024;
const MAX_TIME = 2n ** 63n - 1n;

export function roughly({ from, to }: Partial<TimeSpan>): RoughSpan {
  return { from: from === undefined ? -Infinity : Number(from), to: to === undefined ? Infinity : Number(to) };
}

/** A span that has every timestamp which rounds into `span`. That must not be empty. */
export function surely(span: RoughSpan): TimeSpan {
  const slack = (time: number): bigint => BigInt(Number.isSafeInteger(time) ? 0 : MAX_ROUNDING);
  const [from, to] = [BigInt(span.from) - slack(span.from), BigInt(span.to) + slack(span.to)];
  return { from: from < -MAX_TIME ? -MAX_TIME - 1n : from, to: to > MAX_TIME ? MAX_TIME : to };
}

export function cover(a: RoughSpan, b: RoughSpan): RoughSpan {
  return { from: Math.min(a.from, b.from), to: Math.max(a.to, b.to) };
}

export function overlaps(a: RoughSpan, b: RoughSpan): boolean {
  return Math.max(a.from, b.from) <= Math.min(a.to, b.to);
}
