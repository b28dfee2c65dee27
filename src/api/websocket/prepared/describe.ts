import type { ResultColumn } from '../../../core/backend.js';
import type { Value } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import type { Precision } from '../../../core/time/precision.js';
import { type DataType, decimal, type TypeName } from '../../../core/types.js';
import { quoteName } from '../../../sql/names.js';
import { type Destination, qualifiedName, rowsOf } from '../../collectors/statements.js';
import { stringLiteral } from './literals.js';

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

export async function precisionOf(destination: Destination): Promise<Precision> {
  const { database } = destination;
  const query = `SELECT \`precision\` FROM information_schema.ins_databases WHERE name = ${stringLiteral(database)}`;
  const precision = (await rowsOf(destination, query)).at(0)?.[0];
  if (precision === 'ms' || precision === 'us' || precision === 'ns') return precision;
  throw new SqlError('databaseNotFound', `there is no database ${quoteName(database)} that holds tables`);
}

function typeOf(spelling: string, length: number): DataType {
  const digits = /^DECIMAL\((\d+), *(\d+)\)$/.exec(spelling);
  return digits === null ? { name: spelling as TypeName, length } : decimal(Number(digits[1]), Number(digits[2]));
}
