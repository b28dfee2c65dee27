import { writeAscii, writeNatural, writePadded } from '../../core/digits.js';

/** The longest text of any number: -0.0000012345678901234567. */
export const MAX_NUMBER_BYTES = 25;

const MINUS = 0x2d;
const POINT = 0x2e;
/** With a high half below this, a 64-bit integer is exact in a double. */
const EXACT_HIGH_HALF = 2 ** 21;

/** Writes an integer of at most 53 bits. */
export function writeInteger(bytes: Uint8Array, at: number, value: number): number {
  if (value >= 0) return writeNatural(bytes, at, value);
  bytes[at] = MINUS;
  return writeNatural(bytes, at + 1, -value);
}

/** Writes `high * 2^32 + low`, where `low` is unsigned. */
export function writeWideInteger(bytes: Uint8Array, at: number, high: number, low: number): number {
  if (Math.abs(high) < EXACT_HIGH_HALF) return writeInteger(bytes, at, high * 2 ** 32 + low);
  if (high < 0) {
    bytes[at] = MINUS;
    return writeWideInteger(bytes, at + 1, low === 0 ? -high : -high - 1, -low >>> 0);
  }
  // Long division by a million, in two steps that are each exact.
  const upper = Math.floor(high / 1e6);
  const rest = (high - upper * 1e6) * 2 ** 32 + low;
  const lower = Math.floor(rest / 1e6);
  return writePadded(bytes, writeNatural(bytes, at, upper * 2 ** 32 + lower), rest - lower * 1e6, 6);
}

/** Writes the shortest text that reads back as the same double. JSON has no NaN or infinity: they are null. */
export function writeDouble(bytes: Uint8Array, at: number, value: number): number {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-6 && magnitude < 1e15) {
    // A decimal of at most 15 digits that reads back right is the only one, so it is the shortest.
    const decimals = magnitude < 1e6 ? 9 : magnitude < 1e12 ? 3 : 0;
    const scale = magnitude < 1e6 ? 1e9 : magnitude < 1e12 ? 1e3 : 1;
    const scaled = Math.floor(magnitude * scale + 0.5);
    if (scaled / scale === magnitude) {
      const whole = Math.floor(magnitude);
      bytes[at] = MINUS;
      const next = writeNatural(bytes, value < 0 ? at + 1 : at, whole);
      return writeFraction(bytes, next, scaled - whole * scale, decimals);
    }
    return writeAscii(bytes, at, String(value));
  }
  return writeAscii(bytes, at, spellExtreme(value));
}

function writeFraction(bytes: Uint8Array, at: number, fraction: number, decimals: number): number {
  let digits = fraction | 0;
  if (digits === 0) return at;
  let width = decimals;
  for (; digits % 1000 === 0; width -= 3) digits = (digits / 1000) | 0;
  for (; digits % 10 === 0; width -= 1) digits = (digits / 10) | 0;
  bytes[at] = POINT;
  return writePadded(bytes, at + 1, digits, width);
}

/** As TDengine does, keeps the sign of a zero and gives an exponent two digits at least. */
function spellExtreme(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  return Number.isFinite(value) ? String(value).replace(/e-(\d)$/, 'e-0$1') : 'null';
}
