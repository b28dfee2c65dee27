import type { Cells } from '../../cells/cells.js';
import { Declined } from './declined.js';
import type { Frame, Rows, Runs } from './frame.js';
import { Groups } from './groups.js';
import { type Accumulator, accumulatorOf, GroupCells, type Measure, merging, type Totals } from './measures.js';

/** Bounds the memory of one aggregation on one thread: groups times columns. DuckDB can spill, and takes more. */
const MAX_CELLS = 4_000_000;

export interface Aggregation {
  readonly keys: readonly number[];
  readonly measures: readonly Measure[];
}

/** What makes one result of the results for parts of the rows. */
export function mergingAll({ keys, measures }: Aggregation): Aggregation {
  return { keys, measures: measures.map(merging) };
}

/** Pieces that each lie in one group, a row for each. In every frame, the stored columns hold what its name says. */
export interface Summaries {
  readonly first: Frame;
  readonly last: Frame;
  readonly min: Frame;
  readonly max: Frame;
  readonly sum: Frame;
  readonly count: Frame;
  readonly rowCounts: Float64Array;
}

/** The keys and the measures of each group, in the order in which the groups first came. */
export class Aggregator {
  private count = 0;
  /** Those of subtables come first. */
  private readonly keyIds: readonly number[];
  private readonly runKeyCount: number;
  private readonly groups: Groups;
  private readonly keys: readonly GroupCells[];
  private readonly accumulators: readonly Accumulator[];
  private readonly maxGroups: number;

  /** `ofSubtables` has the ids of the columns that a frame's runs give. */
  constructor(
    private readonly aggregation: Aggregation,
    ofSubtables: readonly number[] = [],
  ) {
    const { keys, measures } = aggregation;
    const runKeys = keys.filter((id) => ofSubtables.includes(id));
    this.keyIds = [...runKeys, ...keys.filter((id) => !ofSubtables.includes(id))];
    this.runKeyCount = runKeys.length;
    this.groups = new Groups(keys.length);
    this.keys = keys.map(() => new GroupCells());
    this.accumulators = measures.map(accumulatorOf);
    const width = measures.reduce((sum, measure) => sum + (measure.kind === 'choice' ? measure.columns.size : 1), 0);
    this.maxGroups = MAX_CELLS / (1 + keys.length + width);
  }

  add(frame: Frame): void {
    if (frame.rowCount === 0) return;
    const groups = this.addGroups(frame);
    for (const accumulator of this.accumulators) accumulator.add(frame, groups, this.count);
  }

  addSummaries(summaries: Summaries): void {
    const groups = this.addGroups(summaries.first);
    this.aggregation.measures.forEach((measure, place) => {
      const accumulator = this.accumulators[place];
      if (measure.kind === 'count') {
        const counts = measure.input === undefined ? summaries.rowCounts : summaries.count.cells(measure.input).numbers;
        (accumulator as Totals).addCounts(counts, groups, this.count);
      } else {
        const end = measure.kind === 'choice' && measure.order[0]?.descending ? 'last' : 'first';
        accumulator.add(summaries[measure.kind === 'choice' ? end : measure.kind], groups, this.count);
      }
    });
  }

  /** Makes the groups of the frame's keys, without giving them rows. Returns each row's. */
  addGroups(frame: Frame): Int32Array {
    const { runs, rowCount } = frame;
    const { keyIds, runKeyCount } = this;
    const runKeys = keyIds.slice(0, runs ? runKeyCount : 0).map((id) => (runs as Runs).frame.cells(id));
    const rowKeys = keyIds.slice(runKeys.length).map((id) => frame.cells(id));
    const groups =
      runs && runKeyCount > 0
        ? this.groups.ofRuns(runKeys, runs.ends, rowKeys, rowCount)
        : this.groups.of(rowKeys, rowCount);
    const groupCount = this.groups.count;
    if (groupCount > this.maxGroups) throw new Declined();
    for (const key of this.keys) key.reserve(groupCount);
    for (let row = 0, run = 0; row < rowCount && this.count < groupCount; row++) {
      if (groups[row] < this.count) continue;
      while (runs && runs.ends[run] <= row) run++;
      for (let key = 0; key < runKeys.length; key++) this.keys[key].set(this.count, runKeys[key], run);
      for (let key = 0; key < rowKeys.length; key++) this.keys[runKeys.length + key].set(this.count, rowKeys[key], row);
      this.count++;
    }
    return groups;
  }

  finish(): Rows {
    const { count } = this;
    const columns = new Map<number, Cells>(this.keyIds.map((id, key) => [id, this.keys[key].cells(count)]));
    for (const accumulator of this.accumulators)
      for (const [id, cells] of accumulator.results(count)) columns.set(id, cells);
    return { rowCount: count, columns };
  }
}
