import { digitsAt, PlainNumber } from '../../core/plain-number.js';
import { daysSinceEpoch } from '../../core/time/parse.js';
import { FRACTION_DIGITS, SECONDS_PER_DAY } from '../../core/time/precision.js';
import { INTEGER_RANGES, isText, type TypeName } from '../../core/types.js';
import type { VectorBuilder } from '../../core/vector-builder.js';
import {
  BACKSLASH,
  CLOSE,
  COLON,
  COMMA,
  isDigit,
  isQuote,
  LETTER_T,
  LETTER_Z,
  MINUS,
  PLUS,
  POINT,
  SPACE,
} from './characters.js';
import { MAX_FLOAT } from './numbers.js';
import type { Clock } from './timestamps.js';

// The short cut from bytes to arrays, for the plain spellings that programs write. It refuses nothing: whatever it does
// not know, or finds out of range, is left to `readLiteral` and `valueOfLiteral`, which define what a value means.

const NOT_PLAIN = -1;
const NARROW = 0;
const WIDE = 1;
const TIMESTAMP = 2;
const REAL = 3;
const TEXT = 4;
const OTHER = 5;

/** Within these years, a date fits 64 bits at every precision. */
const [FIRST_YEAR, LAST_YEAR] = [1700, 2250];
const DATE_AND_TIME_LENGTH = 'YYYY-MM-DD hh:mm:ss'.length;
const OFFSET_LENGTH = '+hh:mm'.length;

/** A double holds every integer of this many digits. */
const MAX_EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

interface Form {
  readonly form: number;
  readonly min: number;
  readonly max: number;
}

const NO_FORM: Form = { form: OTHER, min: 0, max: 0 };
const FORMS: Partial<Record<TypeName, Form>> = {
  BOOL: { form: NARROW, min: 0, max: 1 },
  FLOAT: { form: REAL, min: -MAX_FLOAT, max: MAX_FLOAT },
  DOUBLE: { form: REAL, min: -Number.MAX_VALUE, max: Number.MAX_VALUE },
  TIMESTAMP: { form: TIMESTAMP, min: -Number.MAX_VALUE, max: Number.MAX_VALUE },
};
for (const [name, { min, max }] of Object.entries(INTEGER_RANGES)) {
  FORMS[name as TypeName] = { form: max > 2n ** 32n ? WIDE : NARROW, min: Number(min), max: Number(max) };
}

const number = new PlainNumber();

export class PlainValues {
  private readonly form: number;
  /** Of a number, or of a text's length in bytes. */
  private readonly min: number;
  private readonly max: number;
  private readonly builder: VectorBuilder;
  private readonly clock: Clock;

  constructor(builder: VectorBuilder, clock: Clock) {
    const { type } = builder;
    const { form, min, max } = isText(type) ? { form: TEXT, min: 0, max: type.length } : (FORMS[type.name] ?? NO_FORM);
    this.form = form;
    this.min = min;
    this.max = max;
    this.builder = builder;
    this.clock = clock;
  }

  /** Adds the value at `start` if it is plain and a comma or bracket follows at once. Returns its end, or -1. */
  add(bytes: Buffer, start: number): number {
    if (this.form > REAL) return this.form === TEXT ? this.addText(bytes, start) : NOT_PLAIN;
    // Nearly every value of a bulk load is read here, so these loops call nothing, and compare with literals: V8 loads
    // an imported constant anew each time. 0x2e is the point, and 0x30 the digit 0.
    let at = start;
    let value = 0;
    for (let digit = bytes[at] - 0x30; digit >= 0 && digit <= 9; digit = bytes[++at] - 0x30) value = value * 10 + digit;
    if (at === start) return this.addOther(bytes, start);
    let places = 0;
    if (bytes[at] === 0x2e && this.form === REAL) {
      const point = at++;
      for (let digit = bytes[at] - 0x30; digit >= 0 && digit <= 9; digit = bytes[++at] - 0x30)
        value = value * 10 + digit;
      places = at - point - 1;
    }
    if (at - start > MAX_EXACT_DIGITS || (bytes[at] !== COMMA && bytes[at] !== CLOSE))
      return this.addOther(bytes, start);
    // One division of two exact doubles is rounded correctly.
    if (places > 0) value /= POWERS_OF_TEN[places];
    if (value > this.max) return NOT_PLAIN;
    this.builder.addNumber(value);
    return at;
  }

