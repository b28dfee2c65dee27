import { type DataType, INTEGER_RANGES, type IntegerTypeName, spellType } from '../../core/types.js';
import { isNumber } from './literal.js';
import { badValue } from './refusal.js';

export const MAX_FLOAT = 3.4028234663852886e38;

const INTEGER = /^[+-]?(?:0x[\da-f]+|0b[01]+|\d+)$/;
const DECIMAL_PARTS = /^[+-]?(\d*)\.?(\d*)(?:e(.+))?$/;
/** No type holds an integer of more digits, even in binary, and BigInt takes quadratic time to read them. */
const MAX_INTEGER_DIGITS = 1100;

/** A number in a string may have blanks before it, but not after. */
function numberIn(text: string): string {
  const number = text.trimStart().toLowerCase();
  if (!isNumber(number)) throw badValue('it is not a number');
  return number;
}

/** Undefined unless the text, in small letters, is an integer in decimal, hexadecimal or binary digits. */
export function parseInteger(text: string): bigint | undefined {
  if (!INTEGER.test(text)) return undefined;
  const digits = text.replace(/^[+-]?(?:0+(?=\d))?/, '');
  if (digits.length > MAX_INTEGER_DIGITS) throw badValue('it has too many digits');
  return text.startsWith('-') ? -BigInt(digits) : BigInt(digits);
}

function doubleOf(number: string): number {
  return /[xb]/.test(number) ? Number(parseInteger(number)) : Number(number);
}

/** A fraction is rounded, halves away from zero. */
export function integerOf(text: string, type: DataType): bigint {
  const number = numberIn(text);
  const value = parseInteger(number) ?? Math.sign(Number(number)) * Math.round(Math.abs(Number(number)));
  const { min, max } = INTEGER_RANGES[type.name as IntegerTypeName];
  if (value < min || value > max) throw badValue(`${type.name} holds ${min} to ${max}`);
  return BigInt(value);
}

export function floatingOf(text: string, type: DataType): number {
  const value = doubleOf(numberIn(text));
  const max = type.name === 'FLOAT' ? MAX_FLOAT : Number.MAX_VALUE;
  if (Math.abs(value) > max) throw badValue(`${type.name} holds ${-max} to ${max}`);
  return value;
}

export function boolOf(text: string): boolean {
  const word = text.toLowerCase();
  if (word === 'true' || word === 'false') return word === 'true';
  if (!isNumber(word.trimStart())) throw badValue('BOOL takes TRUE, FALSE or a number');
  return doubleOf(word.trimStart()) !== 0;
}

/** The digits of a DECIMAL, with exactly its scale. Further digits are rounded, halves away from zero. */
export function decimalOf(text: string, type: DataType): string {
  const { digits: capacity = 0, scale = 0 } = type;
  const number = numberIn(text);
  const [, whole, fraction, exponent = '0'] = DECIMAL_PARTS.exec(String(parseInteger(number) ?? number)) ?? [];
  const significant = (whole + fraction).replace(/^0+/, '');
  // How many of the significant digits lie before the end of the scale.
  const kept = significant === '' ? 0 : significant.length - fraction.length + Number(exponent) + scale;

  let units = 0n;
  if (kept >= 0 && kept <= capacity) {
    units = BigInt(significant.slice(0, kept).padEnd(kept, '0')) + (significant.charAt(kept) >= '5' ? 1n : 0n);
  }
  const limit = 10n ** BigInt(capacity);
  if (kept > capacity || units >= limit) {
    const max = withPoint(limit - 1n, scale);
    throw badValue(`${spellType(type)} holds -${max} to ${max}`);
  }
  return (number.startsWith('-') && units > 0n ? '-' : '') + withPoint(units, scale);
}

function withPoint(units: bigint, scale: number): string {
  const digits = String(units).padStart(scale + 1, '0');
  return scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
