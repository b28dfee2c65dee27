import type { DataType, TypeName } from '../core/types.js';

const TYPE_CODES: Readonly<Record<TypeName, number>> = {
  NULL: 0,
  BOOL: 1,
  TINYINT: 2,
  SMALLINT: 3,
  INT: 4,
  BIGINT: 5,
  FLOAT: 6,
  DOUBLE: 7,
  VARCHAR: 8,
  TIMESTAMP: 9,
  NCHAR: 10,
  'TINYINT UNSIGNED': 11,
  'SMALLINT UNSIGNED': 12,
  'INT UNSIGNED': 13,
  'BIGINT UNSIGNED': 14,
  JSON: 15,
  VARBINARY: 16,
  DECIMAL: 17,
  BLOB: 18,
  GEOMETRY: 20,
};

const DECIMAL_64_CODE = 21;

const TYPE_NAMES: ReadonlyMap<number, TypeName> = new Map([
  ...Object.entries(TYPE_CODES).map(([name, code]) => [code, name as TypeName] as const),
  [DECIMAL_64_CODE, 'DECIMAL'],
]);

export function typeNameOfCode(code: number): TypeName | undefined {
  return TYPE_NAMES.get(code);
}

/** The number by which TDengine's wire formats know a type. */
export function typeCodeOf(type: DataType): number {
  return type.name === 'DECIMAL' && type.length === 8 ? DECIMAL_64_CODE : TYPE_CODES[type.name];
}
