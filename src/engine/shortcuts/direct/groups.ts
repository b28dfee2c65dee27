import { isNull, type Vector } from '../../../core/batch.js';
import { type EvenWindows, windowNumberAt, windowStartAt } from '../even-windows.js';
import { Declined } from '../reads.js';
import type { Facts } from './facts.js';
import { NO_ROW } from './frame.js';
import { type Compare, compareValues, sortedRows } from './order.js';
import { distinct, placesOf } from './subtable-ids.js';

/** Every partition has a slot for every window between the first and the last, with rows or not. */
const MAX_SLOTS = 1_000_000;
const MAX_STEP = 2n ** 52n;

/** Groups are in the order of their subtable, if that is a key, and then of time. */
export interface Groups {
  readonly count: number;
  /** By fact: its group, or NO_ROW. */
  readonly groupOf: Int32Array;
  /** By group: one of its facts, which in a window of neighbouring rows is the first. */
  readonly firstFact: Int32Array;
  /** By group, in a window of neighbouring rows. */
  readonly lastFact?: Int32Array;
  /** By group: the number of its window. */
  readonly numbers: Float64Array;
}

/** One group for each partition and window. Without windows, all time is one. */
export function groupsOfWindows(facts: Facts, isBySubtable: boolean, windows: EvenWindows | undefined): Groups {
  const { count, times, origin } = facts;
  if (windows && windows.step > MAX_STEP) throw new Declined();
  const step = windows ? Number(windows.step) : Infinity;
  const lead = windows ? Number(origin - windowStartAt(origin, windows)) : 0;
  const windowAt = (time: number): number => (windows ? Math.floor((time + lead) / step) : 0);

  let [earliest, latest] = [Infinity, -Infinity];
  for (const time of times) {
    if (time < earliest) earliest = time;
    if (time > latest) latest = time;
  }
  const first = windowAt(earliest);
  const width = count > 0 ? windowAt(latest) - first + 1 : 0;
  const { partitionOf, partitionCount } = partitionsOf(facts, isBySubtable);
  if (width * partitionCount > MAX_SLOTS) throw new Declined();

  const groupOf = new Int32Array(count);
  const slots = new Int32Array(width * partitionCount).fill(NO_ROW);
  for (let fact = 0; fact < count; fact++) {
    groupOf[fact] = partitionOf[fact] * width + windowAt(times[fact]) - first;
    slots[groupOf[fact]] = fact;
  }
  const firstFact = slots.filter((fact) => fact !== NO_ROW);
  const numbers = new Float64Array(firstFact.length);
  const firstNumber = windows ? Number(windowNumberAt(origin, windows)) + first : 0;
  for (let slot = 0, group = 0; slot < slots.length; slot++) {
    if (slots[slot] === NO_ROW) continue;
    numbers[group] = firstNumber + (slot % width);
    slots[slot] = group++;
  }
  for (let fact = 0; fact < count; fact++) groupOf[fact] = slots[groupOf[fact]];
  return { count: firstFact.length, groupOf, firstFact, numbers };
}

export function groupsOfSessions(facts: Facts, isBySubtable: boolean, gap: number): Groups {
  return groupsOfNeighbours(facts, isBySubtable, (before, row) => facts.times[row] - facts.times[before] > gap);
}

export function groupsOfStates(facts: Facts, isBySubtable: boolean, states: Vector): Groups {
  const compare = compareValues(states);
  return groupsOfNeighbours(facts, isBySubtable, (before, row) => compare(before, row) !== 0, states);
}

/** A row in which `required` is NULL is in no window, and ends none. */
function groupsOfNeighbours(
  facts: Facts,
  isBySubtable: boolean,
  opensWindow: (before: number, row: number) => boolean,
  required?: Vector,
): Groups {
  const { times, subtableIds } = facts;
  const byTime: Compare = (a, b) => times[a] - times[b];
  const bySubtable: Compare = (a, b) => subtableIds[a] - subtableIds[b];
  const groupOf = new Int32Array(facts.count).fill(NO_ROW);
  const [firsts, lasts]: number[][] = [[], []];
  let before = NO_ROW;
  for (const row of sortedRows(facts.count, isBySubtable ? [bySubtable, byTime] : [byTime, bySubtable])) {
    if (isNull(required?.validity, row)) continue;
    if (before === NO_ROW || (isBySubtable && bySubtable(before, row) !== 0) || opensWindow(before, row))
      firsts.push(row);
    groupOf[row] = firsts.length - 1;
    lasts[firsts.length - 1] = row;
    before = row;
  }
  const numbers = Float64Array.from(firsts.keys());
  return {
    count: firsts.length,
    groupOf,
    firstFact: Int32Array.from(firsts),
    lastFact: Int32Array.from(lasts),
    numbers,
  };
}

function partitionsOf(
  { count, subtableIds }: Facts,
  isBySubtable: boolean,
): { partitionOf: Int32Array; partitionCount: number } {
  if (!isBySubtable) return { partitionOf: new Int32Array(count), partitionCount: 1 };
  const ids = new Uint32Array(distinct(subtableIds)).sort();
  return { partitionOf: placesOf(subtableIds, ids), partitionCount: ids.length };
}
