import { type DataType, MAX_VALUE_BYTES, NCHAR_BYTES, NULL_TYPE, nchar, varchar } from '../../../core/types.js';
import type { Expr } from '../../../sql/plan/expr.js';

// TDengine works out the length of a text result from the storage sizes of the arguments, headers included.
// Clients see the outcome in `column_meta`. It is a declaration only: no result is cut to it.

const HEADER_BYTES = 2;

const isNchar = (type: DataType): boolean => type.name === 'NCHAR';

function sizeOf(type: DataType): number {
  return type.length * (isNchar(type) ? NCHAR_BYTES : 1) + HEADER_BYTES;
}

function ofSize(size: number, asNchar: boolean): DataType {
  const bytes = Math.min(size - HEADER_BYTES, MAX_VALUE_BYTES);
  return asNchar ? nchar(Math.floor(bytes / NCHAR_BYTES)) : varchar(bytes);
}

/** The size of a text once it is converted for a result that may be an NCHAR. */
function sizeIn(type: DataType, asNchar: boolean): number {
  return sizeOf(type) * (asNchar && !isNchar(type) ? NCHAR_BYTES : 1);
}

export function sameText([{ type }]: readonly Expr[]): DataType {
  return type.name === 'NULL' ? varchar(0) : type;
}

export function concatenatedType(parts: readonly Expr[]): DataType {
  if (parts.some((part) => part.type.name === 'NULL')) return NULL_TYPE;
  const asNchar = parts.some((part) => isNchar(part.type));
  const size = parts.reduce((sum, part) => sum + sizeIn(part.type, asNchar), 0);
  return ofSize(size, asNchar);
}

export function trimmedType(args: readonly Expr[]): DataType {
  const type = sameText(args);
  return isNchar(type) ? ofSize(sizeOf(type) * NCHAR_BYTES, true) : type;
}

/** LTRIM and RTRIM of a constant declare exactly what is left of it. */
export function trimmedConstantType([value]: readonly Expr[], spaces: RegExp): DataType {
  if (value.kind !== 'constant' || typeof value.value !== 'string') return value.type;
  return { ...value.type, length: value.type.length - (spaces.exec(value.value)?.[0].length ?? 0) };
}

export function replacedType([value, from, to]: readonly Expr[]): DataType {
  const asNchar = isNchar(value.type);
  const [size, fromSize, toSize] = [sizeOf(value.type), sizeOf(from.type), sizeIn(to.type, asNchar)];
  if (value.type.name === 'NULL') return varchar(0);
  return ofSize(size + Math.floor(size / fromSize) * Math.max(toSize - fromSize, 0), asNchar);
}

export function repeatedType([value, count]: readonly Expr[]): DataType {
  if (value.type.name === 'NULL') return varchar(0);
  const times = count.kind === 'constant' ? Math.max(Number(count.value), 1) : Number.POSITIVE_INFINITY;
  return ofSize(sizeOf(value.type) * times, isNchar(value.type));
}

/** The most bytes that a value of a text or binary type has in UTF-8. */
export function maxBytesOf(type: DataType): number {
  return sizeOf(type) - HEADER_BYTES;
}
