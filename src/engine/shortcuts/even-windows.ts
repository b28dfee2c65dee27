import { floorDivide, TICKS_PER_SECOND } from '../../core/time/precision.js';
import type { Interval } from '../../sql/plan/plan.js';
import type { Environment } from '../../sql/plan/signature.js';

/** Windows of one length that neither overlap nor leave gaps. Number `n` starts at `offset + n * step` in UTC. */
export interface EvenWindows {
  readonly step: bigint;
  readonly offset: bigint;
}

export function evenWindows(
  { length, step, offset, isLocal }: Interval,
  { zone, precision }: Environment,
): EvenWindows | undefined {
  const zoneOffset = isLocal ? zone.fixedOffset : 0;
  if (length.months > 0n || length.ticks !== step.ticks || zoneOffset === undefined) return undefined;
  if ('kind' in offset) {
    return offset.kind === 'constant' && offset.value !== null
      ? { step: step.ticks, offset: offset.value as bigint }
      : undefined;
  }
  return { step: step.ticks, offset: offset.ticks - BigInt(zoneOffset) * TICKS_PER_SECOND[precision] };
}

export function windowNumberAt(time: bigint, { step, offset }: EvenWindows): bigint {
  return floorDivide(time - offset, step);
}

export function windowStartAt(time: bigint, windows: EvenWindows): bigint {
  return windows.offset + windowNumberAt(time, windows) * windows.step;
}
