import type { Precision } from '../../core/time/precision.js';
import * as types from '../../core/types.js';
import { ToolFailure } from '../failure.js';
import { DATE_ORDERS, type DateOrder, writtenTimeOf } from './dates.js';
import { type EpochUnit, epochUnitOf } from './epochs.js';
import { DECIMAL_MARKS, type DecimalMark } from './numbers.js';
import type { ImportOptions } from './options.js';
import { looseName, type Source, type SourceField } from './source.js';
import type { ColumnSurvey, Example } from './survey.js';

/** A column that is this much numbers or dates is taken for such, and the rest for mistakes. */
const TYPICAL_SHARE = 0.6;
const MIN_TEXT_BYTES = 16;
/** Up to here, a text column gets room for longer values. Beyond, that would use up a row's 64 KB. */
const MAX_ROUNDED_BYTES = 1024;
const DIGITS_OF_UNIT: Readonly<Record<Exclude<EpochUnit, 'excel'>, number>> = { s: 0, ms: 3, us: 6, ns: 9 };
const ORDER_NAMES: Readonly<Record<DateOrder, string>> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** One column of a file, and how its values are to be read. A question that the file leaves open is a failure. */
export class FileColumn {
  readonly name: string;
  readonly field: SourceField;
  readonly survey: ColumnSurvey;
  readonly #source: Source;
  readonly #surveys: readonly ColumnSurvey[];
  readonly #options: ImportOptions;

  constructor(
    readonly index: number,
    source: Source,
    surveys: readonly ColumnSurvey[],
    options: ImportOptions,
  ) {
    this.field = source.fields[index];
    this.name = this.field.name ?? `column${index + 1}`;
    this.survey = surveys[index];
    this.#source = source;
    this.#surveys = surveys;
    this.#options = options;
  }

  isAmong(names: readonly string[] | undefined): boolean {
    return names?.some((name) => looseName(name) === looseName(this.name)) ?? false;
  }

  /** Such as `line 7, column 2 (value)`. */
  placeOf(line: number): string {
    const place = `${this.#source.unit} ${line}, column ${this.index + 1}`;
    return this.field.name === undefined ? place : `${place} (${this.name})`;
  }

  get holdsDates(): boolean {
    return this.field.type?.name === 'TIMESTAMP' || this.#isTypical(Math.max(...Object.values(this.survey.dateCounts)));
  }

  get holdsNumbers(): boolean {
    return this.#isTypical(Math.max(...DECIMAL_MARKS.map((mark) => this.survey.numbers[mark].count)));
  }

  get holdsObjects(): boolean {
    const { objectCount, valueCount } = this.survey;
    return objectCount > 0 && objectCount === valueCount;
  }

  /** Whether it has dates that are not also numbers, as 20240501 is. */
  get holdsPlainDates(): boolean {
    return this.holdsDates && !this.holdsNumbers;
  }

  /** The mark that the column's values show, or else those of the other columns. */
  decimalMark(): DecimalMark {
    const { doubtfulNumber } = this.survey;
    const shown = new Set(this.#surveys.map(markShownBy).filter((mark) => mark !== undefined));
    const mark = this.#options.decimal ?? markShownBy(this.survey) ?? (shown.size === 1 ? [...shown][0] : undefined);
    if (mark !== undefined || doubtfulNumber === undefined) return mark ?? 'point';
    if (this.#source.usualMark === 'point' && doubtfulNumber.text.includes('.')) return 'point';
    throw this.#doubt(
      doubtfulNumber,
      'is a fraction or a whole number, by the decimal mark. Give --decimal point or --decimal comma',
    );
  }

  dateOrder(): DateOrder {
    if (this.#options.dateOrder !== undefined) return this.#options.dateOrder;
    const { dateCounts, doubtfulDate } = this.survey;
    const most = Math.max(...Object.values(dateCounts));
    const orders = DATE_ORDERS.filter((order) => dateCounts[order] === most);
    if (orders.length === 1 || doubtfulDate === undefined) return orders[0];
    const readings = orders.filter((order) => writtenTimeOf(doubtfulDate.text)?.days[order] !== undefined);
    const flags = readings.map((order) => `--date-order ${order} (${ORDER_NAMES[order]})`);
    throw this.#doubt(doubtfulDate, `is more than one date, and no other line tells which. Give ${flags.join(' or ')}`);
  }

  /** What the numbers of a column of times count. Undefined where it has dates. */
  epochUnit(): EpochUnit | undefined {
    if (!this.holdsNumbers || (this.holdsDates && this.#options.epoch === undefined)) return undefined;
    const { least, greatest } = this.survey.numbers[this.decimalMark()];
    const unit = this.#options.epoch ?? epochUnitOf(least, greatest);
    if (unit !== undefined) return unit;
    const cause =
      "is a number, and its unit is not plain. Give --epoch s, ms, us or ns, or excel for a spreadsheet's days";
    throw this.#doubt(this.survey.first as Example, cause);
  }

  /** The coarsest precision that keeps every digit of its times. */
  precision(): Precision {
    const unit = this.epochUnit();
    const isCount = unit !== undefined && unit !== 'excel';
    const digitsOfCount = isCount ? DIGITS_OF_UNIT[unit] + this.survey.numbers[this.decimalMark()].fractionDigits : 0;
    const digits = digitsOfCount || this.survey.timeDigits;
    if (digits <= 3) return 'ms';
    return digits <= 6 ? 'us' : 'ns';
  }

  /** The type that a new table gives it. */
  inferredType(): types.DataType {
    const { field, survey } = this;
    const length = Math.max(MIN_TEXT_BYTES, survey.maxBytes);
    const room = length > MAX_ROUNDED_BYTES ? length : 2 ** Math.ceil(Math.log2(length));
    if (this.isAmong(this.#options.text)) return types.varchar(room);
    if (field.type !== undefined) return field.type.length === 0 ? { ...field.type, length: room } : field.type;
    if (this.holdsPlainDates) return types.TIMESTAMP;
    if (field.holdsStrings || survey.hasLeadingZeros) return types.varchar(room);
    if (survey.boolCount > 0 && survey.boolCount === survey.valueCount) return types.BOOL;
    return (this.holdsNumbers ? this.#numberType() : undefined) ?? types.varchar(room);
  }

  /** Undefined for integers that no type holds exactly. */
  #numberType(): types.DataType | undefined {
    const { areIntegers, least, leastWide, greatestWide } = this.survey.numbers[this.decimalMark()];
    if (!areIntegers) return types.DOUBLE;
    const { BIGINT, 'BIGINT UNSIGNED': UNSIGNED } = types.INTEGER_RANGES;
    if (leastWide >= BIGINT.min && greatestWide <= BIGINT.max) return types.BIGINT;
    return least >= 0 && greatestWide <= UNSIGNED.max ? types.UBIGINT : undefined;
  }

  #isTypical(count: number): boolean {
    return count > 0 && count >= TYPICAL_SHARE * this.survey.valueCount;
  }

  #doubt({ line, text }: Example, cause: string): ToolFailure {
    return new ToolFailure(`${this.placeOf(line)}: ${text} ${cause}`);
  }
}

/** Text such as "1,2" says nothing of the marks of the numbers beside it. */
function markShownBy({ numbers: { point, comma }, valueCount }: ColumnSurvey): DecimalMark | undefined {
  if (point.count === comma.count || Math.max(point.count, comma.count) < TYPICAL_SHARE * valueCount) return undefined;
  return point.count > comma.count ? 'point' : 'comma';
}