  /** A number with a sign or with many digits, or a date. */
  private addOther(bytes: Buffer, start: number): number {
    if (this.form === NARROW || this.form === REAL) return this.addNumber(bytes, start);
    return this.form === TIMESTAMP && isQuote(bytes[start]) ? this.addDate(bytes, start) : this.addWide(bytes, start);
  }

  private addNumber(bytes: Buffer, start: number): number {
    const end = this.form === REAL ? number.readReal(bytes, start) : number.readInteger(bytes, start);
    const isInRange = number.whole >= this.min && number.whole <= this.max;
    if (!isInRange || !endsValue(bytes, end) || (this.form === NARROW && number.scale !== 1)) return NOT_PLAIN;
    this.builder.addNumber(number.whole);
    return end;
  }

  private addWide(bytes: Buffer, start: number): number {
    const end = number.readInteger(bytes, start);
    if (!endsValue(bytes, end) || (this.min === 0 && bytes[start] === MINUS)) return NOT_PLAIN;
    this.builder.addWide(number.whole, number.scale, number.rest);
    return end;
  }

  private addText(bytes: Buffer, start: number): number {
    const quote = bytes[start];
    if (!isQuote(quote)) return NOT_PLAIN;
    const last = Math.min(bytes.length - 1, start + 1 + this.max);
    let at = start + 1;
    while (at < last && bytes[at] !== quote && bytes[at] !== BACKSLASH) at++;
    if (at > last || bytes[at] !== quote || !endsValue(bytes, at + 1)) return NOT_PLAIN;
    this.builder.addBytes(bytes, start + 1, at);
    return at + 1;
  }

  private addDate(bytes: Buffer, start: number): number {
    const local = localSecondsAt(bytes, start + 1);
    if (Number.isNaN(local)) return NOT_PLAIN;
    let at = start + 1 + DATE_AND_TIME_LENGTH;

    if (bytes[at] === POINT) at++;
    else if (isDigit(bytes[at])) return NOT_PLAIN;
    let [fraction, ticksPerSecond] = [0, 1];
    for (let place = FRACTION_DIGITS[this.clock.precision]; place > 0; place--) {
      fraction = fraction * 10 + (isDigit(bytes[at]) ? digitsAt(bytes, at++, 1) : 0);
      ticksPerSecond *= 10;
    }

    let seconds = local;
    if (bytes[at] === LETTER_Z) {
      at++;
    } else if (bytes[at] === PLUS || bytes[at] === MINUS) {
      seconds -= offsetAt(bytes, at);
      at += OFFSET_LENGTH;
    } else {
      seconds = this.clock.zone.instantOf(local);
    }
    if (Number.isNaN(seconds) || bytes[at] !== bytes[start] || !endsValue(bytes, at + 1)) return NOT_PLAIN;
    this.builder.addWide(seconds, ticksPerSecond, fraction);
    return at + 1;
  }
}

function endsValue(bytes: Buffer, at: number): boolean {
  return at >= 0 && (bytes[at] === COMMA || bytes[at] === CLOSE);
}

/** Reads `2024-05-01 13:45:00`, or gives NaN. */
function localSecondsAt(bytes: Buffer, at: number): number {
  const isDate = bytes[at + 4] === MINUS && bytes[at + 7] === MINUS;
  const isTime = bytes[at + 13] === COLON && bytes[at + 16] === COLON;
  if (!isDate || !isTime || (bytes[at + 10] !== SPACE && bytes[at + 10] !== LETTER_T)) return Number.NaN;
  const year = digitsAt(bytes, at, 4);
  const days = daysSinceEpoch(year, digitsAt(bytes, at + 5, 2), digitsAt(bytes, at + 8, 2));
  const hour = digitsAt(bytes, at + 11, 2);
  const minute = digitsAt(bytes, at + 14, 2);
  const second = digitsAt(bytes, at + 17, 2);
  if (days === undefined || year < FIRST_YEAR || year > LAST_YEAR) return Number.NaN;
  return hour < 24 && minute < 60 && second < 60
    ? days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second
    : Number.NaN;
}

/** Reads `+02:00` as seconds, or gives NaN. */
function offsetAt(bytes: Buffer, at: number): number {
  const [hours, minutes] = [digitsAt(bytes, at + 1, 2), digitsAt(bytes, at + 4, 2)];
  if (bytes[at + 3] !== COLON || hours > 12 || minutes > 59) return Number.NaN;
  return (bytes[at] === MINUS ? -60 : 60) * (hours * 60 + minutes);
}
