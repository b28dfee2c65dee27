import { type Cells, cellsOf, gathered } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';
import type { Statistics } from '../../storage/files/index-parts.js';
import { timesOf } from '../../storage/scan/batch.js';
import type { Piece } from '../../storage/scan/extent.js';
import type { Summaries } from './aggregator.js';
import { Frame } from './frame.js';
import type { ScanTask } from './scanning.js';
import { applied } from './steps.js';

// A block's statistics stand in for its rows, which then are never read.

/** What an aggregation asks of a stored column other than the times. */
export interface Demand {
  readonly storedId: number;
  /** Its least, its greatest or its sum; and whether that sum is of integers. */
  readonly totals: boolean;
  readonly exactSum: boolean;
  /** Its value in the first or the last row. */
  readonly ends: boolean;
}

/** Whether the block's statistics meet the demands, if the piece has the rows of it that they concern. */
export function hasStatistics({ extent }: Piece, demands: readonly Demand[]): boolean {
  if (demands.length > 0 && !extent.fillsBlock) return false;
  const { block, rowCount } = extent;
  for (const { storedId, totals, exactSum, ends } of demands) {
    const statistics = extent.statistics(storedId);
    if (statistics === undefined) return false;
    const count = statistics.count[block];
    if (count === 0) continue;
    if (((totals || ends) && !Number.isFinite(statistics.sum[block])) || (ends && count !== rowCount)) return false;
    const largest = Math.max(-statistics.min[block], statistics.max[block]);
    if (exactSum && largest * count > Number.MAX_SAFE_INTEGER) return false;
  }
  return true;
}

type Statistic = Exclude<keyof Statistics, 'length'>;

/** A row for each piece, after the steps, in which each stored column holds one of its statistics. */
export function frameOfStatistic(task: ScanTask, pieces: readonly Piece[], statistic: Statistic): Frame {
  const { stored, ofSubtables, source, steps } = task;
  const frame = new Frame(pieces.length, (id) => {
    const storedId = stored.get(id);
    if (storedId === source.table.timeId) return statisticOfTimes(pieces, statistic);
    if (storedId === undefined) {
      const places = new Int32Array(pieces.length);
      for (let row = 0; row < places.length; row++) places[row] = pieces[row].place;
      return gathered(ofSubtables.get(id) as Cells, places);
    }
    const numbers = newNumbers(pieces.length);
    let [statistics, values]: [Statistics | undefined, Float64Array] = [undefined, numbers];
    for (let row = 0; row < numbers.length; row++) {
      const { extent } = pieces[row];
      const own = extent.statistics(storedId) as Statistics;
      if (own !== statistics) [statistics, values] = [own, own[statistic]];
      numbers[row] = values[extent.block];
    }
    return cellsOf(numbers);
  });
  return applied(steps, frame);
}

export function summariesOf(task: ScanTask, pieces: readonly Piece[]): Summaries {
  const of = (statistic: Statistic): Frame => frameOfStatistic(task, pieces, statistic);
  const rowCounts = rowCountsOf(pieces);
  return {
    first: of('first'),
    last: of('last'),
    min: of('min'),
    max: of('max'),
    sum: of('sum'),
    count: of('count'),
    rowCounts,
  };
}

function rowCountsOf(pieces: readonly Piece[]): Float64Array {
  const counts = newNumbers(pieces.length);
  for (let row = 0; row < counts.length; row++) counts[row] = pieces[row].end - pieces[row].start;
  return counts;
}

function statisticOfTimes(pieces: readonly Piece[], statistic: Statistic): Cells {
  if (statistic === 'count') return cellsOf(rowCountsOf(pieces));
  const isLatest = statistic === 'last' || statistic === 'max';
  const offsets = newNumbers(pieces.length);
  for (let row = 0; row < offsets.length; row++) offsets[row] = isLatest ? pieces[row].to : pieces[row].from;
  return timesOf(pieces, offsets, () => 1);
}
