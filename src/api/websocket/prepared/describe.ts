import type { ResultColumn } from '../../../core/backend.js';
import type { Value } from '../../../core/batch.js';
import { type DataType, decimal, type TypeName } from '../../../core/types.js';
import { type Destination, qualifiedName, rowsOf } from '../../collectors/statements.js';

export interface TableDescription {
  readonly columns: readonly ResultColumn[];
  readonly tags: readonly ResultColumn[];
}

/** Asked in SQL, so that any backend can answer, and with the user's own rights. */
export async function describeTable(destination: Destination, table: string): Promise<TableDescription> {
  const rows = await rowsOf(destination, `DESCRIBE ${qualifiedName(destination, table)}`);
  const fieldOf = ([name, type, length]: Value[]): ResultColumn => ({
    name: String(name),
    type: typeOf(String(type), Number(length)),
  });
  return {
    columns: rows.filter(([, , , note]) => note !== 'TAG').map(fieldOf),
    tags: rows.filter(([, , , note]) => note === 'TAG').map(fieldOf),
  };
}

function typeOf(spelling: string, length: number): DataType {
  const digits = /^DECIMAL\((\d+), *(\d+)\)$/.exec(spelling);
  return digits === null ? { name: spelling as TypeName, length } : decimal(Number(digits[1]), Number(digits[2]));
}
