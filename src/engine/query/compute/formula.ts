import type { Comparator } from '../../../sql/parse/query-tree.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, cellsOf, isNullAt, repeated } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';
import { arithmetic, type DoubleOperator, timeArithmetic, toDouble } from './arithmetic.js';
import { compared, listed } from './comparisons.js';
import type { Frame } from './frame.js';
import { type WindowGrid, windowNumbers, windowStarts } from './window-grid.js';

/**
 * An expression of operators, as plain data. It means what `compile/` makes of the same expression, and never fails.
 * SQL's functions are not here: they are written once, for DuckDB.
 */
export type Formula =
  | { readonly kind: 'column'; readonly id: number }
  | { readonly kind: 'constant'; readonly cell: Cells }
  | ({ readonly args: readonly Formula[] } & Operation);

type Operation =
  | { readonly kind: 'arithmetic'; readonly operator: DoubleOperator }
  | { readonly kind: 'timeArithmetic'; readonly operator: '+' | '-' | '*' }
  /** Floats that lie within the tolerance are equal. */
  | { readonly kind: 'compare'; readonly operator: Comparator; readonly tolerance: number }
  | { readonly kind: 'in'; readonly list: ReadonlySet<string | number | bigint> }
  | { readonly kind: 'windowNumber' | 'windowStart'; readonly grid: WindowGrid }
  | { readonly kind: 'toDouble' | 'and' | 'or' | 'not' | 'isNull' | 'case' };

export const columnFormula = (id: number): Formula => ({ kind: 'column', id });
export const numberFormula = (number: number): Formula => ({
  kind: 'constant',
  cell: cellsOf(Float64Array.of(number)),
});

/** A test gives 1 or 0, and never NULL. */
export function evaluate(formula: Formula, frame: Frame): Cells {
  if (formula.kind === 'column') return frame.cells(formula.id);
  if (formula.kind === 'constant') return repeated(formula.cell, frame.rowCount);
  const args = formula.args.map((arg) => evaluate(arg, frame));
  const [a, b] = args;
  switch (formula.kind) {
    case 'arithmetic':
      return arithmetic(formula.operator, a, b);
    case 'timeArithmetic':
      return timeArithmetic(formula.operator, a, b);
    case 'toDouble':
      return toDouble(a);
    case 'compare':
      return compared(formula.operator, a, b, formula.tolerance);
    case 'in':
      return listed(a, formula.list);
    case 'windowNumber':
      return windowNumbers(a, formula.grid);
    case 'windowStart':
      return windowStarts(a, formula.grid);
    case 'and':
    case 'or':
      return combined(formula.kind, args);
    case 'not':
      return negated(a);
    case 'isNull':
      return nullMarks(a);
    case 'case':
      return chosen(args);
  }
}

function combined(kind: 'and' | 'or', tests: readonly Cells[]): Cells {
  const marks = newNumbers(tests[0].numbers.length).fill(kind === 'and' ? 1 : 0);
  for (const { numbers } of tests) {
    if (kind === 'and') for (let row = 0; row < marks.length; row++) marks[row] = numbers[row] === 1 ? marks[row] : 0;
    else for (let row = 0; row < marks.length; row++) marks[row] = numbers[row] === 1 ? 1 : marks[row];
  }
  return cellsOf(marks);
}

function negated({ numbers }: Cells): Cells {
  const marks = newNumbers(numbers.length);
  for (let row = 0; row < marks.length; row++) marks[row] = numbers[row] === 0 ? 1 : 0;
  return cellsOf(marks);
}

function nullMarks(cells: Cells): Cells {
  const marks = newNumbers(cells.numbers.length);
  for (let row = 0; row < marks.length; row++) marks[row] = isNullAt(cells, row) ? 1 : 0;
  return cellsOf(marks);
}

/** A condition and a result for each branch, then the ELSE. */
function chosen(args: readonly Cells[]): Cells {
  const last = args.length - 1;
  const rowCount = args[last].numbers.length;
  if (args.some(({ rests, texts }) => rests || texts)) {
    const results = new CellsBuilder(newNumbers(rowCount));
    for (let row = 0; row < rowCount; row++) {
      let branch = 0;
      while (branch < last && args[branch].numbers[row] !== 1) branch += 2;
      results.addRow(args[Math.min(branch + 1, last)], row);
    }
    return results.cells();
  }
  const results = newNumbers(rowCount);
  results.set(args[last].numbers);
  for (let branch = last - 2; branch >= 0; branch -= 2) {
    const [marks, values] = [args[branch].numbers, args[branch + 1].numbers];
    for (let row = 0; row < rowCount; row++) if (marks[row] === 1) results[row] = values[row];
  }
  return cellsOf(results);
}
