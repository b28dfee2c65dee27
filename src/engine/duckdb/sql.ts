import type { Value } from '../../core/batch.js';
import type { DataType, TypeName } from '../../core/types.js';

/**
 * A piece of DuckDB SQL. Only this module makes one, and a plain string is not one, so a user's text can reach
 * DuckDB only through `text` or `literal`.
 */
export type Sql = string & { readonly isDuckDbSql: true };

export function sql(parts: TemplateStringsArray, ...pieces: readonly (Sql | number | bigint)[]): Sql {
  let result = parts[0];
  for (let i = 0; i < pieces.length; i++) {
    const piece = pieces[i];
    // Brackets keep `1 - ${-1}` from opening a comment, and a cast from binding before the sign.
    result += (typeof piece !== 'string' && piece < 0 ? `(${piece})` : piece) + parts[i + 1];
  }
  return result as Sql;
}

export const EMPTY = sql``;

export function join(pieces: readonly Sql[], separator: Sql = sql`, `): Sql {
  return pieces.join(separator) as Sql;
}

export function text(value: string): Sql {
  // A NUL would end the statement.
  if (value.includes('\0')) return sql`decode(${bytes(Buffer.from(value))})`;
  return `'${value.replaceAll("'", "''")}'` as Sql;
}

function bytes(value: Uint8Array): Sql {
  return `unhex('${Buffer.from(value).toString('hex')}')` as Sql;
}

const PHYSICAL_TYPES: Readonly<Record<Exclude<TypeName, 'DECIMAL'>, Sql>> = {
  NULL: sql`VARCHAR`,
  BOOL: sql`BOOLEAN`,
  TINYINT: sql`TINYINT`,
  SMALLINT: sql`SMALLINT`,
  INT: sql`INTEGER`,
  BIGINT: sql`BIGINT`,
  'TINYINT UNSIGNED': sql`UTINYINT`,
  'SMALLINT UNSIGNED': sql`USMALLINT`,
  'INT UNSIGNED': sql`UINTEGER`,
  'BIGINT UNSIGNED': sql`UBIGINT`,
  FLOAT: sql`FLOAT`,
  DOUBLE: sql`DOUBLE`,
  TIMESTAMP: sql`BIGINT`,
  VARCHAR: sql`VARCHAR`,
  NCHAR: sql`VARCHAR`,
  JSON: sql`VARCHAR`,
  VARBINARY: sql`BLOB`,
  GEOMETRY: sql`BLOB`,
  BLOB: sql`BLOB`,
};

/** The DuckDB type that stores and computes a column type. */
export function physicalType(type: DataType): Sql {
  return type.name === 'DECIMAL' ? sql`DECIMAL(${type.digits ?? 0}, ${type.scale ?? 0})` : PHYSICAL_TYPES[type.name];
}

/** A constant of exactly the type's physical type. */
export function literal(value: Value, type: DataType): Sql {
  if (value instanceof Uint8Array) return bytes(value);
  if (typeof value === 'boolean') return value ? sql`true` : sql`false`;
  if (value === null) return sql`NULL::${physicalType(type)}`;
  if (typeof value === 'bigint') return sql`${value}::${physicalType(type)}`;
  // As text, a number is not first read as a DECIMAL and rounded twice.
  return sql`${text(Object.is(value, -0) ? '-0' : String(value))}::${physicalType(type)}`;
}

/** Marks a place for a piece that is not known yet. No other SQL holds a NUL. */
export function slot(index: number): Sql {
  return `\0${index}\0` as Sql;
}

export function slotUses(piece: Sql, index: number): number {
  return piece.split('\0').filter((part, at) => at % 2 === 1 && Number(part) === index).length;
}

export function fillSlots(piece: Sql, pieceFor: (index: number) => Sql): Sql {
  const parts = piece.split('\0').map((part, at) => (at % 2 === 1 ? pieceFor(Number(part)) : part));
  return parts.join('') as Sql;
}

/** The frame of a row and all those before it. */
export const SO_FAR = sql`ROWS UNBOUNDED PRECEDING`;
