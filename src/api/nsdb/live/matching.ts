import type { Value } from '../../../core/batch.js';
import { shortestFloat } from '../../../core/float.js';
import type { Field } from '../../../sql/nsdb/metric.js';
import { type Constant, type Predicate, type Test, WILDCARD } from '../../../sql/nsdb/predicate.js';
import type { Comparator } from '../../../sql/nsdb/statement-tree.js';

// A written row is tested where it lies, in memory: a query for each subscriber would cost a scan each.

/** Gives a field's cell in a row. */
export type CellReader = (field: Field) => (row: number) => Value;
type RowTest = (row: number) => boolean;

const COMPARISONS: Readonly<Record<Comparator, (cell: Constant, value: Constant) => boolean>> = {
  '=': (cell, value) => cell >= value && cell <= value,
  '<': (cell, value) => cell < value,
  '<=': (cell, value) => cell <= value,
  '>': (cell, value) => cell > value,
  '>=': (cell, value) => cell >= value,
};

/** Agrees with the SQL of `spellPredicate`, which a test holds it to. */
export function rowTestOf(predicate: Predicate | undefined, cellsOf: CellReader): RowTest {
  if (predicate === undefined) return () => true;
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
  return (cell) => cell !== null && compare(cell as Constant, test.value);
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
