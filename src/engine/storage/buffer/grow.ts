import type { FixedArray, FixedArrayConstructor } from '../../../core/batch.js';

const MIN_LENGTH = 16;

/** `array`, or a copy of it with room for at least `length` elements. The new elements are 0. */
export function grown<Typed extends FixedArray>(array: Typed, length: number, maxLength = Infinity): Typed {
  if (length <= array.length) return array;
  const SameArray = array.constructor as FixedArrayConstructor;
  const larger = new SameArray(Math.min(Math.max(length, 2 * array.length, MIN_LENGTH), maxLength)) as Typed;
  copyInto(larger, array, 0);
  return larger;
}

/** Both must be arrays of one type. */
export function copyInto(target: FixedArray, source: FixedArray, at: number): void {
  (target as Uint8Array).set(source as Uint8Array, at);
}
