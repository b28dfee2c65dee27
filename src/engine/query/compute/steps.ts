import { cellsOf, compareAt } from '../../cells/cells.js';
import { newNumbers, newRows } from '../../cells/scratch.js';
import { evaluate, type Formula } from './formula.js';
import type { Frame } from './frame.js';
import { kept } from './order.js';
import { inRowWindows, type RowWindows, type Timelines } from './row-windows.js';
import { type Series, withLookbacks } from './series.js';

/** What any thread can do to a frame, as plain data. Each keeps the order of the rows. */
export type Step =
  | { readonly kind: 'extend'; readonly values: ReadonlyMap<number, Formula> }
  | { readonly kind: 'filter'; readonly condition: Formula }
  /** Repeats each row for every number from `first` to `last`: the windows that it lies in. */
  | { readonly kind: 'repeat'; readonly first: Formula; readonly last: Formula; readonly output: number }
  /** In a scan's order: 1 in the row with the least or the greatest key of each subtable and timestamp. */
  | {
      readonly kind: 'outerKey';
      readonly side: -1 | 1;
      readonly subtable: number;
      readonly time: number;
      readonly output: number;
    }
  | { readonly kind: 'windows'; readonly timelines: Timelines; readonly windows: RowWindows; readonly output: number }
  | ({ readonly kind: 'series' } & Series);

/** Whether it must see all the rows of a timeline in one frame. */
export const readsTimelines = ({ kind }: Step): boolean => kind === 'windows' || kind === 'series';

export function applied(steps: readonly Step[], frame: Frame): Frame {
  return steps.reduce(apply, frame);
}

function apply(frame: Frame, step: Step): Frame {
  switch (step.kind) {
    case 'extend':
      return frame.withColumns((id) => {
        const formula = step.values.get(id);
        return formula && evaluate(formula, frame);
      });
    case 'filter':
      return frame.rowCount === 0 ? frame : kept(frame, evaluate(step.condition, frame).numbers);
    case 'repeat':
      return repeatedRows(frame, step);
    case 'outerKey':
      return frame.withColumns((id) => (id === step.output ? cellsOf(outerKeyMarks(frame, step)) : undefined));
    case 'windows':
      return inRowWindows(frame, step.timelines, step.windows, step.output);
    case 'series':
      return withLookbacks(frame, step);
  }
}

function repeatedRows(frame: Frame, { first, last, output }: Step & { kind: 'repeat' }): Frame {
  const [firsts, lasts] = [evaluate(first, frame).numbers, evaluate(last, frame).numbers];
  let count = 0;
  for (let row = 0; row < firsts.length; row++) if (lasts[row] >= firsts[row]) count += lasts[row] - firsts[row] + 1;
  const [rows, numbers] = [newRows(count), newNumbers(count)];
  for (let row = 0, at = 0; row < firsts.length; row++) {
    for (let number = firsts[row]; number <= lasts[row]; number++) {
      rows[at] = row;
      numbers[at++] = number;
    }
  }
  return frame.withRows(rows).withColumns((id) => (id === output ? cellsOf(numbers) : undefined));
}

function outerKeyMarks(frame: Frame, { side, subtable, time }: Step & { kind: 'outerKey' }): Float64Array {
  const [ids, times] = [frame.cells(subtable).numbers, frame.cells(time)];
  const marks = newNumbers(frame.rowCount);
  for (let row = 0; row < marks.length; row++) {
    const beside = row + side;
    const hasTwin = beside >= 0 && beside < marks.length && ids[beside] === ids[row];
    marks[row] = hasTwin && compareAt(times, row, times, beside) === 0 ? 0 : 1;
  }
  return marks;
}
