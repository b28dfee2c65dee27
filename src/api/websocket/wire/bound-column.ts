import { FIXED_ARRAYS } from '../../../core/batch.js';
import type { TypeName } from '../../../core/types.js';
import { typeNameOfCode } from '../../type-codes.js';
import { malformed } from './byte-reader.js';

/**
 * The values that a client bound to one placeholder, as places in `source`, which is usually its message. A message
 * can hold 100,000 of these, and making views of their parts would cost more than all the rest of a write.
 */
export interface BoundColumn {
  readonly type: TypeName;
  readonly rowCount: number;
  readonly source: Buffer;
  /** A byte a row, not zero for NULL. */
  readonly nullsAt: number;
  /** For the types of no fixed width: a u32 a row, which is zero for NULL. */
  readonly lengthsAt: number | undefined;
  /** The values back to back, text as UTF-8. A NULL of fixed width has its slot. */
  readonly dataAt: number;
  readonly dataBytes: number;
}

const FIXED_WIDTHS = new Map(Object.entries(FIXED_ARRAYS).map(([type, array]) => [type, array.BYTES_PER_ELEMENT]));

export interface BoundType {
  readonly type: TypeName;
  /** Undefined for a type of no fixed width. */
  readonly width: number | undefined;
}

/** By code, which takes one byte in a block. */
const BOUND_TYPES = Array.from({ length: 256 }, (_, code): BoundType | undefined => {
  const type = typeNameOfCode(code);
  return type && { type, width: fixedWidthOf(type) };
});

export function boundTypeOf(code: number): BoundType {
  const type = BOUND_TYPES[code];
  if (type === undefined) throw malformed(`${code} is not the number of a type`);
  return type;
}

export function fixedWidthOf(type: TypeName): number | undefined {
  return FIXED_WIDTHS.get(type);
}

export function firstRowOf(column: BoundColumn): BoundColumn {
  const { type, rowCount, source, lengthsAt } = column;
  if (rowCount <= 1) return column;
  const dataBytes = lengthsAt === undefined ? (fixedWidthOf(type) ?? 0) : source.readUInt32LE(lengthsAt);
  return { ...column, rowCount: 1, dataBytes: Math.min(dataBytes, column.dataBytes) };
}

export function fixedColumn(type: TypeName, nulls: Uint8Array, data: Uint8Array): BoundColumn {
  const rowCount = nulls.length;
  const source = Buffer.concat([nulls, data]);
  return { type, rowCount, source, nullsAt: 0, lengthsAt: undefined, dataAt: rowCount, dataBytes: data.length };
}

export function variableColumn(type: TypeName, values: readonly (Uint8Array | null)[]): BoundColumn {
  const rowCount = values.length;
  const index = Buffer.alloc(5 * rowCount);
  values.forEach((value, row) => {
    if (value === null) index[row] = 1;
    else index.writeUInt32LE(value.length, rowCount + 4 * row);
  });
  const source = Buffer.concat([index, ...values.filter((value) => value !== null)]);
  const dataAt = index.length;
  return { type, rowCount, source, nullsAt: 0, lengthsAt: rowCount, dataAt, dataBytes: source.length - dataAt };
}
