import { TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { Zone } from '../../../core/time/zone.js';
import type { Interval } from '../../../sql/plan/plan.js';
import type { Environment } from '../../../sql/plan/signature.js';
import { MAX_EXACT_TICKS, type WindowGrid } from '../compute/window-grid.js';

/** A shorter step would number the windows of nanoseconds beyond what a double holds. */
const MAX_WINDOWS_PER_SECOND = 100_000n;
const MAX_MONTHS = 12_000n;

export interface Grids {
  readonly starts: WindowGrid;
  /** Window `n` ends where this grid's window `n` starts. */
  readonly ends: WindowGrid;
  /** How many windows a row lies in, at most. */
  readonly overlap: number;
}

/** Undefined for the rare kinds of INTERVAL that are left to DuckDB. */
export function gridsOf(
  { length, step, offset, isLocal }: Interval,
  { zone, precision }: Environment,
): Grids | undefined {
  const perSecond = TICKS_PER_SECOND[precision];
  const isShifting = isLocal && zone.fixedOffset === undefined;
  // A thread finds the zone by its name.
  if (isShifting && Zone.named(zone.name) !== zone) return undefined;
  const clock = { zone: isShifting ? zone.name : undefined, precision };

  let origin: bigint;
  if ('kind' in offset) {
    if (offset.kind !== 'constant' || offset.value === null || isShifting || step.months > 0n) return undefined;
    origin = offset.value as bigint;
  } else {
    origin = offset.ticks - BigInt((isLocal && zone.fixedOffset) || 0) * perSecond;
  }
  const offsetMonths = 'kind' in offset ? 0n : offset.months;

  if (step.months > 0n) {
    if (length.months !== step.months || length.ticks !== step.ticks || step.months + offsetMonths > MAX_MONTHS)
      return undefined;
    const grid = (shift: bigint): WindowGrid => ({
      ...clock,
      step: 0n,
      offset: origin,
      months: { step: Number(step.months), offset: Number(offsetMonths + shift) },
    });
    return { starts: grid(0n), ends: grid(step.months), overlap: 1 };
  }
  const isExact = step.ticks * MAX_WINDOWS_PER_SECOND >= perSecond && length.ticks < MAX_EXACT_TICKS;
  if (length.months > 0n || offsetMonths > 0n || !isExact || length.ticks < step.ticks) return undefined;
  return {
    starts: { ...clock, step: step.ticks, offset: origin },
    ends: { ...clock, step: step.ticks, offset: origin + length.ticks },
    overlap: Math.ceil(Number(length.ticks) / Number(step.ticks)),
  };
}
