import type { FillMethod } from '../../../sql/plan/plan.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, cellsOf, NO_ROW } from '../../cells/cells.js';
import { Declined } from './declined.js';

/** The points of a RANGE that have a value, in each partition. Their times and the known rows' count from its start. */
export interface Points {
  readonly times: readonly number[];
  /** The known row whose value a point takes; or for `linear`, the one that its line starts from. */
  readonly rows: readonly number[];
}

export function timesSince({ numbers, rests }: Cells, start: bigint): Float64Array {
  const rough = Number(start);
  const rest = Number(start - BigInt(rough));
  const times = numbers.map((number, row) => number - rough + ((rests ? rests[row] : 0) - rest));
  if (times.some((time) => Math.abs(time) > Number.MAX_SAFE_INTEGER / 2)) throw new Declined();
  return times;
}

/** `known` is in order within each partition, and `starts` says where those begin. */
export function pointsOf(
  known: Float64Array,
  starts: readonly number[],
  step: number,
  count: number,
  method: FillMethod,
): Points {
  const [times, rows]: number[][] = [[], []];
  for (let partition = 1; partition < starts.length; partition++) {
    const end = starts[partition];
    for (let point = 0, row = starts[partition - 1]; point < count; point++) {
      const time = point * step;
      while (row + 1 < end && known[row + 1] <= time) row++;
      const source = sourceOf(method, time, known, row, row + 1 < end);
      if (source === NO_ROW) continue;
      times.push(time);
      rows.push(source);
    }
  }
  return { times, rows };
}

/** `row` is the last at or before the time, or else the first. */
function sourceOf(method: FillMethod, time: number, known: Float64Array, row: number, hasNext: boolean): number {
  const own = known[row];
  switch (method) {
    case 'value':
      return row;
    case 'prev':
      return own <= time ? row : NO_ROW;
    case 'next':
      if (time <= own) return row;
      return hasNext ? row + 1 : NO_ROW;
    case 'near':
      return hasNext && time - own > known[row + 1] - time ? row + 1 : row;
    case 'linear':
      return own === time || (own < time && hasNext) ? row : NO_ROW;
  }
}

/** A point that lies on its row takes its value, and any other the one cell of `fallback`. */
export function ownOrElse(values: Cells, known: Float64Array, { times, rows }: Points, fallback: Cells): Cells {
  const results = new CellsBuilder(new Float64Array(rows.length));
  rows.forEach((row, point) => {
    if (known[row] === times[point]) results.addRow(values, row);
    else results.addRow(fallback, 0);
  });
  return results.cells();
}

/** `narrowed` gives the value that a double has in the column's type. */
export function onLines(
  values: Cells,
  known: Float64Array,
  { times, rows }: Points,
  narrowed: (value: number) => number,
): Cells {
  const { numbers } = values;
  if (values.rests || numbers.some((number) => Math.abs(number) > Number.MAX_VALUE / 4)) throw new Declined();
  const results = new Float64Array(rows.length);
  rows.forEach((row, point) => {
    const share = (times[point] - known[row]) / (known[row + 1] - known[row]);
    results[point] =
      times[point] === known[row] ? numbers[row] : narrowed(numbers[row] + (numbers[row + 1] - numbers[row]) * share);
  });
  return cellsOf(results);
}
