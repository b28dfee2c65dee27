import { fitsBigint } from '../../../core/types.js';
import { CellsBuilder } from '../../cells/builder.js';
import { bigintAt, type Cells, cellsOf, isNullAt } from '../../cells/cells.js';
import { newNumbers } from '../../cells/scratch.js';

export type DoubleOperator = '+' | '-' | '*' | '/' | '%';

/** The payload of the NaN that arithmetic makes. */
const QUIET_NAN = 2 ** 51;

/** Of DOUBLEs. To divide by zero gives NULL. */
export function arithmetic(operator: DoubleOperator, a: Cells, b: Cells): Cells {
  const results = newNumbers(a.numbers.length);
  const [x, y] = [a.numbers, b.numbers];
  const { length } = results;
  if (operator === '+') for (let row = 0; row < length; row++) results[row] = x[row] + y[row];
  else if (operator === '-') for (let row = 0; row < length; row++) results[row] = x[row] - y[row];
  else if (operator === '*') for (let row = 0; row < length; row++) results[row] = x[row] * y[row];
  else if (operator === '/')
    for (let row = 0; row < length; row++) results[row] = y[row] === 0 ? Number.NaN : x[row] / y[row];
  else for (let row = 0; row < length; row++) results[row] = x[row] - Math.trunc(x[row] / y[row]) * y[row];

  // Infinity less infinity is a NaN, and not NULL.
  let rests: Float64Array | undefined;
  const divides = operator === '/' || operator === '%';
  for (let row = 0; row < length; row++) {
    if (!Number.isNaN(results[row]) || isNullAt(a, row) || isNullAt(b, row) || (divides && y[row] === 0)) continue;
    rests ??= newNumbers(length).fill(0);
    rests[row] = QUIET_NAN;
  }
  return cellsOf(results, rests);
}

/** Of 64-bit integers. A result beyond their range is NULL. */
export function timeArithmetic(operator: '+' | '-' | '*', a: Cells, b: Cells): Cells {
  const results = new CellsBuilder(newNumbers(a.numbers.length));
  for (let row = 0; row < a.numbers.length; row++) {
    const [x, y] = [a.numbers[row], b.numbers[row]];
    const rough = operator === '*' ? x * y + 0 : x + (operator === '+' ? y : -y);
    if (Number.isNaN(rough) || (Number.isSafeInteger(rough) && Number.isSafeInteger(x) && Number.isSafeInteger(y))) {
      results.addNumber(rough);
      continue;
    }
    const [left, right] = [bigintAt(a, row), bigintAt(b, row)];
    const exact = operator === '*' ? left * right : left + (operator === '+' ? right : -right);
    if (fitsBigint(exact)) results.addBigint(exact);
    else results.addNumber(Number.NaN);
  }
  return results.cells();
}

/** Of a 64-bit integer, whose cells hold the nearest double already. */
export function toDouble(cells: Cells): Cells {
  return cells.rests ? cellsOf(cells.numbers) : cells;
}
