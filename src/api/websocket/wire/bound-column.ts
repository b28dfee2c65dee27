import { FIXED_ARRAYS } from '../../../core/batch.js';
import type { TypeName } from '../../../core/types.js';
import { typeNameOfCode } from '../../type-codes.js';
import { malformed } from './byte-reader.js';

/** The values that a client bound to one placeholder. The buffers are mostly views of its message. */
export interface BoundColumn {
  readonly type: TypeName;
  readonly rowCount: number;
  /** A byte a row, not zero for NULL. */
  readonly nulls: Uint8Array;
  /** For the types of no fixed width: a u32 a row, which is zero for NULL. */
  readonly lengths: Buffer | undefined;
  /** The values back to back, text as UTF-8. A NULL of fixed width has its slot. */
  readonly data: Buffer;
}

export function boundTypeOf(code: number): TypeName {
  const type = typeNameOfCode(code);
  if (type === undefined) throw malformed(`${code} is not the number of a type`);
  return type;
}

export function fixedWidthOf(type: TypeName): number | undefined {
  return FIXED_ARRAYS[type]?.BYTES_PER_ELEMENT;
}

/** A column of a type of no fixed width. */
export function variableColumn(type: TypeName, values: readonly (Uint8Array | null)[]): BoundColumn {
  const lengths = Buffer.alloc(4 * values.length);
  const nulls = new Uint8Array(values.length);
  values.forEach((value, row) => {
    if (value === null) nulls[row] = 1;
    else lengths.writeUInt32LE(value.length, 4 * row);
  });
  const data = Buffer.concat(values.filter((value) => value !== null));
  return { type, rowCount: values.length, nulls, lengths, data };
}
