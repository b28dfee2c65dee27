import { ticksOf } from '../../core/time/duration.js';
import { parseTimestamp, startOfToday, TIMESTAMP_FORMS } from '../../core/time/parse.js';
import { now, type Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import type { Literal } from './literal.js';
import { parseInteger } from './numbers.js';
import { badValue } from './refusal.js';

/** What the timestamps of one statement are read against, in one database. */
export class Clock {
  #now: bigint | undefined;

  constructor(
    readonly precision: Precision,
    readonly zone: Zone,
  ) {}

  /** NOW is one instant throughout a statement. */
  get now(): bigint {
    this.#now ??= now(this.precision);
    return this.#now;
  }
}

export function timestampOf({ text, shift }: Literal, clock: Clock): bigint {
  const start = instantOf(text, clock);
  if (start === undefined) {
    throw badValue(
      `a timestamp is a whole number of ${clock.precision} since 1970, or a date such as ${TIMESTAMP_FORMS}`,
    );
  }
  const distance = shift === undefined ? 0n : ticksOf(shift, clock.precision);
  if (distance === undefined) throw badValue('months and years vary in length: use days (d) or weeks (w)');
  return checkedTicks(start + distance, clock.precision);
}

export function checkedTicks(ticks: bigint, precision: Precision): bigint {
  if (BigInt.asIntN(64, ticks) === ticks) return ticks;
  throw badValue(`it lies beyond what 64 bits of ${precision} can hold`);
}

function instantOf(text: string, clock: Clock): bigint | undefined {
  const word = text.toLowerCase();
  if (word === 'now' || word === 'now()') return clock.now;
  if (word === 'today' || word === 'today()') return startOfToday(clock.precision, clock.zone);
  return parseInteger(word.trimStart()) ?? parseTimestamp(text, clock.precision, clock.zone);
}
