import { type FixedVector, isNull, type Vector } from '../../../core/batch.js';
import { DOUBLE, INTEGER_RANGES, isFloating, isInteger } from '../../../core/types.js';
import { type Column, type Expr, isOperation, ticksOfBound } from '../../../sql/plan/expr.js';
import type { Fill, Filled } from '../../../sql/plan/plan.js';
import { evenWindows, windowNumberAt } from '../even-windows.js';
import { Declined, type Reads } from '../reads.js';
import { type Frame, gathered, NO_ROW, vectorIn } from './frame.js';
import { numbersOf, vectorOfNumbers } from './numbers.js';
import type { Step } from './rows.js';

/** More would hold up the event loop. */
const MAX_GRID_ROWS = 100_000;

/** Every window of every partition. */
interface Grid {
  readonly width: number;
  /** By window: the input's row, or NO_ROW. */
  readonly own: Int32Array;
  /** By window: a row of its partition. */
  readonly ofPartition: Int32Array;
}

export function fillStep(
  fill: Fill,
  needed: ReadonlySet<Column>,
  inputStep: (columns: Column[]) => Step | undefined,
  { environment }: Reads,
): Step | undefined {
  const windows = evenWindows(fill.interval, environment);
  const [from, to] = [ticksOfBound(fill.range.from), ticksOfBound(fill.range.to)];
  const values = fill.values.filter(({ column }) => needed.has(column));
  const isKnown = ({ source, fallback }: Filled): boolean => {
    const isLinear = fill.method === 'linear';
    return (
      source.kind === 'column' && numberOf(fallback) !== undefined && (!isLinear || source.type.name === DOUBLE.name)
    );
  };
  if (windows === undefined || from === undefined || to === undefined || from > to || !values.every(isKnown))
    return undefined;
  const input = inputStep([...fill.keys, fill.number, ...values.map(({ source }) => source as Column)]);
  const first = Number(windowNumberAt(from, windows));
  const width = Number(windowNumberAt(to, windows)) - first + 1;

  return (
    input &&
    (async () => {
      const frame = await input();
      if (frame.rowCount === 0 && fill.forcedPartitions) throw new Declined();
      const grid = gridOf(frame, fill, first, width);
      const vectorFor = (column: Column): Vector => {
        const value = values.find((one) => one.column === column);
        if (value)
          return filled(vectorIn(frame, value.source as Column), value, value.staysNull ? 'value' : fill.method, grid);
        if (column !== fill.number) return gathered(vectorIn(frame, column), grid.ofPartition);
        return vectorOfNumbers(
          new Float64Array(grid.own.length).map((_, i) => first + (i % width)),
          column.type,
        );
      };
      return { rowCount: grid.own.length, vectors: new Map([...needed].map((column) => [column, vectorFor(column)])) };
    })
  );
}

/** The frame's rows are in the order of their partitions, of which there is one key at most. */
function gridOf(frame: Frame, { keys, number, maxRows }: Fill, first: number, width: number): Grid {
  const key = keys.length > 0 ? (vectorIn(frame, keys[0]) as FixedVector).values : undefined;
  const numbers = numbersOf(vectorIn(frame, number) as FixedVector);
  const opensPartition = (row: number): boolean => row === 0 || key?.[row] !== key?.[row - 1];
  const size = width * numbers.filter((_, row) => opensPartition(row)).length;
  if (size > Math.min(MAX_GRID_ROWS, maxRows)) throw new Declined();
  const [own, ofPartition] = [new Int32Array(size).fill(NO_ROW), new Int32Array(size)];
  for (let row = 0, start = -width; row < frame.rowCount; row++) {
    if (opensPartition(row)) {
      start += width;
      ofPartition.fill(row, start, start + width);
    }
    own[start + numbers[row] - first] = row;
  }
  return { width, own, ofPartition };
}

function filled(source: Vector, { column, fallback }: Filled, method: Fill['method'], grid: Grid): Vector {
  if (method === 'linear') return vectorOfNumbers(interpolated(numbersOf(source as FixedVector), grid), column.type);
  if (method === 'prev' || method === 'next')
    return gathered(source, carried(source, grid, method === 'prev' ? 1 : -1));
  const vector = gathered(source, grid.own);
  const value = numberOf(fallback) as number;
  if (Number.isNaN(value)) return vector;
  return vectorOfNumbers(
    numbersOf(vector as FixedVector).map((own) => (Number.isNaN(own) ? value : own)),
    column.type,
  );
}

/** For each window, the nearest row with a value, looking back or ahead. */
function carried({ validity }: Vector, { own, width }: Grid, direction: 1 | -1): Int32Array {
  const rows = new Int32Array(own.length);
  let known = NO_ROW;
  for (let step = 0; step < own.length; step++) {
    const window = direction === 1 ? step : own.length - 1 - step;
    if (step % width === 0) known = NO_ROW;
    if (own[window] !== NO_ROW && !isNull(validity, own[window])) known = own[window];
    rows[window] = known;
  }
  return rows;
}

function interpolated(values: Float64Array, { own, width }: Grid): Float64Array {
  const result = new Float64Array(own.length).fill(Number.NaN);
  let before = NO_ROW;
  for (let window = 0; window < own.length; window++) {
    if (window % width === 0) before = NO_ROW;
    if (own[window] === NO_ROW) continue;
    result[window] = values[own[window]];
    for (let gap = before + 1; before !== NO_ROW && gap < window; gap++) {
      result[gap] = result[before] + (result[window] - result[before]) * ((gap - before) / (window - before));
    }
    before = window;
  }
  return result;
}

/** A fill value that is plainly a number of its type, or NaN for NULL. */
function numberOf(fallback: Expr): number | undefined {
  const written = isOperation(fallback, 'cast') ? fallback.args[0] : fallback;
  if (written.kind !== 'constant') return undefined;
  const { value } = written;
  const { type } = fallback;
  if (value === null) return Number.NaN;
  const isSmall = (typeof value === 'bigint' || typeof value === 'number') && Math.abs(Number(value)) < 2 ** 53;
  if (!isSmall) return undefined;
  if (isFloating(type)) return Number(value);
  const range = isInteger(type) && typeof value === 'bigint' ? INTEGER_RANGES[type.name] : undefined;
  return range && value >= range.min && value <= range.max ? Number(value) : undefined;
}
