import { SqlError } from '../../../core/errors.js';
import { daysSinceEpoch } from '../../../core/time/parse.js';
import { convertPrecision, SECONDS_PER_DAY, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { MAX_OFFSET_HOURS } from '../../../core/time/zone.js';
import { fitsBigint } from '../../../core/types.js';
import type { Clock } from '../clock.js';
import { DAY_NAMES, type Field, type FormatToken, formatTokens, MONTH_NAMES } from './format-tokens.js';

/** The most digits of each numeric field, which matter only when another number follows at once. */
const WIDTHS: Readonly<Partial<Record<Field, number>>> = {
  ...{ YYYY: 4, YYY: 3, YY: 2, Y: 1, MM: 2, DDD: 3, DD: 2, D: 1 },
  ...{ HH24: 2, HH12: 2, HH: 2, MI: 2, SS: 2, MS: 3, US: 6, NS: 9, TZH: 2 },
};

const RANGES: Readonly<Partial<Record<Field, readonly [number, number]>>> = {
  DD: [1, 31],
  DDD: [0, 366],
  D: [0, 7],
  HH24: [0, 23],
  MI: [0, 59],
  SS: [0, 60],
};
const MONTH_FIELDS: readonly Field[] = ['MM', 'MON', 'MONTH'];
/** Nine digits, as in NS. */
const MAX_OTHER_VALUE = 999_999_999;

const SEPARATOR = /[!-/:-@[-`{-~]/;
const NEXT_SEPARATOR = new RegExp(SEPARATOR, 'y');
const SPACE = /[ \t-\r]/;
const SPACES = /[ \t-\r]*/y;

/** Reads texts as TO_TIMESTAMP does: a missing field has its value of 1970-01-01, and separators need not agree. */
export function formatReader(format: string): (text: string, clock: Clock) => bigint {
  const tokens = formatTokens(format);
  return (text, clock) => new Reading(text, format).read(tokens).ticks(clock);
}

function startsWithDigit(token: FormatToken | undefined): boolean {
  if (token === undefined) return false;
  return token.field === undefined ? /\d/.test(token.character) : token.field in WIDTHS && token.field !== 'TZH';
}

/** A year of fewer than four digits is the one near 2020. */
function fullYear(year: number): number {
  if (year < 70) return year + 2000;
  if (year < 100) return year + 1900;
  if (year < 520) return year + 2000;
  return year < 1000 ? year + 1000 : year;
}

class Reading {
  #at = 0;
  readonly #parts = { year: 1970, month: 1, day: 1, hour: 0, minute: 0, second: 0, MS: 0, US: 0, NS: 0 };
  readonly #fieldsRead = new Set<Field>();
  #isAfternoon: boolean | undefined;
  #secondsEast: number | undefined;

  constructor(
    readonly text: string,
    readonly format: string,
  ) {}

  read(tokens: readonly FormatToken[]): this {
    for (const [i, token] of tokens.entries()) {
      if (this.#at >= this.text.length) break;
      if (token.field === undefined) this.#skip(token.character, token.isQuoted);
      else this.#readField(token.field, startsWithDigit(tokens[i + 1]));
    }
    const hasDate = this.#fieldsRead.has('DD') && MONTH_FIELDS.some((field) => this.#fieldsRead.has(field));
    if (this.#fieldsRead.has('DDD') && !hasDate) {
      throw new SqlError('timeFormatUnsupported', 'TO_TIMESTAMP makes no date of DDD: use MM and DD');
    }
    return this;
  }

  ticks({ precision, zone }: Clock): bigint {
    const { year, month, day, minute, second, MS, US, NS } = this.#parts;
    const hour = this.#hourOfDay();
    const firstOfMonth = daysSinceEpoch(year, month, 1) ?? this.#refuseTime();
    const nanoseconds = MS * 1e6 + US * 1e3 + NS;

    // A day past the end of its month runs into the next.
    const local = (firstOfMonth + day - 1) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
    const seconds = this.#secondsEast === undefined ? zone.instantOf(local) : local - this.#secondsEast;
    const ticks =
      BigInt(seconds) * TICKS_PER_SECOND[precision] + convertPrecision(BigInt(nanoseconds), 'ns', precision);
    return fitsBigint(ticks) ? ticks : this.#refuseTime();
  }

  #hourOfDay(): number {
    const { hour } = this.#parts;
    if (this.#isAfternoon === undefined || hour > 12) return hour;
    return (hour % 12) + (this.#isAfternoon ? 12 : 0);
  }

  /** A separator in the format takes any one separator of the text, and any other character takes any character. */
  #skip(character: string, isQuoted: boolean): void {
    if (SPACE.test(character)) return;
    this.#take(SPACES);
    this.#take(!isQuoted && SEPARATOR.test(character) ? NEXT_SEPARATOR : /./suy);
  }

  #readField(field: Field, isRunOn: boolean): void {
    this.#fieldsRead.add(field);
    this.#take(SPACES);
    switch (field) {
      case 'A.M.':
      case 'P.M.':
      case 'AM':
      case 'PM':
        this.#isAfternoon = this.#oneOf(field.includes('.') ? ['a.m.', 'p.m.'] : ['am', 'pm'], field) === 1;
        return;
      case 'MONTH':
      case 'MON':
        this.#parts.month = this.#name(MONTH_NAMES, field, field === 'MON') + 1;
        return;
      case 'DAY':
      case 'DY':
        this.#name(DAY_NAMES, field, field === 'DY');
        return;
      case 'TZH':
      case 'TZ':
        this.#readOffset(field);
        return;
      default:
        this.#store(field, this.#digits(field, isRunOn));
    }
  }

  #store(field: Field, digits: string): void {
    const value = Number(digits);
    const [least, most] = RANGES[field] ?? [0, MAX_OTHER_VALUE];
    if ((field === 'HH' || field === 'HH12') && (value < 1 || value > 12)) {
      this.#refuseFormat(`${field} is an hour from 1 to 12, and HH24 one from 0 to 23`);
    }
    if (value < least || value > most) this.#refuseTime();

    if (field.startsWith('Y')) this.#parts.year = field === 'YYYY' ? value : fullYear(value);
    else if (field.startsWith('HH')) this.#parts.hour = field === 'HH24' ? value : value % 12;
    else if (field === 'MM') this.#parts.month = value;
    else if (field === 'DD') this.#parts.day = value;
    else if (field === 'MI') this.#parts.minute = value;
    else if (field === 'SS') this.#parts.second = value;
    else if (field === 'MS' || field === 'US' || field === 'NS') {
      this.#parts[field] = Number(digits.padEnd(WIDTHS[field] ?? 0, '0'));
    }
  }

  #readOffset(field: Field): void {
    // A separator in the format may have taken the sign.
    const isAfterMinus = this.text[this.#at - 1] === '-';
    const offset = this.#take(field === 'TZ' ? /([+-]?)(\d{1,2})(?::?(\d\d))?/y : /([+-]?)(\d+)/y);
    if (offset === null) this.#refuseFormat(`${field} needs an offset such as +08`);
    const [, sign, hours, minutes = 0] = offset;
    if (Number(hours) > MAX_OFFSET_HOURS) this.#refuseTime();
    const isWest = sign === '-' || (sign === '' && isAfterMinus);
    this.#secondsEast = (isWest ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60);
  }

  #digits(field: Field, isRunOn: boolean): string {
    const digits = this.#take(isRunOn ? new RegExp(`\\+?(-?\\d{1,${WIDTHS[field]}})`, 'y') : /\+?(-?\d+)/y);
    return digits?.[1] ?? this.#refuseFormat(`${field} needs digits`);
  }

  #name(names: readonly string[], field: Field, isShort: boolean): number {
    const words = names.map((name) => name.slice(0, isShort ? 3 : undefined).toLowerCase());
    return this.#oneOf(words, field);
  }

  #oneOf(words: readonly string[], field: Field): number {
    const index = words.findIndex((word) => this.text.slice(this.#at, this.#at + word.length).toLowerCase() === word);
    if (index < 0) this.#refuseFormat(`${field} needs a word such as ${words[0]}`);
    this.#at += words[index].length;
    return index;
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const match = token.exec(this.text);
    if (match) this.#at = token.lastIndex;
    return match;
  }

  #refuseFormat(reason: string): never {
    throw new SqlError('timeFormatMismatch', `'${this.text}' does not fit the format '${this.format}': ${reason}`);
  }

  #refuseTime(): never {
    throw new SqlError('wrongTime', `'${this.text}', read as '${this.format}', is not a valid time`);
  }
}
