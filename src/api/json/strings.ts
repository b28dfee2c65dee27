import { writeAscii } from '../../core/digits.js';

/** A control character becomes `\u0001`. */
export const MAX_ESCAPE_BYTES = 6;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const HEX_DIGITS = Buffer.from('0123456789abcdef');
const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

// Each writer takes the bytes of `source` from `start` to `end`, and returns the next position in `bytes`.

export function writeString(bytes: Uint8Array, at: number, source: Uint8Array, start: number, end: number): number {
  let next = at;
  bytes[next++] = QUOTE;
  for (let index = start; index < end; index++) {
    const byte = source[index];
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH) bytes[next++] = byte;
    else next = writeAscii(bytes, next, escapeOf(byte));
  }
  bytes[next] = QUOTE;
  return next + 1;
}

export function writeHex(bytes: Uint8Array, at: number, source: Uint8Array, start: number, end: number): number {
  let next = at;
  bytes[next++] = QUOTE;
  for (let index = start; index < end; index++) {
    bytes[next++] = HEX_DIGITS[source[index] >> 4];
    bytes[next++] = HEX_DIGITS[source[index] & 0xf];
  }
  bytes[next] = QUOTE;
  return next + 1;
}

export function writeRaw(bytes: Uint8Array, at: number, source: Uint8Array, start: number, end: number): number {
  let next = at;
  for (let index = start; index < end; index++) bytes[next++] = source[index];
  return next;
}

function escapeOf(byte: number): string {
  return SHORT_ESCAPES[String.fromCharCode(byte)] ?? `\\u${byte.toString(16).padStart(4, '0')}`;
}
