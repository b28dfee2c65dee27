import { isGuarded } from '../../core/formula-guard.js';
import type { Advance } from '../progress.js';
import { DATE_ORDERS, type DateOrder, type WrittenTime, writtenTimeOf } from './dates.js';
import {
  boolOfWord,
  DECIMAL_MARKS,
  type DecimalMark,
  isFailedComputation,
  meansNoValue,
  plainNumberOf,
} from './numbers.js';
import type { Source } from './source.js';

/** A value and where it stands, for a message. */
export interface Example {
  readonly line: number;
  readonly text: string;
}

/** Longer than any number or date that is worth trying. */
const MAX_VALUE_LENGTH = 400;
const LEADING_ZERO = /^[0０][\d０-９]/;

/** What a column's values are under one decimal mark. */
class NumberSurvey {
  count = 0;
  areIntegers = true;
  least = Number.POSITIVE_INFINITY;
  greatest = Number.NEGATIVE_INFINITY;
  /** The range of the integers that a double cannot hold. */
  leastWide = 0n;
  greatestWide = 0n;
  fractionDigits = 0;

  add(number: string): void {
    const value = Number(number);
    const point = number.indexOf('.');
    const isInteger = point < 0 && !/e/i.test(number);
    this.count++;
    this.areIntegers &&= isInteger;
    this.least = Math.min(this.least, value);
    this.greatest = Math.max(this.greatest, value);
    if (point >= 0) this.fractionDigits = Math.max(this.fractionDigits, number.length - point - 1);
    if (!isInteger || Number.isSafeInteger(value)) return;
    const wide = BigInt(number);
    if (wide < this.leastWide) this.leastWide = wide;
    if (wide > this.greatestWide) this.greatestWide = wide;
  }
}

/** What all the values of one column could be. No single value can tell 01/02 from 02/01, but a column often can. */
export class ColumnSurvey {
  /** Without NULLs, the words for them, and failed computations. */
  valueCount = 0;
  boolCount = 0;
  objectCount = 0;
  maxBytes = 0;
  /** Such as 007, which is a code and not a number. */
  hasLeadingZeros = false;
  first: Example | undefined;
  firstGuarded: Example | undefined;

  readonly numbers: Readonly<Record<DecimalMark, NumberSurvey>> = {
    point: new NumberSurvey(),
    comma: new NumberSurvey(),
  };
  /** The first that is one number with a decimal point and another with a decimal comma. */
  doubtfulNumber: Example | undefined;

  readonly dateCounts: Record<DateOrder, number> = { dmy: 0, mdy: 0, ymd: 0 };
  /** The first that is a different day in two orders. */
  doubtfulDate: Example | undefined;
  /** Of the finest time, without zeros at the end. */
  timeDigits = 0;

  add(cell: string, line: number): void {
    if (cell.length * 3 > this.maxBytes) this.maxBytes = Math.max(this.maxBytes, Buffer.byteLength(cell));
    if (isGuarded(cell)) this.firstGuarded ??= { line, text: cell };
    const text = cell.trim();
    if (meansNoValue(text) || isFailedComputation(text)) return;
    this.valueCount++;
    this.first ??= { line, text };
    if (text.startsWith('{') && text.endsWith('}')) this.objectCount++;
    if (text.length > MAX_VALUE_LENGTH) return;
    const isNumber = this.#addNumber(text, line);
    if (!isNumber && boolOfWord(text) !== undefined) this.boolCount++;
    const mayBeDate = !isNumber || text.length === 8 || text.length === 14;
    const time = mayBeDate ? writtenTimeOf(text) : undefined;
    if (time !== undefined) this.#addTime(time, { line, text });
  }

  #addNumber(text: string, line: number): boolean {
    const [withPoint, withComma] = DECIMAL_MARKS.map((mark) => plainNumberOf(text, mark));
    if (withPoint !== undefined) this.numbers.point.add(withPoint);
    if (withComma !== undefined) this.numbers.comma.add(withComma);
    if (withPoint && withComma && withPoint !== withComma) this.doubtfulNumber ??= { line, text };
    if (withPoint === undefined && withComma === undefined) return false;
    this.hasLeadingZeros ||= LEADING_ZERO.test(text);
    return true;
  }

  #addTime({ days, fraction }: WrittenTime, example: Example): void {
    const day = days.dmy ?? days.mdy ?? days.ymd;
    for (const order of DATE_ORDERS) {
      if (days[order] === undefined) continue;
      this.dateCounts[order]++;
      if (days[order] !== day) this.doubtfulDate ??= example;
    }
    if (fraction.length > this.timeDigits) {
      this.timeDigits = Math.max(this.timeDigits, fraction.replace(/0+$/, '').length);
    }
  }
}

export async function surveyOf(source: Source, advance: Advance): Promise<ColumnSurvey[]> {
  const surveys = source.fields.map(() => new ColumnSurvey());
  for await (const { line, cells } of source.records(advance)) {
    surveys.forEach((survey, index) => {
      const cell = cells[index];
      if (cell !== null) survey.add(cell, line);
    });
  }
  return surveys;
}
