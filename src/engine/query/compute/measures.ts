import { withCapacity } from '../../cells/builder.js';
import { type Cells, cellsOf, isNullAt } from '../../cells/cells.js';
import { Declined } from './declined.js';
import type { Frame } from './frame.js';
import { compareRows, type OrderKey } from './order.js';

/** What is kept of a group's rows. Every aggregate that the scan computes is a formula of a few of these. */
export type Measure = Total | Choice;

export interface Total {
  readonly kind: 'count' | 'sum' | 'min' | 'max';
  /** Columns of the rows and of the result. A count without an input is of all rows. */
  readonly input: number | undefined;
  readonly output: number;
  /** A sum of integers, which must not be rounded. */
  readonly isExact: boolean;
}

/** Some columns of the first row in an order, among those in which `given` is not NULL. */
export interface Choice {
  readonly kind: 'choice';
  readonly order: readonly OrderKey[];
  readonly given: number | undefined;
  /** From the rows' columns to the result's. It has all those of `order`. */
  readonly columns: Map<number, number>;
}

/** The measure that makes one result of the results for parts of the rows. */
export function merging(measure: Measure): Measure {
  if (measure.kind !== 'choice') {
    return { ...measure, kind: measure.kind === 'count' ? 'sum' : measure.kind, input: measure.output };
  }
  const order = measure.order.map((key) => ({ ...key, id: measure.columns.get(key.id) as number }));
  const columns = new Map(Array.from(measure.columns.values(), (id) => [id, id]));
  return { kind: 'choice', order, given: measure.given === undefined ? undefined : order[0].id, columns };
}

/** One measure of every group. */
export interface Accumulator {
  /** `groups` has each row's group, and all are below `groupCount`. */
  add(frame: Frame, groups: Int32Array, groupCount: number): void;
  results(groupCount: number): Iterable<[number, Cells]>;
}

export function accumulatorOf(measure: Measure): Accumulator {
  return measure.kind === 'choice' ? new Chooser(measure) : new Totals(measure);
}

function withRoom(numbers: Float64Array, count: number, initial: number): Float64Array {
  if (count <= numbers.length) return numbers;
  return withCapacity(numbers, Math.max(count, 2 * numbers.length)).fill(initial, numbers.length);
}

/** A count or a sum of no values is 0, and the least or greatest of none is NULL. */
export class Totals implements Accumulator {
  private totals: Float64Array = new Float64Array(0);

  constructor(private readonly measure: Total) {}

  add(frame: Frame, groups: Int32Array, groupCount: number): void {
    const { kind, input, isExact } = this.measure;
    const totals = this.grown(groupCount);
    if (input === undefined) {
      countRows(totals, groups);
      return;
    }
    const cells = frame.cells(input);
    if (kind === 'count') countValues(totals, groups, cells);
    else if (cells.rests?.some((rest) => rest !== 0)) throw new Declined();
    else if (kind === 'sum') addUp(totals, groups, cells.numbers, isExact ? Number.MAX_SAFE_INTEGER : Infinity);
    else keepExtremes(totals, groups, cells.numbers, kind === 'max' ? 1 : -1);
  }

  /** Adds counts that were made elsewhere. */
  addCounts(counts: Float64Array, groups: Int32Array, groupCount: number): void {
    addUp(this.grown(groupCount), groups, counts, Infinity);
  }

  results(groupCount: number): [number, Cells][] {
    return [[this.measure.output, cellsOf(this.grown(groupCount).subarray(0, groupCount))]];
  }

  private grown(groupCount: number): Float64Array {
    const { kind } = this.measure;
    this.totals = withRoom(this.totals, groupCount, kind === 'min' || kind === 'max' ? Number.NaN : 0);
    return this.totals;
  }
}

// Each of these keeps a group's total in a register for as long as the group lasts.

function countRows(totals: Float64Array, groups: Int32Array): void {
  for (let row = 0; row < groups.length; ) {
    const group = groups[row];
    const start = row;
    while (row < groups.length && groups[row] === group) row++;
    totals[group] += row - start;
  }
}

function countValues(totals: Float64Array, groups: Int32Array, cells: Cells): void {
  const { numbers } = cells;
  for (let row = 0; row < groups.length; ) {
    const group = groups[row];
    let count = 0;
    for (; row < groups.length && groups[row] === group; row++) {
      if (!Number.isNaN(numbers[row]) || !isNullAt(cells, row)) count++;
    }
    totals[group] += count;
  }
}

