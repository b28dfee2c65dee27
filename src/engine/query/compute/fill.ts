import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, cellsOf, differenceAt, gathered, isNullAt, NO_ROW } from '../../cells/cells.js';
import { Declined } from './declined.js';
import { Frame } from './frame.js';

/** Some points for each partition, and where the known rows lie among them. */
export interface Grid {
  /** The points of one partition. */
  readonly width: number;
  /** By point: the row that lies on it, or NO_ROW. */
  readonly own: Int32Array;
  /** By point: a row of its partition. */
  readonly ofPartition: Int32Array;
}

/** The frame has one row for each of some windows, by partition. The grid has all from `first` on. */
export function gridOfWindows(numbers: Float64Array, starts: readonly number[], first: number, width: number): Grid {
  const size = width * (starts.length - 1);
  const [own, ofPartition] = [new Int32Array(size).fill(NO_ROW), new Int32Array(size)];
  for (let partition = 0; partition < starts.length - 1; partition++) {
    ofPartition.fill(starts[partition], partition * width, (partition + 1) * width);
    for (let row = starts[partition]; row < starts[partition + 1]; row++) {
      const place = numbers[row] - first;
      if (!(place >= 0 && place < width)) throw new Declined();
      own[partition * width + place] = row;
    }
  }
  return { width, own, ofPartition };
}

/** A row for each point, with the keys of its partition. */
export function frameOfGrid(known: Frame, { own, ofPartition }: Grid): Frame {
  return new Frame(own.length, (id) => gathered(known.cells(id), ofPartition));
}

/** For each point, the nearest value, looking back or ahead. */
export function carried(source: Cells, { own, width }: Grid, direction: 1 | -1): Cells {
  const rows = new Int32Array(own.length);
  let known = NO_ROW;
  for (let step = 0; step < own.length; step++) {
    const point = direction === 1 ? step : own.length - 1 - step;
    if (step % width === 0) known = NO_ROW;
    if (own[point] !== NO_ROW && !isNullAt(source, own[point])) known = own[point];
    rows[point] = known;
  }
  return gathered(source, rows);
}

/** Each point's own value, or else the one cell of `fallback`. */
export function orElse(source: Cells, { own }: Grid, fallback: Cells): Cells {
  const results = new CellsBuilder(new Float64Array(own.length));
  for (const row of own) {
    if (row === NO_ROW || isNullAt(source, row)) results.addRow(fallback, 0);
    else results.addRow(source, row);
  }
  return results.cells();
}

/** Straight lines between DOUBLEs. `times` has those of one partition's points. */
export function interpolated({ numbers, rests }: Cells, { own, width }: Grid, times: Cells): Cells {
  if (rests || numbers.some((number) => Math.abs(number) > Number.MAX_VALUE / 4)) throw new Declined();
  const results = new Float64Array(own.length).fill(Number.NaN);
  let before = NO_ROW;
  for (let point = 0; point < own.length; point++) {
    if (point % width === 0) before = NO_ROW;
    if (own[point] === NO_ROW) continue;
    results[point] = numbers[own[point]];
    for (let gap = before + 1; before !== NO_ROW && gap < point; gap++) {
      const share =
        differenceAt(times, gap % width, before % width) / differenceAt(times, point % width, before % width);
      results[gap] = results[before] + (results[point] - results[before]) * share;
    }
    before = point;
  }
  return cellsOf(results);
}
