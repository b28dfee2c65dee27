const code = (character: string): number => character.charCodeAt(0);

export const SPACE = code(' ');
export const OPEN = code('(');
export const CLOSE = code(')');
export const COMMA = code(',');
export const POINT = code('.');
export const COLON = code(':');
export const SEMICOLON = code(';');
export const PLUS = code('+');
export const MINUS = code('-');
export const STAR = code('*');
export const SLASH = code('/');
export const BACKSLASH = code('\\');
export const BACKTICK = code('`');
export const NEWLINE = code('\n');
export const LETTER_T = code('T');
export const LETTER_Z = code('Z');

const [QUOTE, DOUBLE_QUOTE, UNDERSCORE] = [code("'"), code('"'), code('_')];
const [ZERO, NINE, SMALL_A, SMALL_Z] = [code('0'), code('9'), code('a'), code('z')];
const [CAPITAL_A, CAPITAL_Z] = [code('A'), code('Z')];
const [TAB, CARRIAGE_RETURN] = [code('\t'), code('\r')];
export const FIRST_BEYOND_ASCII = 0x80;

/** Set in a small ASCII letter, and clear in its capital. */
export const SMALL_LETTER_BIT = 0x20;

export const isQuote = (byte: number): boolean => byte === QUOTE || byte === DOUBLE_QUOTE;
export const isDigit = (byte: number): boolean => byte >= ZERO && byte <= NINE;
export const isCapital = (byte: number): boolean => byte >= CAPITAL_A && byte <= CAPITAL_Z;
export const isBlank = (byte: number): boolean => byte === SPACE || (byte >= TAB && byte <= CARRIAGE_RETURN);

export function isWordPart(byte: number): boolean {
  const small = byte | SMALL_LETTER_BIT;
  return (small >= SMALL_A && small <= SMALL_Z) || isDigit(byte) || byte === UNDERSCORE || byte >= FIRST_BEYOND_ASCII;
}