function addUp(totals: Float64Array, groups: Int32Array, numbers: Float64Array, limit: number): void {
  for (let row = 0; row < groups.length; ) {
    const group = groups[row];
    let total = totals[group];
    for (; row < groups.length && groups[row] === group; row++) {
      const number = numbers[row];
      if (Number.isNaN(number)) continue;
      total += number;
      if (!(Math.abs(total) <= limit)) throw new Declined();
    }
    totals[group] = total;
  }
}

function keepExtremes(totals: Float64Array, groups: Int32Array, numbers: Float64Array, sign: 1 | -1): void {
  for (let row = 0; row < groups.length; ) {
    const group = groups[row];
    let best = totals[group];
    for (; row < groups.length && groups[row] === group; row++) {
      if (sign * numbers[row] > sign * best || Number.isNaN(best)) best = numbers[row];
    }
    totals[group] = best;
  }
}

/** One cell for each group, which can be set again. */
export class GroupCells implements Cells {
  numbers: Float64Array = new Float64Array(0);
  rests: Float64Array | undefined = undefined;
  texts: string[] | undefined = undefined;

  reserve(groupCount: number): void {
    this.numbers = withRoom(this.numbers, groupCount, Number.NaN);
    this.rests &&= withRoom(this.rests, this.numbers.length, 0);
  }

  set(group: number, source: Cells, row: number): void {
    const number = source.numbers[row];
    if (source.texts && !Number.isNaN(number)) {
      this.texts ??= [];
      const place = Number.isNaN(this.numbers[group]) ? this.texts.length : this.numbers[group];
      this.texts[place] = source.texts[number];
      this.numbers[group] = place;
    } else {
      this.numbers[group] = number;
    }
    if (source.rests) this.rests ??= new Float64Array(this.numbers.length);
    if (this.rests) this.rests[group] = source.rests ? source.rests[row] : 0;
  }

  cells(groupCount: number): Cells {
    this.reserve(groupCount);
    return cellsOf(this.numbers.subarray(0, groupCount), this.rests?.subarray(0, groupCount), this.texts);
  }
}

class Chooser implements Accumulator {
  private readonly chosen: ReadonlyMap<number, GroupCells>;
  private hasChosen: Float64Array = new Float64Array(0);

  constructor(private readonly measure: Choice) {
    this.chosen = new Map(Array.from(measure.columns.keys(), (id) => [id, new GroupCells()]));
  }

  add(frame: Frame, groups: Int32Array, groupCount: number): void {
    const { order, given } = this.measure;
    this.hasChosen = withRoom(this.hasChosen, groupCount, 0);
    const targets = [...this.chosen.values()];
    for (const target of targets) target.reserve(groupCount);
    const sources = Array.from(this.chosen.keys(), (id) => frame.cells(id));
    const keys = order.map(({ id }) => frame.cells(id));
    const chosenKeys = order.map(({ id }) => this.chosen.get(id) as GroupCells);
    const required = given === undefined ? undefined : frame.cells(given);

    for (let start = 0, end = 1; start < groups.length; start = end++) {
      const group = groups[start];
      while (end < groups.length && groups[end] === group) end++;
      const best = bestRow(order, keys, required, start, end);
      if (best < 0 || (this.hasChosen[group] === 1 && compareRows(order, keys, best, chosenKeys, group) >= 0)) continue;
      this.hasChosen[group] = 1;
      for (let place = 0; place < targets.length; place++) targets[place].set(group, sources[place], best);
    }
  }

  results(groupCount: number): [number, Cells][] {
    return Array.from(this.chosen, ([id, cells]) => [this.measure.columns.get(id) as number, cells.cells(groupCount)]);
  }
}

function bestRow(
  order: readonly OrderKey[],
  keys: readonly Cells[],
  required: Cells | undefined,
  start: number,
  end: number,
): number {
  const lead = keys.length > 0 && !keys[0].texts ? keys[0].numbers : undefined;
  const sign = order[0]?.descending ? -1 : 1;
  let best = -1;
  for (let row = start; row < end; row++) {
    if (required && isNullAt(required, row)) continue;
    if (best < 0 && keys.length === 0) return row;
    // Most rows are told apart by the first key's number alone.
    const gap = best >= 0 && lead ? sign * (lead[row] - lead[best]) : 0;
    if (best < 0 || gap < 0 || (!(gap > 0) && compareRows(order, keys, row, keys, best) < 0)) best = row;
  }
  return best;
}
