import type { Value } from '../../../core/batch.js';
import { shortestFloat } from '../../../core/float.js';
import { isNumeric } from '../../../core/types.js';
import { type Constant, type Predicate, type Test, WILDCARD } from '../../../sql/nsdb/predicate.js';
import type { Comparator } from '../../../sql/nsdb/statement-tree.js';
import type { CellReader, NewRows } from './new-rows.js';

// A written row is tested where it lies, in memory: a query for each subscriber would cost a scan each.

type RowTest = (row: number) => boolean;

const COMPARISONS: Readonly<Record<Comparator, (cell: Constant, value: Constant) => boolean>> = {
  // Unlike ===, this finds a bigint equal to a number.
  '=': (cell, value) => cell >= value && cell <= value,
  '<': (cell, value) => cell < value,
  '<=': (cell, value) => cell <= value,
  '>': (cell, value) => cell > value,
  '>=': (cell, value) => cell >= value,
};

/** The rows that meet the predicate. What it asks of tags alone is asked once for each run. */
export function matchingRows(predicate: Predicate | undefined, { runs, cellsOf }: NewRows): number[] {
  const conjuncts = conjunctsOf(predicate);
  const testOf = (operands: Predicate[]): RowTest => {
    return rowTestOf(operands.length === 1 ? operands[0] : { kind: 'and', operands }, cellsOf);
  };
  const runPasses = testOf(conjuncts.filter(isOfTags));
  const rowPasses = testOf(conjuncts.filter((one) => !isOfTags(one)));
  const rows: number[] = [];
  for (const { start, end } of runs) {
    if (!runPasses(start)) continue;
    for (let row = start; row < end; row++) if (rowPasses(row)) rows.push(row);
  }
  return rows;
}

function conjunctsOf(predicate: Predicate | undefined): readonly Predicate[] {
  if (predicate === undefined) return [];
  return predicate.kind === 'and' ? predicate.operands : [predicate];
}

function isOfTags(predicate: Predicate): boolean {
  return 'operands' in predicate ? predicate.operands.every(isOfTags) : predicate.field.role === 'tag';
}

/** Agrees with the SQL of `spellPredicate`, which a test holds it to. */
function rowTestOf(predicate: Predicate, cellsOf: CellReader): RowTest {
  if ('operands' in predicate) {
    const tests = predicate.operands.map((operand) => rowTestOf(operand, cellsOf));
    return predicate.kind === 'and'
      ? (row) => tests.every((test) => test(row))
      : (row) => tests.some((test) => test(row));
  }
  const [cellAt, passes] = [cellsOf(predicate.field), cellTestOf(predicate)];
  return (row) => passes(cellAt(row)) !== predicate.negated;
}

function cellTestOf(test: Test): (cell: Value) => boolean {
  if (test.kind === 'null') return (cell) => cell === null;
  if (test.kind === 'like') {
    const parts = test.pattern.split(WILDCARD);
    return (cell) => cell !== null && isLike(cell as string, parts);
  }
  const compare = COMPARISONS[test.comparator];
  const { name } = test.field.type;
  if (name === 'FLOAT') return (cell) => cell !== null && compare(shortestFloat(cell as number), test.value);
  if (name === 'DECIMAL' || name === 'BOOL') return (cell) => cell !== null && compare(Number(cell), test.value);
  // A number is compared with a bigint far more slowly than with a number.
  const isNarrow = isNumeric(test.field.type) && !name.startsWith('BIGINT') && Number.isSafeInteger(Number(test.value));
  const value = isNarrow ? Number(test.value) : test.value;
  return (cell) => cell !== null && compare(cell as Constant, value);
}

/** `parts` are what lies between the wildcards. Taking each at its first place needs no backtracking. */
function isLike(text: string, parts: readonly string[]): boolean {
  const [first, last] = [parts[0], parts[parts.length - 1]];
  if (parts.length === 1) return text === first;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (let index = 1; index < parts.length - 1; index++) {
    const found = text.indexOf(parts[index], at);
    if (found < 0) return false;
    at = found + parts[index].length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}
