import type { Comparator } from '../../../sql/parse/query-tree.js';
import { bigintAt, type Cells, cellsOf, compareAt, isNullAt } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';

/** Whether each comparison holds when its left side is less, equal and greater. */
export const OUTCOMES: Readonly<Record<Comparator, readonly [less: number, equal: number, greater: number]>> = {
  '=': [0, 1, 0],
  '<>': [1, 0, 1],
  '<': [1, 0, 0],
  '<=': [1, 1, 0],
  '>': [0, 0, 1],
  '>=': [0, 1, 1],
};

/** A comparison with NULL is false. */
export function compared(operator: Comparator, a: Cells, b: Cells, tolerance: number): Cells {
  const [ifLess, ifEqual, ifGreater] = OUTCOMES[operator];
  const [x, y] = [a.numbers, b.numbers];
  const marks = newNumbers(x.length);
  if (!(a.rests || b.rests || a.texts || b.texts)) {
    for (let row = 0; row < marks.length; row++) {
      if (x[row] < y[row] - tolerance) marks[row] = ifLess;
      else if (x[row] > y[row] + tolerance) marks[row] = ifGreater;
      else marks[row] = Number.isNaN(x[row]) || Number.isNaN(y[row]) ? 0 : ifEqual;
    }
    return cellsOf(marks);
  }
  for (let row = 0; row < marks.length; row++) {
    if (isNullAt(a, row) || isNullAt(b, row)) marks[row] = 0;
    else if (tolerance > 0 && x[row] >= y[row] - tolerance && x[row] <= y[row] + tolerance) marks[row] = ifEqual;
    else {
      const order = compareAt(a, row, b, row);
      marks[row] = order === 0 ? ifEqual : order < 0 ? ifLess : ifGreater;
    }
  }
  return cellsOf(marks);
}

/** What stands for a text or a whole number in the list of an IN. The row must not be NULL. */
export function listKeyAt(cells: Cells, row: number): string | number | bigint {
  const number = cells.numbers[row];
  if (cells.texts) return cells.texts[number];
  return Number.isSafeInteger(number) ? number : bigintAt(cells, row);
}

export function listed(cells: Cells, list: ReadonlySet<string | number | bigint>): Cells {
  const marks = newNumbers(cells.numbers.length);
  for (let row = 0; row < marks.length; row++) {
    marks[row] = !Number.isNaN(cells.numbers[row]) && list.has(listKeyAt(cells, row)) ? 1 : 0;
  }
  return cellsOf(marks);
}
