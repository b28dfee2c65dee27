import { newNumbers } from './scratch.js';

/**
 * One column's values, in the one form that the store and the scan compute on, whatever the column's type.
 *
 * - A number, a BOOL or a timestamp is the nearest double. NULL is NaN.
 * - Text, bytes, JSON and a DECIMAL's digits are a place in `texts`, whose strings have one character for each byte.
 */
export interface Cells {
  readonly numbers: Float64Array;
  /**
   * What a double cannot say, if some row has any: how far a 64-bit integer lies from its double or, beside a NaN,
   * the sign and the payload of a float that really is NaN.
   */
  readonly rests: Float64Array | undefined;
  readonly texts: readonly string[] | undefined;
}

/** The rest of a NULL that a partial row did not give, and that an older row may fill. No query sees it. */
export const LEFT_OUT = 0.5;

/** In a list of rows, the place of a row of NULLs. */
export const NO_ROW = -1;

export function cellsOf(numbers: Float64Array, rests?: Float64Array, texts?: readonly string[]): Cells {
  return { numbers, rests, texts };
}

export function isNullAt({ numbers, rests }: Cells, row: number): boolean {
  return Number.isNaN(numbers[row]) && (rests === undefined || rests[row] === 0);
}

export function nulls(rowCount: number): Cells {
  return cellsOf(newNumbers(rowCount).fill(Number.NaN));
}

export function repeated({ numbers, rests, texts }: Cells, rowCount: number): Cells {
  return cellsOf(newNumbers(rowCount).fill(numbers[0]), rests && newNumbers(rowCount).fill(rests[0]), texts);
}

export function sliced({ numbers, rests, texts }: Cells, start: number, end: number): Cells {
  return cellsOf(numbers.subarray(start, end), rests?.subarray(start, end), texts);
}

/** A row that the cells do not have is NULL. */
export function gathered({ numbers, rests, texts }: Cells, rows: Int32Array): Cells {
  return cellsOf(gatheredNumbers(numbers, rows, Number.NaN), rests && gatheredNumbers(rests, rows, 0), texts);
}

function gatheredNumbers(source: Float64Array, rows: Int32Array, missing: number): Float64Array {
  const numbers = newNumbers(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    numbers[i] = row >= 0 && row < source.length ? source[row] : missing;
  }
  return numbers;
}

/** Negative when `a`'s row is the lesser. Neither may be NULL. As in DuckDB, NaN is the greatest number. */
export function compareAt(a: Cells, rowOfA: number, b: Cells, rowOfB: number): number {
  const x = a.numbers[rowOfA];
  const y = b.numbers[rowOfB];
  if (a.texts && b.texts) return compareTexts(a.texts[x], b.texts[y]);
  if (x < y) return -1;
  if (x > y) return 1;
  if (x !== y) return Number(Number.isNaN(x)) - Number(Number.isNaN(y));
  return (a.rests ? a.rests[rowOfA] : 0) - (b.rests ? b.rests[rowOfB] : 0);
}

function compareTexts(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** The exact value of a whole number. */
export function bigintAt({ numbers, rests }: Cells, row: number): bigint {
  return BigInt(numbers[row]) + (rests ? BigInt(rests[row]) : 0n);
}

/** How much later one whole number is than another. It is exact if they lie within 2^53 of each other. */
export function differenceAt({ numbers, rests }: Cells, row: number, earlierRow: number): number {
  return numbers[row] - numbers[earlierRow] + (rests ? rests[row] - rests[earlierRow] : 0);
}

const NOT_ASCII = /[^\0-\x7f]/;

/** A string as `texts` holds it: a character for each byte of its UTF-8. */
export function byteString(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}
