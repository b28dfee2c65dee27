import { type Cells, gathered } from '../../cells/cells.js';
import { newNumbers, newRows } from '../../cells/scratch.js';
import { Declined } from './declined.js';

const FIRST_CAPACITY = 64;

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** Numbers the pairs of a group and a value from 0, in the order in which they first come. */
class Pairs {
  count = 0;
  private groups = new Int32Array(FIRST_CAPACITY);
  private values = new Float64Array(FIRST_CAPACITY);
  /** Open addressing: one more than a pair's number, or 0. */
  private table = new Int32Array(2 * FIRST_CAPACITY);

  /** Puts in the place of each row's group the number of its pair. NaN is a value like any other. */
  refine(groups: Int32Array, values: Float64Array): void {
    let lastGroup = -1;
    let lastValue = 0;
    let pair = -1;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      const value = values[row];
      if (group !== lastGroup || value !== lastValue) {
        // The windows of one subtable mostly come in the same order as those of the one before.
        const isNext = pair + 1 < this.count && this.values[pair + 1] === value && this.groups[pair + 1] === group;
        pair = isNext ? pair + 1 : this.find(group, value);
        lastGroup = group;
        lastValue = value;
      }
      groups[row] = pair;
    }
  }

  private find(group: number, value: number): number {
    const { table, groups, values } = this;
    const mask = table.length - 1;
    let slot = hashOf(group, value) & mask;
    for (; table[slot] !== 0; slot = (slot + 1) & mask) {
      const pair = table[slot] - 1;
      const isSame = values[pair] === value || (Number.isNaN(value) && Number.isNaN(values[pair]));
      if (isSame && groups[pair] === group) return pair;
    }
    groups[this.count] = group;
    values[this.count] = value;
    table[slot] = ++this.count;
    if (this.count === groups.length) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const { groups, values, count } = this;
    this.groups = new Int32Array(4 * count);
    this.values = new Float64Array(4 * count);
    this.table = new Int32Array(8 * count);
    this.count = 0;
    for (let pair = 0; pair < count; pair++) this.find(groups[pair], values[pair]);
  }
}

function hashOf(group: number, value: number): number {
  // Adding 0 makes -0 into 0.
  double[0] = Number.isNaN(value) ? 0.5 : value + 0;
  const mixed = Math.imul(words[1] ^ Math.imul(words[0], 0x85ebca6b) ^ Math.imul(group, 0xc2b2ae35), 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 8;
}

/** Numbers the groups that some keys make from 0, in the order in which they first come, across any number of frames. */
export class Groups {
  private readonly levels: readonly Pairs[];
  /** By key, a number for each text, and for each value that a double alone does not tell from others. */
  private readonly standIns: readonly Map<string, number>[];

  constructor(keyCount: number) {
    this.levels = Array.from({ length: keyCount }, () => new Pairs());
    this.standIns = this.levels.map(() => new Map());
  }

  /** Each row's group. Without keys there is one. */
  of(keys: readonly Cells[], rowCount: number): Int32Array {
    return this.refined(newRows(rowCount).fill(0), keys, 0);
  }

  /** The same, where the first keys are given once for each run of rows. A run may be empty. */
  ofRuns(runKeys: readonly Cells[], ends: Int32Array, rowKeys: readonly Cells[], rowCount: number): Int32Array {
    const filled = newRows(ends.length);
    let count = 0;
    for (let run = 0; run < ends.length; run++) if (ends[run] > (run === 0 ? 0 : ends[run - 1])) filled[count++] = run;
    const runs = filled.subarray(0, count);
    const ofRun = this.of(
      runKeys.map((cells) => gathered(cells, runs)),
      count,
    );
    const groups = newRows(rowCount);
    for (let at = 0, row = 0; at < count; at++) {
      const group = ofRun[at];
      for (const end = ends[runs[at]]; row < end; row++) groups[row] = group;
    }
    return this.refined(groups, rowKeys, runKeys.length);
  }

  get count(): number {
    return this.levels.at(-1)?.count ?? 1;
  }

  private refined(groups: Int32Array, keys: readonly Cells[], firstKey: number): Int32Array {
    keys.forEach((cells, place) => {
      const key = firstKey + place;
      this.levels[key].refine(groups, cells.texts || cells.rests ? this.valuesOf(cells, key) : cells.numbers);
    });
    return groups;
  }

  private valuesOf({ numbers, rests, texts }: Cells, key: number): Float64Array {
    const known = this.standIns[key];
    const standInFor = (name: string): number => {
      let standIn = known.get(name);
      if (standIn === undefined) {
        // It is no integer, so it differs from the other values of a column of 64-bit integers.
        standIn = known.size + 0.5;
        known.set(name, standIn);
      }
      return standIn;
    };
    const values = newNumbers(numbers.length);
    for (let row = 0; row < numbers.length; row++) {
      const number = numbers[row];
      if (rests && rests[row] !== 0) {
        if (Number.isNaN(number)) throw new Declined();
        values[row] = standInFor(`${number} ${rests[row]}`);
      } else if (texts === undefined || Number.isNaN(number)) values[row] = number;
      else values[row] = row > 0 && number === numbers[row - 1] ? values[row - 1] : standInFor(texts[number]);
    }
    return values;
  }
}
