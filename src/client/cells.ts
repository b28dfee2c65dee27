import { SqlError } from '../core/errors.js';
import { digitsAt } from '../core/plain-number.js';
import { daysSinceEpoch } from '../core/time/parse.js';
import { FRACTION_DIGITS, type Precision, SECONDS_PER_DAY } from '../core/time/precision.js';
import { type DataType, isBinary, isFloating, isInteger } from '../core/types.js';
import type { VectorBuilder } from '../core/vector-builder.js';

/** Adds the JSON value in `bytes[start .. end]`, which is not `null`, to a column. */
export type CellReader = (column: VectorBuilder, bytes: Buffer, start: number, end: number) => void;

const [QUOTE, BACKSLASH, MINUS, ZERO, LETTER_T, LETTER_Z, POINT] = Buffer.from('"\\-0tZ.');
/** Any integer of this many characters is exact in a double. */
const MAX_EXACT_CHARACTERS = 15;
const ESCAPES = /(?:\\u[\da-fA-F]{4}|\\.)+/g;

export function malformedAnswer(what: string): SqlError {
  return new SqlError('networkUnavailable', `the server's answer is malformed: ${what}`);
}

export function cellReaderOf(type: DataType, timestamps: TimestampReader): CellReader {
  if (type.name === 'TIMESTAMP') return (column, bytes, start, end) => timestamps.read(column, bytes, start, end);
  if (type.name === 'BOOL') return (column, bytes, start) => column.addNumber(bytes[start] === LETTER_T ? 1 : 0);
  if (type.name === 'JSON') return (column, bytes, start, end) => column.addBytes(bytes, start, end);
  if (isInteger(type)) return readInteger;
  if (isFloating(type)) return readFloating;
  return isBinary(type) ? readHex : readText;
}

const readInteger: CellReader = (column, bytes, start, end) => {
  const isNegative = bytes[start] === MINUS;
  let magnitude = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) throw malformedAnswer(`${bytes.toString('utf8', start, end)} is not an integer`);
    magnitude = magnitude * 10 + digit;
  }
  const value = isNegative ? -magnitude : magnitude;
  if (end - start > MAX_EXACT_CHARACTERS) column.add(BigInt(bytes.toString('latin1', start, end)));
  else if (magnitude < 2 ** 31) column.addNumber(value);
  else column.add(value);
};

const readFloating: CellReader = (column, bytes, start, end) => {
  const value = Number(bytes.toString('latin1', start, end));
  if (Number.isNaN(value)) throw malformedAnswer(`${bytes.toString('utf8', start, end)} is not a number`);
  column.addNumber(value);
};

const readHex: CellReader = (column, bytes, start, end) => {
  const value = Buffer.from(bytes.toString('latin1', start + 1, end - 1), 'hex');
  if (2 * value.length !== end - start - 2) throw malformedAnswer('a binary value is not hexadecimal');
  column.add(value);
};

/** Works on bytes, since TDengine keeps and returns a VARCHAR that is not UTF-8. */
const readText: CellReader = (column, bytes, start, end) => {
  if (bytes[start] !== QUOTE) throw malformedAnswer(`${bytes.toString('utf8', start, end)} is not a string`);
  let at = start + 1;
  while (at < end && bytes[at] !== BACKSLASH) at++;
  if (at === end) column.addBytes(bytes, start + 1, end - 1);
  else column.add(Buffer.from(bytes.toString('latin1', start + 1, end - 1).replace(ESCAPES, unescaped), 'latin1'));
};

function unescaped(escapes: string): string {
  return Buffer.from(JSON.parse(`"${escapes}"`)).toString('latin1');
}

const PRECISION_BY_DIGITS: Readonly<Record<number, Precision>> = { 3: 'ms', 6: 'us', 9: 'ns' };
/** The length of `-MM-DDThh:mm:ss`, which is all that has a fixed place: a year may have a sign or more digits. */
const AFTER_YEAR = 15;

/** Reads RFC 3339. An answer does not state its precision, but every timestamp shows it by its number of digits. */
export class TimestampReader {
  precision: Precision | undefined;

  read(column: VectorBuilder, bytes: Buffer, start: number, end: number): void {
    const isUtc = bytes[end - 2] === LETTER_Z;
    const fractionEnd = isUtc ? end - 2 : end - 7;
    let point = fractionEnd;
    while (point > start && bytes[point] !== POINT) point--;
    const digits = fractionEnd - point - 1;
    this.precision ??= PRECISION_BY_DIGITS[digits];

    const twoDigits = (beforePoint: number): number => digitsAt(bytes, point - beforePoint, 2);
    const days = daysSinceEpoch(yearAt(bytes, start + 1, point - AFTER_YEAR), twoDigits(14), twoDigits(11));
    if (days === undefined || this.precision === undefined || digits > FRACTION_DIGITS[this.precision]) {
      throw malformedAnswer(`${bytes.toString('utf8', start, end)} is not a timestamp`);
    }
    const local = days * SECONDS_PER_DAY + twoDigits(8) * 3600 + twoDigits(5) * 60 + twoDigits(2);
    const wanted = FRACTION_DIGITS[this.precision];
    const fraction = digitsAt(bytes, point + 1, digits) * 10 ** (wanted - digits);
    column.addWide(isUtc ? local : local - offsetAt(bytes, fractionEnd), 10 ** wanted, fraction);
  }
}

function yearAt(bytes: Buffer, start: number, end: number): number {
  return bytes[start] === MINUS ? -digitsAt(bytes, start + 1, end - start - 1) : digitsAt(bytes, start, end - start);
}

function offsetAt(bytes: Buffer, sign: number): number {
  const seconds = digitsAt(bytes, sign + 1, 2) * 3600 + digitsAt(bytes, sign + 4, 2) * 60;
  return bytes[sign] === MINUS ? -seconds : seconds;
}
