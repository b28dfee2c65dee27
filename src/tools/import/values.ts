import type { Value } from '../../core/batch.js';
import { parseWkt } from '../../core/geometry/wkt.js';
import { canonicalJsonTag } from '../../core/json-tag.js';
import { floorDivide, type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { type DataType, INTEGER_RANGES, isInteger, isText, spellType } from '../../core/types.js';
import { decimalOf, floatingOf, integerOf } from '../../sql/insert/numbers.js';
import { badValue } from '../../sql/insert/refusal.js';
import { bytesOfString, checkedLength, wellKnownBinary } from '../../sql/insert/values.js';
import { nanosecondsOf, writtenTimeOf } from './dates.js';
import { nanosecondsOfCount } from './epochs.js';
import type { FileColumn } from './file-column.js';
import { narrowed } from './full-width.js';
import type { Binding } from './mapping.js';
import { boolOfWord, isFailedComputation, meansNoValue, plainNumberOf } from './numbers.js';
import type { ImportOptions } from './options.js';

/** Gives a cell's value, or throws a `SqlError` with the reason alone. Unlike INSERT, it rounds no digit away. */
export type Converter = (text: string) => Value;

export function converterOf({ type, from }: Binding, precision: Precision, options: ImportOptions): Converter {
  if (isText(type)) return (text) => checkedLength(text, type);
  if (type.name === 'VARBINARY' || type.name === 'BLOB') return (text) => checkedLength(bytesOfString(text), type);
  const parse = parserOf(type, from, precision, options);
  return (cell) => {
    const text = cell.trim();
    if (!isFailedComputation(text)) return meansNoValue(text) ? null : parse(text);
    if (options.errorsAsNull) return null;
    throw badValue('it is what a failed computation leaves. To take such cells for NULL, give --errors-as-null');
  };
}

function parserOf(type: DataType, column: FileColumn, precision: Precision, options: ImportOptions): Converter {
  if (type.name === 'TIMESTAMP') return timeParser(column, precision, options);
  if (type.name === 'JSON') return canonicalJsonTag;
  if (type.name === 'GEOMETRY') return (text) => checkedLength(geometryOf(text), type);
  if (type.name === 'BOOL') return boolOf;
  const mark = column.decimalMark();
  return (text) => {
    const number = plainNumberOf(text, mark);
    if (number !== undefined) return numberOf(number, type);
    const isNumberOtherwise = plainNumberOf(text, mark === 'point' ? 'comma' : 'point') !== undefined;
    throw badValue(
      isNumberOtherwise ? `the column's decimal mark is the ${mark} (see --decimal)` : 'it is not a number',
    );
  };
}

function geometryOf(text: string): Uint8Array {
  return wellKnownBinary(() => parseWkt(text));
}

function boolOf(text: string): boolean {
  const value = /^[01０１]$/.test(text) ? narrowed(text) === '1' : boolOfWord(text);
  if (value === undefined) throw badValue('a BOOL is true, false, yes, no, 1 or 0');
  return value;
}

function numberOf(number: string, type: DataType): Value {
  if (isInteger(type)) {
    const whole = number.replace(/\.0+$/, '');
    const isExact = /^-?\d+$/.test(whole) || Number.isSafeInteger(Number(whole));
    if (!isExact) throw badValue(`${type.name} holds only whole numbers`);
    return integerOf(whole, type);
  }
  if (type.name === 'DECIMAL') {
    const value = decimalOf(number, type);
    const finer = decimalOf(number, { ...type, digits: 200, scale: 100 });
    if (finer.startsWith(value) && !/[1-9]/.test(finer.slice(value.length))) return value;
    throw badValue(`${spellType(type)} has too few digits after the point`);
  }
  // The shortest spelling of the largest FLOAT is a little beyond it.
  const rounded = type.name === 'FLOAT' ? Math.fround(Number(number)) : Number(number);
  return Number.isFinite(rounded) ? rounded : floatingOf(number, type);
}

function timeParser(column: FileColumn, precision: Precision, options: ImportOptions): Converter {
  const nanosecondsIn = instantParser(column, options);
  const tick = TICKS_PER_SECOND.ns / TICKS_PER_SECOND[precision];
  const { min, max } = INTEGER_RANGES.BIGINT;
  return (text) => {
    const nanoseconds = nanosecondsIn(text);
    if (nanoseconds % tick !== 0n && !options.truncateTimes) {
      throw badValue(`the database's precision is '${precision}'. To drop the finer digits, give --truncate-times`);
    }
    const ticks = floorDivide(nanoseconds, tick);
    if (ticks < min || ticks > max) throw badValue(`it is beyond the timestamps of the precision '${precision}'`);
    return ticks;
  };
}

function instantParser(column: FileColumn, { zone }: ImportOptions): (text: string) => bigint {
  const unit = column.epochUnit();
  if (unit !== undefined) {
    const mark = column.decimalMark();
    return (text) => {
      const number = plainNumberOf(text, mark);
      if (number === undefined) throw badValue("it is not a number, as the column's other times are");
      if (/e/i.test(number)) {
        throw badValue('a time with an exponent has lost its last digits, probably to a spreadsheet');
      }
      const nanoseconds = nanosecondsOfCount(number, unit, zone);
      if (nanoseconds === undefined) throw badValue('it is finer than a nanosecond');
      return nanoseconds;
    };
  }
  const order = column.dateOrder();
  return (text) => {
    const time = writtenTimeOf(text);
    const day = time?.days[order];
    if (time === undefined) throw badValue('it is not a date, such as 2024-05-01 13:45:00 or 1 May 2024 1:45 PM');
    if (day === undefined) throw badValue(`the column's dates are in the order ${order} (see --date-order)`);
    return nanosecondsOf(time, day, zone);
  };
}
