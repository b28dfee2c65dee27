import { type FixedVector, type Vector, vectorOf } from '../../../core/batch.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { evenWindows } from '../even-windows.js';
import type { Reads } from '../reads.js';
import { type Frame, gathered, vectorIn } from './frame.js';

// The few expressions that grouping itself brings into a plan. Any that a user wrote is left to DuckDB.

export function valueStep(expr: Expr, reads: Reads): ((frame: Frame) => Vector) | undefined {
  if (expr.kind === 'column') return (frame) => vectorIn(frame, expr);
  if (expr.kind === 'constant') {
    const isShownAsHeld = expr.type.name !== 'JSON' && expr.type.name !== 'DECIMAL';
    return isShownAsHeld
      ? (frame) => gathered(vectorOf(expr.type, [expr.value]), new Int32Array(frame.rowCount))
      : undefined;
  }
  if (expr.kind !== 'windowEdge') return undefined;
  const windows = evenWindows(expr.interval, reads.environment);
  const numberOf = valueStep(expr.args[0], reads);
  if (windows === undefined || numberOf === undefined) return undefined;
  const offset = windows.offset + (expr.edge === 'end' ? windows.step : 0n);
  return (frame) => {
    const numbers = (numberOf(frame) as FixedVector).values as BigInt64Array;
    const values = new BigInt64Array(numbers.length);
    for (let row = 0; row < values.length; row++) values[row] = numbers[row] * windows.step + offset;
    return { kind: 'fixed', values, validity: undefined };
  };
}
