import type { ResultColumn } from '../core/backend.js';
import type { Value } from '../core/batch.js';
import { ErrorCode, SqlError } from '../core/errors.js';
import { type DataType, decimal, type TypeName } from '../core/types.js';
import { quoteName } from '../sql/names.js';

/** What DESCRIBE says of a table. */
export interface TableDescription {
  readonly columns: readonly ResultColumn[];
  readonly tags: readonly ResultColumn[];
  /** 2 where the second column is part of the key, and otherwise 1. */
  readonly keyLength: number;
}

const MISSING_TABLE: readonly number[] = [
  ErrorCode.tableNotFound,
  ErrorCode.supertableNotFound,
  ErrorCode.tableLookupFailed,
];

export function qualifiedName(database: string, table: string): string {
  return `${quoteName(database)}.${quoteName(table)}`;
}

/** A type as `column_meta` and DESCRIBE give it. */
export function typeNamed(spelling: string, length: number): DataType {
  const digits = /^DECIMAL\((\d+), *(\d+)\)$/.exec(spelling);
  if (digits !== null) return decimal(Number(digits[1]), Number(digits[2]));
  return { name: (spelling === 'BINARY' ? 'VARCHAR' : spelling) as TypeName, length };
}

export function descriptionIn(rows: readonly Value[][]): TableDescription {
  const fieldOf = ([name, type, length]: Value[]): ResultColumn => ({
    name: String(name),
    type: typeNamed(String(type), Number(length)),
  });
  return {
    columns: rows.filter(([, , , note]) => note !== 'TAG').map(fieldOf),
    tags: rows.filter(([, , , note]) => note === 'TAG').map(fieldOf),
    keyLength: String(rows.at(1)?.[3]).endsWith('KEY') ? 2 : 1,
  };
}

export function isMissingTable(error: unknown): boolean {
  return error instanceof SqlError && MISSING_TABLE.includes(error.code);
}
