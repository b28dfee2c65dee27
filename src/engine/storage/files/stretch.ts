import { floorDivide, type Precision, ticksPerDay } from '../../../core/time/precision.js';

/**
 * Time is cut into stretches of this many days from 1970, and no segment spans two. Within one, a time is an offset
 * from its start, which a double holds exactly even in nanoseconds. Part of the stored format.
 */
const STRETCH_DAYS = 10n;

export interface Stretch {
  readonly number: number;
  readonly start: bigint;
  /** The start as cells hold it. */
  readonly startNumber: number;
  readonly startRest: number;
}

/** Timestamps, both inclusive. An absent bound does not restrict. */
export interface TimeRange {
  readonly from?: bigint;
  readonly to?: bigint;
}

export function stretchTicks(precision: Precision): bigint {
  return STRETCH_DAYS * ticksPerDay(precision);
}

export function stretchNumbered(number: number, precision: Precision): Stretch {
  const start = BigInt(number) * stretchTicks(precision);
  const startNumber = Number(start);
  return { number, start, startNumber, startRest: Number(start - BigInt(startNumber)) };
}

export function stretchAt(time: bigint, precision: Precision): Stretch {
  return stretchNumbered(Number(floorDivide(time, stretchTicks(precision))), precision);
}

/** A range as offsets in a stretch. Those far outside it are rounded, which changes no comparison with one inside. */
export function offsetsIn({ start }: Stretch, { from, to }: TimeRange): { from: number; to: number } {
  return {
    from: from === undefined ? -Infinity : Number(from - start),
    to: to === undefined ? Infinity : Number(to - start),
  };
}
