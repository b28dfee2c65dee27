import { isUtf8 } from 'node:buffer';
import type { NamedBatch } from '../../core/backend.js';
import { type BytesVector, FIXED_ARRAYS, type FixedVector, isNull, type Value, type Vector } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { decodeWkb } from '../../core/geometry/wkb.js';
import { canonicalJsonTag } from '../../core/json-tag.js';
import type { ColumnSchema } from '../../core/schema.js';
import { floorDivide, type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { type DataType, isBinary, isText } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { decimalOf } from '../../sql/insert/numbers.js';
import { badValue, refusedAt } from '../../sql/insert/refusal.js';
import { checkedTicks } from '../../sql/insert/timestamps.js';
import { checkedLength, wellKnownBinary } from '../../sql/insert/values.js';

/** One of a batch's columns as it is stored: of the column's type, within its limits, and in canonical form. */
export function checkedVector(
  batch: NamedBatch,
  index: number,
  column: ColumnSchema,
  precision: Precision,
  placeOf: (row: number) => string,
): Vector {
  const { type } = column;
  checkSameType(batch.fields[index].type, column);
  const vector = batch.columns[index];
  if (!isWellFormed(vector, type, batch.rowCount)) throw new Error(`the vector for ${column.name} is malformed`);

  const convert =
    vector.kind === 'fixed'
      ? fixedConversion(vector, type, batch.precision ?? precision, precision)
      : bytesConversion(vector, type);
  if (convert === undefined) return vector;
  const builder = new VectorBuilder(type);
  try {
    for (let row = 0; row < batch.rowCount; row++) builder.add(isNull(vector.validity, row) ? null : convert(row));
  } catch (error) {
    throw refusedAt(`\`${column.name}\` in ${placeOf(builder.length)}`, error);
  }
  return builder.finish();
}

export function checkSameType(given: DataType, { name, type }: ColumnSchema): void {
  if (given.name === type.name) return;
  throw new SqlError('wrongValueType', `\`${name}\` is of type ${type.name}, and is given as ${given.name}`);
}

/** Gives a row's value to store. There is none where the vector can be stored as it is. */
type Conversion = ((row: number) => Value) | undefined;

/** Native code reads these arrays, so a protocol's mistake must stop here. */
function isWellFormed(vector: Vector, type: DataType, rowCount: number): boolean {
  const ArrayOfType = FIXED_ARRAYS[type.name];
  if (vector.validity !== undefined && vector.validity.length * 8 < rowCount) return false;
  if (vector.kind === 'fixed') return vector.values.constructor === ArrayOfType && vector.values.length === rowCount;
  const { offsets, bytes } = vector;
  if (ArrayOfType !== undefined || offsets.length !== rowCount + 1 || offsets[rowCount] > bytes.length) return false;
  for (let row = 0; row < rowCount; row++) {
    if (offsets[row] > offsets[row + 1]) return false;
  }
  return true;
}

function fixedConversion({ values }: FixedVector, type: DataType, from: Precision, to: Precision): Conversion {
  if (type.name === 'BOOL' && values.some((value) => value > 1)) return (row) => values[row] !== 0;
  if (type.name !== 'TIMESTAMP' || from === to) return undefined;
  const [multiplier, divisor] = [TICKS_PER_SECOND[to], TICKS_PER_SECOND[from]];
  return (row) => checkedTicks(floorDivide((values[row] as bigint) * multiplier, divisor), to);
}

function bytesConversion(vector: BytesVector, type: DataType): Conversion {
  const bytesAt = (row: number): Buffer => vector.bytes.subarray(vector.offsets[row], vector.offsets[row + 1]);
  const textAt = (row: number): string => {
    if (!isUtf8(bytesAt(row))) throw badValue('it is not valid UTF-8');
    return bytesAt(row).toString();
  };
  const geometryAt = (row: number): Uint8Array => wellKnownBinary(() => decodeWkb(bytesAt(row)));
  switch (type.name) {
    case 'JSON':
      return (row) => canonicalJsonTag(textAt(row));
    case 'DECIMAL':
      return (row) => decimalOf(textAt(row), type);
    case 'GEOMETRY':
      return (row) => checkedLength(geometryAt(row), type);
    default:
      if (isPlainlyWithin(vector, type)) return undefined;
      return (row) => checkedLength(isBinary(type) ? bytesAt(row) : textAt(row), type);
  }
}

function isPlainlyWithin({ offsets, bytes }: BytesVector, type: DataType): boolean {
  const isOfText = isText(type);
  const last = offsets.length - 1;
  for (let row = 0; row < last; row++) {
    const length = offsets[row + 1] - offsets[row];
    const splitsCharacter = isOfText && length > 0 && (bytes[offsets[row]] & 0xc0) === 0x80;
    if (length > type.length || splitsCharacter) return false;
  }
  return !isOfText || isUtf8(bytes.subarray(offsets[0], offsets[last]));
}
