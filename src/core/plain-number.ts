const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
/** A double holds every integer of this many digits. */
const MAX_EXACT_DIGITS = 15;
const MAX_WIDE_DIGITS = 19;
/** A round bound within the range of a signed 64-bit integer. */
const MAX_WIDE = 9.2e18;
const POWERS_OF_TEN = Float64Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

/**
 * Reads the numbers that make up nearly all bulk data, such as `-12` and `3.25`, without allocating. Each method returns
 * where the number ends, or -1 for any other text, which is left to a general reader.
 */
export class PlainNumber {
  /** The last number read is exactly `whole * scale + rest`, as `VectorBuilder.addWide` takes it. */
  whole = 0;
  scale = 1;
  rest = 0;

  readInteger(bytes: Buffer, start: number): number {
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    if (at === first) return -1;
    const sign = first === start ? 1 : -1;
    if (at - first > MAX_EXACT_DIGITS) {
      return at - first <= MAX_WIDE_DIGITS && value < MAX_WIDE ? this.#split(bytes, first, at, sign) : -1;
    }
    this.whole = sign * value;
    this.scale = 1;
    this.rest = 0;
    return at;
  }

  /** Sets only `whole`, to the nearest double. */
  readReal(bytes: Buffer, start: number): number {
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    const wholeDigits = at - first;
    if (wholeDigits === 0) return -1;
    let fractionDigits = 0;
    if (bytes[at] === POINT) {
      for (let digit = bytes[++at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
        value = value * 10 + digit;
        fractionDigits++;
      }
    }
    // One division of two exact doubles is rounded correctly.
    const isExact = wholeDigits + fractionDigits <= MAX_EXACT_DIGITS;
    const size = isExact ? value / POWERS_OF_TEN[fractionDigits] : Number(bytes.toString('latin1', first, at));
    this.whole = first === start ? size : -size;
    return size === Number.POSITIVE_INFINITY ? -1 : at;
  }

  #split(bytes: Buffer, first: number, end: number, sign: number): number {
    const middle = first + MAX_EXACT_DIGITS;
    this.whole = sign * digitsAt(bytes, first, MAX_EXACT_DIGITS);
    this.scale = POWERS_OF_TEN[end - middle];
    this.rest = sign * digitsAt(bytes, middle, end - middle);
    return end;
  }
}

/** The value of exactly `count` digits, or NaN where something else stands. */
export function digitsAt(bytes: Uint8Array, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) {
    const digit = bytes[at] - ZERO;
    if (!(digit >= 0 && digit <= 9)) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}
