import { literal, type Sql } from '../duckdb/sql.js';
import type { CallContext, Operand, Row, ScalarFunction } from './definition.js';

export type ScalarRow = Row<ScalarFunction>;

type Fields = Omit<ScalarRow, 'kind'>;

export const scalar = (row: Fields): ScalarRow => ({ kind: 'scalar', ...row });

/** A function that is NULL when an argument is a bare NULL, so that its `sql` need not know that type. */
export function strict(row: Fields & { sql(args: readonly Operand[], call: CallContext): Sql }): ScalarRow {
  return scalar({
    ...row,
    sql: (args, call) =>
      args.some((arg) => arg.type.name === 'NULL') ? literal(null, call.type) : row.sql(args, call),
  });
}
