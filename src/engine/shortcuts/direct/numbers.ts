import {
  allValid,
  FIXED_ARRAYS,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  isWide,
  setNull,
  type Validity,
  wordsOf,
} from '../../../core/batch.js';
import { type DataType, isFloating } from '../../../core/types.js';
import { Declined } from '../reads.js';

// Aggregates are computed in doubles, with NaN for NULL. Whatever a double cannot hold exactly is declined.

const WORD = 2 ** 32;
/** Leaves a bit to spare, so that the sum of two such numbers is exact too. */
const MAX_HIGH_WORD = 2 ** 20;

export function numbersOf({ values, validity }: FixedVector): Float64Array {
  const numbers = isWide(values) ? differences(values, 0n, validity) : new Float64Array(values);
  const mayHoldNaN = values instanceof Float64Array || values instanceof Float32Array;
  if (validity === undefined && !mayHoldNaN) return numbers;
  for (let row = 0; row < numbers.length; row++) {
    if (isNull(validity, row)) numbers[row] = Number.NaN;
    else if (!Number.isFinite(numbers[row])) throw new Declined();
  }
  return numbers;
}

/** Unlike `numbersOf`, it rounds what it must, and takes no notice of NULLs. */
export function nearestDoubles({ values }: FixedVector): Float64Array {
  if (!isWide(values)) return new Float64Array(values);
  const words = wordsOf(values);
  const isSigned = values instanceof BigInt64Array;
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < numbers.length; row++) {
    const high = words[2 * row + 1];
    numbers[row] = (isSigned ? high : high >>> 0) * WORD + (words[2 * row] >>> 0);
  }
  return numbers;
}

/** Each value less the origin. */
export function differences(values: BigInt64Array | BigUint64Array, origin: bigint, validity?: Validity): Float64Array {
  const words = wordsOf(values);
  const [originLow, originHigh] = [Number(BigInt.asUintN(32, origin)), Number(origin >> 32n)];
  const minHigh = values instanceof BigUint64Array ? 0 : -MAX_HIGH_WORD;
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < numbers.length; row++) {
    const high = words[2 * row + 1] - originHigh;
    if ((high < minHigh || high >= MAX_HIGH_WORD) && !isNull(validity, row)) throw new Declined();
    numbers[row] = high * WORD + ((words[2 * row] >>> 0) - originLow);
  }
  return numbers;
}

export function vectorOfNumbers(numbers: Float64Array, type: DataType): FixedVector {
  const values = new (FIXED_ARRAYS[type.name] as FixedArrayConstructor)(numbers.length);
  const isWhole = !isFloating(type);
  const words = isWhole && values.BYTES_PER_ELEMENT === 8 ? wordsOf(values) : undefined;
  let validity: Validity;
  for (let row = 0; row < numbers.length; row++) {
    const number = numbers[row];
    if (Number.isNaN(number)) {
      validity ??= allValid(numbers.length);
      setNull(validity, row);
    } else if (isWhole && !Number.isSafeInteger(number)) throw new Declined();
    else if (words) {
      words[2 * row] = number;
      words[2 * row + 1] = Math.floor(number / WORD);
    } else values[row] = number;
  }
  return { kind: 'fixed', values, validity };
}
