import type { ResultColumn } from './backend.js';
import type { Value } from './batch.js';
import { type DataType, decimal, type TypeName } from './types.js';

/** What DESCRIBE says of a table. */
export interface TableDescription {
  readonly columns: readonly ResultColumn[];
  readonly tags: readonly ResultColumn[];
  /** 2 where the second column is part of the key, and otherwise 1. */
  readonly keyLength: number;
}

/** A type as `column_meta` and DESCRIBE give it. */
export function typeNamed(spelling: string, length: number): DataType {
  const digits = /^DECIMAL\((\d+), *(\d+)\)$/.exec(spelling);
  if (digits !== null) return decimal(Number(digits[1]), Number(digits[2]));
  return { name: (spelling === 'BINARY' ? 'VARCHAR' : spelling) as TypeName, length };
}

/** Reads the rows of a DESCRIBE. */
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
