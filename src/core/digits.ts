// Writers of ASCII into a buffer that has room. Each takes the position to write at, and returns the next.

const ZERO = 0x30;

export function writeAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
  return at + text.length;
}

/** Writes an integer from 0 to 2^31 - 1 as exactly `width` digits. */
export function writePadded(bytes: Uint8Array, at: number, value: number, width: number): number {
  let rest = value | 0;
  for (let position = at + width - 1; position >= at; position--) {
    const tens = (rest / 10) | 0;
    bytes[position] = ZERO + rest - tens * 10;
    rest = tens;
  }
  return at + width;
}

/** Writes an integer from 0 to 2^53. */
export function writeNatural(bytes: Uint8Array, at: number, value: number): number {
  if (value < 1e9) return writePadded(bytes, at, value, digitCount(value));
  const billions = Math.floor(value / 1e9);
  return writePadded(bytes, writePadded(bytes, at, billions, digitCount(billions)), value - billions * 1e9, 9);
}

function digitCount(value: number): number {
  if (value < 100) return value < 10 ? 1 : 2;
  if (value < 10_000) return value < 1000 ? 3 : 4;
  if (value < 1_000_000) return value < 100_000 ? 5 : 6;
  if (value < 100_000_000) return value < 10_000_000 ? 7 : 8;
  return 9;
}
