import type { ResultColumn } from '../../../core/backend.js';
import { type Value, vectorOf } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import { InvalidGeometry } from '../../../core/geometry/shape.js';
import { encodeWkb } from '../../../core/geometry/wkb.js';
import { parseWkt } from '../../../core/geometry/wkt.js';
import { parseTimestamp } from '../../../core/time/parse.js';
import type { Precision } from '../../../core/time/precision.js';
import type { Zone } from '../../../core/time/zone.js';
import { INTEGER_RANGES, type IntegerRange, isFloating, isInteger, spellType } from '../../../core/types.js';
import { quoteName } from '../../../sql/names.js';
import { type BoundColumn, fixedColumn, fixedWidthOf, variableColumn } from '../wire/bound-column.js';
import { valuesOf } from './column-buffer.js';

/** How a time given as text is read. */
export interface Clock {
  readonly precision: Precision;
  readonly zone: Zone;
}

const INTEGER = /^[+-]?\d{1,20}$/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^\\x([\da-f]*)$/i;
const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** A bound column in the layout of the field that it goes to. A value that does not fit is refused, never cut. */
export function conformed(column: BoundColumn, field: ResultColumn, clock: Clock): BoundColumn {
  const { name } = field.type;
  if (column.type === name || column.type === 'NULL') return column;
  const areBothBytes = column.lengthsAt !== undefined && fixedWidthOf(name) === undefined;
  if (areBothBytes) return column;
  const texts = valuesOf(column).map((value) => {
    if (value instanceof Uint8Array) throw refusal(`a ${column.type}`, field);
    return value === null ? null : String(value);
  });
  return columnOfTexts(texts, field, clock);
}

/** Constants, tags sent as JSON and values of another type all come here as text. */
export function columnOfTexts(texts: readonly (string | null)[], field: ResultColumn, clock: Clock): BoundColumn {
  const cells = texts.map((text) => {
    if (text === null) return null;
    const value = valueIn(text, field, clock);
    if (value === undefined) throw refusal(JSON.stringify(text.slice(0, 100)), field);
    return value;
  });
  const type = field.type.name;
  if (fixedWidthOf(type) === undefined) return variableColumn(type, cells as (Uint8Array | null)[]);

  const vector = vectorOf(field.type, cells);
  const data = vector.kind === 'fixed' ? Buffer.from(vector.values.buffer) : vector.bytes;
  const nulls = Uint8Array.from(cells, (cell) => Number(cell === null));
  return fixedColumn(type, nulls, data);
}

function valueIn(text: string, { type }: ResultColumn, { precision, zone }: Clock): Value | undefined {
  if (isInteger(type)) return integerIn(text, INTEGER_RANGES[type.name]);
  if (isFloating(type)) {
    const number = type.name === 'FLOAT' ? Math.fround(Number(text)) : Number(text);
    return NUMBER.test(text) && Number.isFinite(number) ? number : undefined;
  }
  switch (type.name) {
    case 'BOOL':
      return BOOLEANS.get(text.toLowerCase());
    case 'TIMESTAMP':
      return integerIn(text, INTEGER_RANGES.BIGINT) ?? parseTimestamp(text, precision, zone);
    case 'GEOMETRY':
      return geometryIn(text);
    case 'VARBINARY':
    case 'BLOB':
      return bytesIn(text);
    default:
      return Buffer.from(text);
  }
}

function integerIn(text: string, { min, max }: IntegerRange): bigint | undefined {
  if (!INTEGER.test(text)) return undefined;
  const value = BigInt(text);
  return value >= min && value <= max ? value : undefined;
}

function bytesIn(text: string): Buffer | undefined {
  if (!text.startsWith('\\x')) return Buffer.from(text);
  const digits = HEXADECIMAL.exec(text)?.[1];
  return digits === undefined || digits.length % 2 !== 0 ? undefined : Buffer.from(digits, 'hex');
}

function geometryIn(text: string): Buffer | undefined {
  try {
    return encodeWkb(parseWkt(text));
  } catch (error) {
    if (error instanceof InvalidGeometry) return undefined;
    throw error;
  }
}

function refusal(value: string, { name, type }: ResultColumn): SqlError {
  return new SqlError('wrongValueType', `${value} does not fit ${quoteName(name)}, whose type is ${spellType(type)}`);
}
