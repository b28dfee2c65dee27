import {
  allValid,
  type BytesVector,
  FIXED_ARRAYS,
  type FixedArray,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  isWide,
  MAX_LOOPED_COPY,
  setNull,
  type Validity,
  type Vector,
  type Words,
  wordsOf,
} from '../../../core/batch.js';
import type { DataType } from '../../../core/types.js';

/** A vector in less memory: 64-bit integers that lie close together are held as their distances from the least. */
export interface Packed {
  readonly vector: Vector;
  /** Set when the vector holds distances. */
  readonly base: Base | undefined;
  /** The bits of a fixed vector's values. */
  readonly words: Words | undefined;
}

interface Base {
  readonly value: bigint;
  readonly low: number;
  readonly high: number;
}

/** The rows from `start` to before `end`. */
export interface Part {
  readonly start: number;
  readonly end: number;
}

const WORD = 2 ** 32;

export function asItIs(vector: Vector): Packed {
  return { vector, base: undefined, words: vector.kind === 'fixed' ? wordsOf(vector.values) : undefined };
}

/** It may keep the vector's memory. */
export function packed(vector: Vector): Packed {
  if (vector.kind === 'bytes' || !isWide(vector.values)) return asItIs(vector);
  const { values, validity } = vector;
  const words = wordsOf(values) as Int32Array;
  let first = 0;
  while (first < values.length && isNull(validity, first)) first++;
  const bounds = first < values.length ? boundsAround(words, first, validity) : undefined;
  if (bounds === undefined) return asItIs(vector);

  const value = values[first] + BigInt(bounds.least);
  const base = { value, low: Number(BigInt.asUintN(32, value)), high: Number(BigInt.asIntN(32, value >> 32n)) };
  const range = bounds.greatest - bounds.least;
  const Distances = [Uint8Array, Uint16Array].find((array) => range < 256 ** array.BYTES_PER_ELEMENT) ?? Uint32Array;
  const distances = new Distances(values.length);
  narrow(words, base.low | 0, distances);
  return { vector: { kind: 'fixed', values: distances, validity }, base, words: undefined };
}

/** The least and the greatest value, less that of row `first`, if every such difference fits 32 bits with its sign. */
function boundsAround(
  words: Int32Array,
  first: number,
  validity: Validity,
): { least: number; greatest: number } | undefined {
  const firstLow = words[2 * first];
  const firstHigh = words[2 * first + 1];
  let least = 0;
  let greatest = 0;
  for (let at = 2 * first; at < words.length; at += 2) {
    if (validity !== undefined && isNull(validity, at >> 1)) continue;
    const low = words[at];
    const difference = (low - firstLow) | 0;
    const borrow = low >>> 0 < firstLow >>> 0 ? 1 : 0;
    if (words[at + 1] - firstHigh - borrow !== difference >> 31) return undefined;
    if (difference < least) least = difference;
    if (difference > greatest) greatest = difference;
  }
  return { least, greatest };
}

/** The low words alone give the distance, since storing it wraps around. */
function narrow(words: Int32Array, baseLow: number, distances: Uint8Array | Uint16Array | Uint32Array): void {
  for (let row = 0; row < distances.length; row++) distances[row] = (words[2 * row] - baseLow) | 0;
}

export function byteSizeOf({ vector }: Packed): number {
  const content = vector.kind === 'fixed' ? vector.values.byteLength : vector.offsets.byteLength + vector.bytes.length;
  return content + (vector.validity?.length ?? 0);
}

/** One new vector of the parts, each of which is taken from its `sourceOf`. */
export function joined<Some extends Part>(
  type: DataType,
  parts: readonly Some[],
  sourceOf: (part: Some) => Packed,
): Vector {
  const sources = parts.map(sourceOf);
  const rowCount = parts.reduce((count, { start, end }) => count + end - start, 0);
  const validity = joinedValidity(parts, sources, rowCount);
  const ArrayOfType = FIXED_ARRAYS[type.name];
  if (ArrayOfType === undefined) return { kind: 'bytes', ...joinedBytes(parts, sources, rowCount), validity };
  return { kind: 'fixed', values: joinedValues(parts, sources, rowCount, ArrayOfType), validity };
}

function joinedValidity(parts: readonly Part[], sources: readonly Packed[], rowCount: number): Validity {
  let validity: Validity;
  for (let index = 0, at = 0; index < parts.length; index++) {
    const { start, end } = parts[index];
    const source = sources[index].vector.validity;
    for (let row = start; source && row < end; row++) {
      if (!isNull(source, row)) continue;
      validity ??= allValid(rowCount);
      setNull(validity, at + row - start);
    }
    at += end - start;
  }
  return validity;
}

function joinedValues(
  parts: readonly Part[],
  sources: readonly Packed[],
  rowCount: number,
  ArrayOfType: FixedArrayConstructor,
): FixedArray {
  const values = new ArrayOfType(rowCount);
  const target = wordsOf(values);
  const wordsPerValue = values.BYTES_PER_ELEMENT / target.BYTES_PER_ELEMENT;
  for (let index = 0, at = 0; index < parts.length; index++) {
    const { start, end } = parts[index];
    const { vector, base, words } = sources[index];
    if (base) widen((vector as FixedVector).values as Uint32Array, start, end, base, target, at);
    else copy(words as Words, start * wordsPerValue, end * wordsPerValue, target, at);
    at += (end - start) * wordsPerValue;
  }
  return values;
}

function widen(distances: Uint32Array, start: number, end: number, base: Base, target: Words, from: number): void {
  const { low, high } = base;
  for (let row = start, at = from; row < end; row++, at += 2) {
    const sum = low + distances[row];
    target[at] = sum;
    target[at + 1] = sum < WORD ? high : high + 1;
  }
}

function joinedBytes(
  parts: readonly Part[],
  sources: readonly Packed[],
  rowCount: number,
): Pick<BytesVector, 'offsets' | 'bytes'> {
  const offsets = new Uint32Array(rowCount + 1);
  for (let index = 0, at = 0; index < parts.length; index++) {
    const { start, end } = parts[index];
    const source = (sources[index].vector as BytesVector).offsets;
    const shift = offsets[at] - source[start];
    for (let row = start + 1; row <= end; row++) offsets[++at] = source[row] + shift;
  }
  const bytes = Buffer.allocUnsafe(offsets[rowCount]);
  for (let index = 0, at = 0; index < parts.length; index++) {
    const { start, end } = parts[index];
    const source = sources[index].vector as BytesVector;
    copy(source.bytes, source.offsets[start], source.offsets[end], bytes, offsets[at]);
    at += end - start;
  }
  return { offsets, bytes };
}

function copy(source: Words, start: number, end: number, target: Words, at: number): void {
  if (end - start > MAX_LOOPED_COPY) target.set(source.subarray(start, end), at);
  else for (let index = start; index < end; index++) target[at + index - start] = source[index];
}

/** One vector of whole vectors, each of `rowCount` rows. */
export function concatenated(type: DataType, pieces: readonly { vector: Vector; rowCount: number }[]): Vector {
  const parts = pieces.map(({ vector, rowCount }) => ({ vector, start: 0, end: rowCount }));
  return joined(type, parts, ({ vector }) => asItIs(vector));
}
