import type { Backend, ResultColumn, Session } from '../../../core/backend.js';
import { type Value, valueAt } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import type { Precision } from '../../../core/time/precision.js';
import { type DataType, decimal, type TypeName } from '../../../core/types.js';
import { quoteName } from '../../../sql/names.js';
import { stringLiteral } from './literals.js';

export interface TableDescription {
  readonly columns: readonly ResultColumn[];
  readonly tags: readonly ResultColumn[];
}

/** Asked in SQL, so that any backend can answer, and with the user's own rights. */
export async function describeTable(
  backend: Backend,
  session: Session,
  database: string,
  table: string,
): Promise<TableDescription> {
  const rows = await rowsOf(backend, session, `DESCRIBE ${quoteName(database)}.${quoteName(table)}`);
  const fieldOf = ([name, type, length]: Value[]): ResultColumn => ({
    name: String(name),
    type: typeOf(String(type), Number(length)),
  });
  return {
    columns: rows.filter(([, , , note]) => note !== 'TAG').map(fieldOf),
    tags: rows.filter(([, , , note]) => note === 'TAG').map(fieldOf),
  };
}

export async function precisionOf(backend: Backend, session: Session, database: string): Promise<Precision> {
  const query = `SELECT \`precision\` FROM information_schema.ins_databases WHERE name = ${stringLiteral(database)}`;
  const precision = (await rowsOf(backend, session, query)).at(0)?.[0];
  if (precision === 'ms' || precision === 'us' || precision === 'ns') return precision;
  throw new SqlError('databaseNotFound', `there is no database ${quoteName(database)} that holds tables`);
}

function typeOf(spelling: string, length: number): DataType {
  const digits = /^DECIMAL\((\d+), *(\d+)\)$/.exec(spelling);
  return digits === null ? { name: spelling as TypeName, length } : decimal(Number(digits[1]), Number(digits[2]));
}

async function rowsOf(backend: Backend, session: Session, statement: string): Promise<Value[][]> {
  const outcome = await backend.run(Buffer.from(statement), session);
  const rows: Value[][] = [];
  if (outcome.kind === 'affected') return rows;
  for await (const { rowCount, columns } of outcome.batches) {
    for (let row = 0; row < rowCount; row++) {
      rows.push(columns.map((vector, index) => valueAt(vector, outcome.columns[index].type, row)));
    }
  }
  return rows;
}
