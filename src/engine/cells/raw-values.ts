import type { FixedArray, FixedArrayConstructor } from '../../core/batch.js';
import type { CellsBuilder } from './builder.js';

// Values as their types' own arrays hold them, read through one DataView so that the loops stay monomorphic.

/** A kind of raw value is the place of its array in this list. The journal stores it. */
export const RAW_ARRAYS: readonly FixedArrayConstructor[] = [
  Int8Array,
  Int16Array,
  Int32Array,
  BigInt64Array,
  Uint8Array,
  Uint16Array,
  Uint32Array,
  BigUint64Array,
  Float32Array,
  Float64Array,
];
const [INT8, INT16, INT32, INT64, UINT8, UINT16, UINT32, UINT64, FLOAT32] = RAW_ARRAYS.keys();

export const WORD = 2 ** 32;
/** A 64-bit integer whose high word is smaller than this is a double exactly. */
const EXACT_HIGH_WORD = 2 ** 21;

export function rawKindOf(values: FixedArray): number {
  return RAW_ARRAYS.indexOf(values.constructor as FixedArrayConstructor);
}

/** Adds rows `start` to `end` of the array that begins at byte `base`. */
export function addRaw(
  target: CellsBuilder,
  view: DataView,
  base: number,
  kind: number,
  start: number,
  end: number,
): void {
  const shift = target.extend(end - start) - start;
  const { numbers } = target;
  if (kind === INT64 || kind === UINT64) {
    for (let row = start; row < end; row++) {
      const at = base + 8 * row;
      const high = kind === INT64 ? view.getInt32(at + 4, true) : view.getUint32(at + 4, true);
      const low = view.getUint32(at, true);
      const nearest = high * WORD + low;
      numbers[row + shift] = nearest;
      if (high >= EXACT_HIGH_WORD || high < -EXACT_HIGH_WORD)
        target.setRest(row + shift, low - (nearest - high * WORD));
    }
  } else if (kind >= FLOAT32) {
    for (let row = start; row < end; row++) {
      const number = kind === FLOAT32 ? view.getFloat32(base + 4 * row, true) : view.getFloat64(base + 8 * row, true);
      numbers[row + shift] = number;
      if (Number.isNaN(number)) target.setRest(row + shift, payloadAt(view, base, kind, row));
    }
  } else {
    for (let row = start; row < end; row++) numbers[row + shift] = smallIntegerAt(view, base, kind, row);
  }
}

/** Turns the rows just added into NULLs where the bits from byte `base` say so. */
export function markNulls(target: CellsBuilder, view: DataView, base: number, start: number, end: number): void {
  const shift = target.length - end;
  for (let row = start; row < end; row++) {
    if (view.getUint8(base + (row >> 3)) & (1 << (row & 7))) continue;
    target.numbers[row + shift] = Number.NaN;
    if (target.rests) target.rests[row + shift] = 0;
  }
}

function smallIntegerAt(view: DataView, base: number, kind: number, row: number): number {
  if (kind === INT32) return view.getInt32(base + 4 * row, true);
  if (kind === INT8) return view.getInt8(base + row);
  if (kind === UINT8) return view.getUint8(base + row);
  if (kind === INT16) return view.getInt16(base + 2 * row, true);
  if (kind === UINT16) return view.getUint16(base + 2 * row, true);
  if (kind === UINT32) return view.getUint32(base + 4 * row, true);
  throw new Error(`${kind} is no kind of value`);
}

/** The mantissa of a NaN, which is never 0, with its sign. */
function payloadAt(view: DataView, base: number, kind: number, row: number): number {
  const high = view.getInt32(kind === FLOAT32 ? base + 4 * row : base + 8 * row + 4, true);
  const mantissa = kind === FLOAT32 ? high & 0x7fffff : (high & 0xfffff) * WORD + view.getUint32(base + 8 * row, true);
  return high < 0 ? -mantissa : mantissa;
}

/** The inverse of `payloadAt`. */
export function setNaN(values: Float32Array | Float64Array, row: number, payload: number): void {
  const words = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
  const [sign, mantissa] = [payload < 0 ? 1 << 31 : 0, Math.abs(payload)];
  if (values instanceof Float32Array) {
    words[row] = sign | 0x7f800000 | mantissa;
  } else {
    words[2 * row] = mantissa;
    words[2 * row + 1] = sign | 0x7ff00000 | (mantissa / WORD);
  }
}
