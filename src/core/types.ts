/** The column types, under the names that `column_meta` and DESCRIBE give them. */
export type TypeName =
  | 'NULL'
  | 'BOOL'
  | IntegerTypeName
  | 'FLOAT'
  | 'DOUBLE'
  | 'DECIMAL'
  | 'TIMESTAMP'
  | 'VARCHAR'
  | 'NCHAR'
  | 'JSON'
  | 'VARBINARY'
  | 'GEOMETRY'
  | 'BLOB';

export type IntegerTypeName = keyof typeof INTEGER_RANGES;

export interface DataType {
  readonly name: TypeName;
  /** What `column_meta` reports: characters for NCHAR and JSON, bytes for every other type. */
  readonly length: number;
  /** DECIMAL only: its digits in all, and those after the point. */
  readonly digits?: number;
  readonly scale?: number;
}

export interface IntegerRange {
  readonly min: bigint;
  readonly max: bigint;
}

const signed = (bits: bigint): IntegerRange => ({ min: -(1n << (bits - 1n)), max: (1n << (bits - 1n)) - 1n });
const unsigned = (bits: bigint): IntegerRange => ({ min: 0n, max: (1n << bits) - 1n });

export const INTEGER_RANGES = {
  TINYINT: signed(8n),
  SMALLINT: signed(16n),
  INT: signed(32n),
  BIGINT: signed(64n),
  'TINYINT UNSIGNED': unsigned(8n),
  'SMALLINT UNSIGNED': unsigned(16n),
  'INT UNSIGNED': unsigned(32n),
  'BIGINT UNSIGNED': unsigned(64n),
} as const;

export const NULL_TYPE: DataType = { name: 'NULL', length: 0 };
export const BOOL: DataType = { name: 'BOOL', length: 1 };
export const TINYINT: DataType = { name: 'TINYINT', length: 1 };
export const SMALLINT: DataType = { name: 'SMALLINT', length: 2 };
export const INT: DataType = { name: 'INT', length: 4 };
export const BIGINT: DataType = { name: 'BIGINT', length: 8 };
export const UTINYINT: DataType = { name: 'TINYINT UNSIGNED', length: 1 };
export const USMALLINT: DataType = { name: 'SMALLINT UNSIGNED', length: 2 };
export const UINT: DataType = { name: 'INT UNSIGNED', length: 4 };
export const UBIGINT: DataType = { name: 'BIGINT UNSIGNED', length: 8 };
export const FLOAT: DataType = { name: 'FLOAT', length: 4 };
export const DOUBLE: DataType = { name: 'DOUBLE', length: 8 };
export const TIMESTAMP: DataType = { name: 'TIMESTAMP', length: 8 };
export const JSON_TYPE: DataType = { name: 'JSON', length: 4095 };
export const BLOB: DataType = { name: 'BLOB', length: 4 * 1024 * 1024 };

export const varchar = (length: number): DataType => ({ name: 'VARCHAR', length });
export const nchar = (length: number): DataType => ({ name: 'NCHAR', length });
export const varbinary = (length: number): DataType => ({ name: 'VARBINARY', length });
export const geometry = (length: number): DataType => ({ name: 'GEOMETRY', length });

/** The longest VARCHAR or VARBINARY. */
export const MAX_VALUE_BYTES = 65_517;
/** What each character of an NCHAR counts as. It is also the most that one takes in UTF-8. */
export const NCHAR_BYTES = 4;

/** The greatest length that a column of a type with one may declare. */
export function maxLengthOf(name: string): number {
  return name === 'NCHAR' ? Math.floor(MAX_VALUE_BYTES / NCHAR_BYTES) : MAX_VALUE_BYTES;
}

export function fitsBigint(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

export const MAX_DECIMAL_DIGITS = 38;
const MAX_64_BIT_DECIMAL_DIGITS = 18;

export function decimal(digits: number, scale: number): DataType {
  return { name: 'DECIMAL', length: digits <= MAX_64_BIT_DECIMAL_DIGITS ? 8 : 16, digits, scale };
}

export function isInteger(type: DataType): type is DataType & { readonly name: IntegerTypeName } {
  return type.name in INTEGER_RANGES;
}

export const isUnsigned = (type: DataType): boolean => type.name.endsWith('UNSIGNED');
export const isFloating = (type: DataType): boolean => type.name === 'FLOAT' || type.name === 'DOUBLE';
export const isNumeric = (type: DataType): boolean => isInteger(type) || isFloating(type) || type.name === 'DECIMAL';
export const isText = (type: DataType): boolean => type.name === 'VARCHAR' || type.name === 'NCHAR';

export function isBinary(type: DataType): boolean {
  return type.name === 'VARBINARY' || type.name === 'GEOMETRY' || type.name === 'BLOB';
}

/** Whether a definition gives the type a length, as in `VARCHAR(16)`. */
export function hasDeclaredLength(type: DataType): boolean {
  return isText(type) || type.name === 'VARBINARY' || type.name === 'GEOMETRY';
}

/** The type as a definition spells it: `INT`, `NCHAR(8)`, `DECIMAL(10, 2)`. */
export function spellType(type: DataType): string {
  if (type.name === 'DECIMAL') return `DECIMAL(${type.digits}, ${type.scale})`;
  return hasDeclaredLength(type) ? `${type.name}(${type.length})` : type.name;
}
