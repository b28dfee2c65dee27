import { isUtf8 } from 'node:buffer';
import {
  allValid,
  FIXED_ARRAYS,
  setNull,
  type Validity,
  type Value,
  type Vector,
  valueAt,
} from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import type { TypeName } from '../../../core/types.js';
import type { BoundColumn } from '../wire/bound-column.js';

/** Up to this many bytes, a loop is quicker than a call into the runtime. */
const MAX_LOOPED_COPY = 32;
const TEXT: ReadonlySet<TypeName> = new Set(['VARCHAR', 'NCHAR', 'JSON', 'DECIMAL']);

/** Joins bound columns, each of which is laid out as `type` is or holds only NULLs. */
export function joinedVector(parts: readonly BoundColumn[], type: TypeName): Vector {
  const rowCount = parts.reduce((sum, part) => sum + part.rowCount, 0);
  const validity = joinedValidity(parts, rowCount);
  const ArrayOfType = FIXED_ARRAYS[type];
  if (ArrayOfType === undefined) {
    const offsets = joinedOffsets(parts, rowCount);
    const bytes = Buffer.allocUnsafe(offsets[rowCount]);
    parts.reduce((at, part) => at + copyData(part, bytes, at), 0);
    return { kind: 'bytes', offsets, bytes, validity };
  }

  const values = new ArrayOfType(rowCount);
  const bytes = new Uint8Array(values.buffer);
  let at = 0;
  for (const part of parts) {
    copyData(part, bytes, at);
    at += part.rowCount * ArrayOfType.BYTES_PER_ELEMENT;
  }
  if (type === 'BOOL') for (let row = 0; row < rowCount; row++) bytes[row] = Math.min(1, bytes[row]);
  return { kind: 'fixed', values, validity };
}

/** A bound column's values one by one, for the few that are converted or become constants. */
export function valuesOf(column: BoundColumn): Value[] {
  const vector = joinedVector([column], column.type);
  return Array.from({ length: column.rowCount }, (_, row) => {
    if (vector.kind === 'bytes' && TEXT.has(column.type)) {
      const text = vector.bytes.subarray(vector.offsets[row], vector.offsets[row + 1]);
      if (!isUtf8(text)) throw new SqlError('invalidEncoding', `a bound ${column.type} must be UTF-8`);
    }
    return valueAt(vector, { name: column.type, length: 0 }, row);
  });
}

function copyData({ source, dataAt, dataBytes }: BoundColumn, target: Uint8Array, at: number): number {
  if (dataBytes > MAX_LOOPED_COPY) source.copy(target, at, dataAt, dataAt + dataBytes);
  else for (let index = 0; index < dataBytes; index++) target[at + index] = source[dataAt + index];
  return dataBytes;
}

function joinedValidity(parts: readonly BoundColumn[], rowCount: number): Validity {
  let validity: Validity;
  let first = 0;
  for (const { source, nullsAt, rowCount: count } of parts) {
    for (let row = 0; row < count; row++) {
      if (source[nullsAt + row] === 0) continue;
      validity ??= allValid(rowCount);
      setNull(validity, first + row);
    }
    first += count;
  }
  return validity;
}

function joinedOffsets(parts: readonly BoundColumn[], rowCount: number): Uint32Array {
  const offsets = new Uint32Array(rowCount + 1);
  let at = 0;
  for (const { source, lengthsAt, rowCount: count } of parts) {
    for (let row = 0; row < count; row++, at++) {
      offsets[at + 1] = offsets[at] + (lengthsAt === undefined ? 0 : source.readUInt32LE(lengthsAt + 4 * row));
    }
  }
  return offsets;
}
