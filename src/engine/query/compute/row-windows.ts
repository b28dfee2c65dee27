import { type Cells, cellsOf, compareAt, differenceAt, isNullAt } from '../../cells/cells.js';
import { newNumbers, newRows } from '../../cells/scratch.js';
import { evaluate, type Formula } from './formula.js';
import type { Frame } from './frame.js';
import { partitionStarts } from './order.js';

/** Windows of neighbouring rows. */
export type RowWindows =
  | { readonly kind: 'session'; readonly gap: number }
  | { readonly kind: 'state'; readonly state: number }
  | { readonly kind: 'event'; readonly opens: Formula; readonly closes: Formula }
  | { readonly kind: 'count'; readonly size: number };

/** Rows that are sorted by the keys, and then by time. */
export interface Timelines {
  readonly keys: readonly { readonly id: number }[];
  readonly time: number;
}

const IN_NO_WINDOW = -1;

/** The rows that lie in a window, with its number in their partition as the column `output`. */
export function inRowWindows(frame: Frame, timelines: Timelines, windows: RowWindows, output: number): Frame {
  const numbers = newNumbers(frame.rowCount);
  const number = numbering(frame, timelines, windows, numbers);
  const starts = partitionStarts(frame, timelines.keys);
  for (let partition = 1; partition < starts.length; partition++) number(starts[partition - 1], starts[partition]);

  const rows = newRows(frame.rowCount);
  let count = 0;
  for (let row = 0; row < numbers.length; row++) if (numbers[row] !== IN_NO_WINDOW) rows[count++] = row;
  const numbered = frame.withColumns((id) => (id === output ? cellsOf(numbers) : undefined));
  return count === frame.rowCount ? numbered : numbered.withRows(rows.subarray(0, count));
}

type Numbering = (start: number, end: number) => void;

function numbering(frame: Frame, { time }: Timelines, windows: RowWindows, numbers: Float64Array): Numbering {
  switch (windows.kind) {
    case 'session':
      return (start, end) => numberSessions(frame.cells(time), windows.gap, numbers, start, end);
    case 'state':
      return (start, end) => numberStates(frame.cells(windows.state), numbers, start, end);
    case 'event': {
      const [opens, closes] = [evaluate(windows.opens, frame).numbers, evaluate(windows.closes, frame).numbers];
      return (start, end) => numberEvents(opens, closes, numbers, start, end);
    }
    case 'count':
      return (start, end) => {
        for (let row = start; row < end; row++) numbers[row] = Math.floor((row - start) / windows.size);
      };
  }
}

function numberSessions(times: Cells, gap: number, numbers: Float64Array, start: number, end: number): void {
  for (let row = start, number = 0; row < end; row++) {
    if (row > start && differenceAt(times, row, row - 1) > gap) number++;
    numbers[row] = number;
  }
}

/** A row whose state is NULL is in no window, and ends none. */
function numberStates(states: Cells, numbers: Float64Array, start: number, end: number): void {
  for (let row = start, before = -1, number = 0; row < end; row++) {
    if (isNullAt(states, row)) {
      numbers[row] = IN_NO_WINDOW;
      continue;
    }
    if (before >= 0 && compareAt(states, before, states, row) !== 0) number++;
    numbers[row] = number;
    before = row;
  }
}

/** A window that never closes does not count. */
function numberEvents(
  opens: Float64Array,
  closes: Float64Array,
  numbers: Float64Array,
  start: number,
  end: number,
): void {
  numbers.fill(IN_NO_WINDOW, start, end);
  for (let row = start, first = -1, number = 0; row < end; row++) {
    if (first < 0 && opens[row] === 1) first = row;
    if (first < 0 || closes[row] !== 1) continue;
    numbers.fill(number++, first, row + 1);
    first = -1;
  }
}
