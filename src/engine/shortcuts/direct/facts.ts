import { type FixedVector, isNull } from '../../../core/batch.js';
import type { Column, Expr } from '../../../sql/plan/expr.js';
import type { Measure } from '../../storage/summaries.js';
import { type Frame, vectorIn } from './frame.js';
import { differences, numbersOf } from './numbers.js';

/** What is aggregated: rows, or summaries that each stand for the rows of one subtable in one hour. */
export interface Facts {
  readonly count: number;
  readonly subtableIds: Uint32Array;
  /** In ticks after `origin`. */
  readonly times: Float64Array;
  readonly origin: bigint;
  /** Of a column, or the count of a constant. NaN where a fact has no value. */
  measure(value: Expr, measure: Measure): Float64Array;
}

/** Without a column of subtable ids, the rows are all of one subtable. */
export function factsOfRows(frame: Frame, time: Column, subtableId: Column): Facts {
  const { rowCount } = frame;
  const timestamps = (vectorIn(frame, time) as FixedVector).values as BigInt64Array;
  const origin = timestamps[0] ?? 0n;
  const ids = frame.vectors.get(subtableId) as FixedVector | undefined;
  const numbers = new Map<Expr, Float64Array>();
  return {
    count: rowCount,
    subtableIds: (ids?.values as Uint32Array | undefined) ?? new Uint32Array(rowCount),
    times: differences(timestamps, origin),
    origin,
    measure(value, measure) {
      const vector = value.kind === 'column' ? vectorIn(frame, value) : undefined;
      if (measure === 'count') {
        const ones = new Float64Array(rowCount).fill(1);
        return vector?.validity ? ones.map((_, row) => (isNull(vector.validity, row) ? 0 : 1)) : ones;
      }
      if (!numbers.has(value)) numbers.set(value, numbersOf(vector as FixedVector));
      return numbers.get(value) as Float64Array;
    },
  };
}
