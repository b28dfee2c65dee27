import { floorDivide, type Precision, SECONDS_PER_DAY, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { Zone } from '../../../core/time/zone.js';
import { CellsBuilder } from '../../cells/builder.js';
import { bigintAt, type Cells, cellsOf } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';
import { Declined } from './declined.js';

/** Where the windows of an INTERVAL start: number `n` at `offset + n * step`, in ticks or in calendar months. */
export interface WindowGrid {
  /** Of ticks; or with `months`, unused. */
  readonly step: bigint;
  readonly offset: bigint;
  readonly months?: { readonly step: number; readonly offset: number };
  /** The zone on whose wall clock all this is counted, unless its offset is in `offset` already. */
  readonly zone?: string;
  readonly precision: Precision;
}

/** Times this near to a window's start are exact in a double, and so is their division by the step. */
export const MAX_EXACT_TICKS = 2 ** 52;

/** A window, and the times around its start whose windows follow from it by division. */
interface Anchor {
  readonly number: number;
  readonly start: bigint;
  /** From the start, the second exclusive. */
  readonly from: number;
  readonly to: number;
}

/** For each time, the last window that starts at or before it. */
export function windowNumbers(times: Cells, grid: WindowGrid): Cells {
  const { numbers, rests } = times;
  const results = newNumbers(numbers.length);
  const step = grid.months ? Infinity : Number(grid.step);
  for (let row = 0; row < numbers.length; ) {
    const time = bigintAt(times, row);
    const { number, start: exactStart, from, to } = anchorAt(time, grid);
    const start = Number(exactStart);
    const startRest = Number(exactStart - BigInt(start));
    results[row] = number + Math.floor(Number(time - exactStart) / step);
    for (row++; row < numbers.length; row++) {
      const since = numbers[row] - start + ((rests ? rests[row] : 0) - startRest);
      if (since < from || since >= to) break;
      results[row] = number + Math.floor(since / step);
    }
  }
  return cellsOf(results);
}

export function windowStarts({ numbers }: Cells, grid: WindowGrid): Cells {
  const starts = new CellsBuilder(newNumbers(numbers.length));
  const [step, offset] = [Number(grid.step), Number(grid.offset)];
  const isEven = !grid.months && !grid.zone && Math.abs(offset) < MAX_EXACT_TICKS;
  const known = new Map<number, bigint>();
  for (let row = 0; row < numbers.length; row++) {
    const number = numbers[row];
    if (Number.isNaN(number) || (isEven && Math.abs(number * step) < MAX_EXACT_TICKS)) {
      starts.addNumber(number * step + offset);
      continue;
    }
    const start = known.get(number) ?? windowStart(number, grid);
    known.set(number, start);
    starts.addBigint(start);
  }
  return starts.cells();
}

export function windowNumberAt(time: bigint, grid: WindowGrid): number {
  return anchorAt(time, grid).number;
}

export function windowStart(number: number, grid: WindowGrid): bigint {
  const local = startOnClock(number, grid);
  const zone = zoneOf(grid);
  if (zone === undefined) return local;
  const perSecond = TICKS_PER_SECOND[grid.precision];
  const seconds = Number(floorDivide(local, perSecond));
  return local + BigInt(zone.instantOf(seconds) - seconds) * perSecond;
}

function zoneOf({ zone }: WindowGrid): Zone | undefined {
  return zone === undefined ? undefined : Zone.named(zone);
}

function anchorAt(time: bigint, grid: WindowGrid): Anchor {
  const perSecond = TICKS_PER_SECOND[grid.precision];
  const zone = zoneOf(grid);
  const seconds = Number(floorDivide(time, perSecond));
  const shift = BigInt(zone?.offsetAt(seconds) ?? 0) * perSecond;
  const number = numberOnClock(time + shift, grid);
  const start = startOnClock(number, grid) - shift;
  let [from, to] = [-MAX_EXACT_TICKS, MAX_EXACT_TICKS];
  if (grid.months) [from, to] = [0, Math.min(to, Number(startOnClock(number + 1, grid) - shift - start))];
  if (zone) {
    const [first, end] = secondsOfOffset(zone, seconds).map((edge) => Number(BigInt(edge) * perSecond - start));
    [from, to] = [Math.max(from, first), Math.min(to, end)];
  }
  return { number, start, from, to };
}

/** Some seconds around an instant in which the zone's offset stays the same. It changes at most once a day. */
function secondsOfOffset(zone: Zone, seconds: number): [first: number, end: number] {
  const day = Math.floor(seconds / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const offset = zone.offsetAt(seconds);
  return [
    zone.offsetAt(day) === offset ? day : seconds,
    zone.offsetAt(day + SECONDS_PER_DAY - 1) === offset ? day + SECONDS_PER_DAY : seconds + 1,
  ];
}

function numberOnClock(local: bigint, { step, offset, months, precision }: WindowGrid): number {
  if (months === undefined) return Number(floorDivide(local - offset, step));
  const date = new Date(1000 * Number(floorDivide(local - offset, TICKS_PER_SECOND[precision])));
  return finite(Math.floor(((date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth() - months.offset) / months.step));
}

function startOnClock(number: number, { step, offset, months, precision }: WindowGrid): bigint {
  if (months === undefined) return offset + BigInt(number) * step;
  const milliseconds = finite(Date.UTC(1970, number * months.step + months.offset));
  return offset + BigInt(milliseconds / 1000) * TICKS_PER_SECOND[precision];
}

/** A date reaches only some 270,000 years. */
function finite(number: number): number {
  if (Number.isNaN(number)) throw new Declined();
  return number;
}
