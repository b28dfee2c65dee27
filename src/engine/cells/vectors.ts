import {
  allValid,
  type BytesVector,
  FIXED_ARRAYS,
  type FixedArray,
  isNull,
  isWide,
  type NumberArray,
  setNull,
  type Validity,
  type Value,
  type Vector,
  wordsOf,
} from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import { CellsBuilder } from './builder.js';
import { byteString, type Cells, isNullAt } from './cells.js';
import { addRaw, markNulls, rawKindOf, setNaN, WORD } from './raw-values.js';

// Between cells and the forms that cross the backend's seams.

/** Up to this length, a loop copies a text more quickly than a call into the runtime. */
const MAX_LOOPED_TEXT = 24;

const viewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView =>
  new DataView(buffer, byteOffset, byteLength);

export function cellsOfVector(vector: Vector, rowCount: number): Cells {
  const builder = new CellsBuilder();
  if (vector.kind === 'fixed') {
    addRaw(builder, viewOf(vector.values), 0, rawKindOf(vector.values), 0, rowCount);
    if (vector.validity) markNulls(builder, viewOf(vector.validity), 0, 0, rowCount);
    return builder.cells();
  }
  const { bytes, offsets, validity } = vector;
  for (let row = 0; row < rowCount; row++) {
    if (isNull(validity, row)) builder.addNumber(Number.NaN);
    else builder.addNumber(builder.placeOf(bytes.toString('latin1', offsets[row], offsets[row + 1])));
  }
  return builder.cells();
}

/** One row. A NaN is taken for NULL. */
export function cellOfValue(value: Value): Cells {
  const builder = new CellsBuilder();
  if (typeof value === 'bigint') builder.addBigint(value);
  else if (typeof value === 'string') builder.addNumber(builder.placeOf(byteString(value)));
  else if (value instanceof Uint8Array) builder.addNumber(builder.placeOf(Buffer.from(value).toString('latin1')));
  else builder.addNumber(value === null ? Number.NaN : Number(value));
  return builder.cells();
}

/** Shares no memory with the cells. */
export function vectorOfCells(cells: Cells, type: DataType): Vector {
  const { numbers, rests } = cells;
  const validity = validityOf(cells);
  const ArrayOfType = FIXED_ARRAYS[type.name];
  if (ArrayOfType === undefined) return bytesVectorOf(cells, validity);

  // Node's pool saves a small array the making of a buffer of its own.
  const { buffer, byteOffset } = Buffer.allocUnsafe(numbers.length * ArrayOfType.BYTES_PER_ELEMENT);
  const values = new ArrayOfType(buffer, byteOffset, numbers.length);
  if (isWide(values)) setWide(values, cells);
  else (values as NumberArray).set(numbers);
  if (rests && (values instanceof Float32Array || values instanceof Float64Array)) {
    for (let row = 0; row < rests.length; row++) if (rests[row] !== 0) setNaN(values, row, rests[row]);
  }
  return { kind: 'fixed', values, validity };
}

function setWide(values: FixedArray, { numbers, rests }: Cells): void {
  const words = wordsOf(values) as Int32Array;
  for (let row = 0; row < numbers.length; row++) {
    const high = Math.floor(numbers[row] / WORD);
    const low = numbers[row] - high * WORD + (rests ? rests[row] : 0);
    words[2 * row] = low;
    words[2 * row + 1] = high + Math.floor(low / WORD);
  }
}

function validityOf(cells: Cells): Validity {
  const { numbers } = cells;
  let validity: Validity;
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isNaN(numbers[row]) || !isNullAt(cells, row)) continue;
    validity ??= allValid(numbers.length);
    setNull(validity, row);
  }
  return validity;
}

function bytesVectorOf({ numbers, texts = [] }: Cells, validity: Validity): BytesVector {
  const offsets = new Uint32Array(numbers.length + 1);
  for (let row = 0; row < numbers.length; row++) {
    offsets[row + 1] = offsets[row] + (Number.isNaN(numbers[row]) ? 0 : texts[numbers[row]].length);
  }
  const bytes = Buffer.allocUnsafe(offsets[numbers.length]);
  for (let row = 0; row < numbers.length; row++) {
    const at = offsets[row];
    const length = offsets[row + 1] - at;
    if (length === 0) continue;
    const text = texts[numbers[row]];
    if (length > MAX_LOOPED_TEXT) bytes.write(text, at, 'latin1');
    else for (let i = 0; i < length; i++) bytes[at + i] = text.charCodeAt(i);
  }
  return { kind: 'bytes', offsets, bytes, validity };
}
