import { type BytesVector, isNull, isWide, type Vector, wordsOf } from '../../../core/batch.js';
import type { Direction } from '../../../sql/plan/expr.js';

/** Negative when row `a` comes before row `b`. */
export type Compare = (a: number, b: number) => number;

export function compareBy(vector: Vector, { descending, nullsFirst }: Direction): Compare {
  const ofValues = compareValues(vector);
  const inDirection: Compare = descending ? (a, b) => ofValues(b, a) : ofValues;
  const { validity } = vector;
  if (validity === undefined) return inDirection;
  return (a, b) => {
    const nulls = Number(isNull(validity, b)) - Number(isNull(validity, a));
    if (nulls !== 0) return nullsFirst ? nulls : -nulls;
    return isNull(validity, a) ? 0 : inDirection(a, b);
  };
}

/** Neither row may be NULL. */
export function compareValues(vector: Vector): Compare {
  if (vector.kind === 'bytes') return compareBytes(vector);
  const { values } = vector;
  if (isWide(values)) {
    const words = wordsOf(values);
    const highs =
      values instanceof BigInt64Array ? words : new Uint32Array(words.buffer, words.byteOffset, words.length);
    return (a, b) => highs[2 * a + 1] - highs[2 * b + 1] || (words[2 * a] >>> 0) - (words[2 * b] >>> 0);
  }
  // As in DuckDB, NaN is the greatest number.
  return (a, b) => values[a] - values[b] || Number(Number.isNaN(values[a])) - Number(Number.isNaN(values[b]));
}

/** The row numbers in the order of the first comparison that tells two rows apart. */
export function sortedRows(rowCount: number, comparisons: readonly Compare[]): Int32Array {
  const compare: Compare = (a, b) => {
    for (const comparison of comparisons) {
      const order = comparison(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
  const rows = new Int32Array(rowCount);
  let isSorted = true;
  for (let row = 1; row < rowCount; row++) {
    rows[row] = row;
    isSorted &&= compare(row - 1, row) <= 0;
  }
  // An array's sort, unlike a typed array's, makes use of the runs that rows come in.
  return isSorted ? rows : Int32Array.from(Array.from(rows).sort(compare));
}

function compareBytes({ offsets, bytes }: BytesVector): Compare {
  return (a, b) => {
    const [lengthA, lengthB] = [offsets[a + 1] - offsets[a], offsets[b + 1] - offsets[b]];
    for (let i = 0; i < lengthA && i < lengthB; i++) {
      const difference = bytes[offsets[a] + i] - bytes[offsets[b] + i];
      if (difference !== 0) return difference;
    }
    return lengthA - lengthB;
  };
}
