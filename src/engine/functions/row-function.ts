import { type Value, valueAt } from '../../core/batch.js';
import { type DataType, varbinary, varchar } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { join, physicalType, type Sql, sql } from '../duckdb/sql.js';

/** The types of a host function's text and bytes, whose lengths it does not heed. */
export const ANY_TEXT = varchar(0);
export const ANY_BYTES = varbinary(0);

export interface RowFunction extends HostFunction {
  call(...args: readonly Sql[]): Sql;
}

/** A host function that works on one row at a time, and is NULL where any argument is. */
export function rowFunction<Args extends NonNullable<Value>[]>(
  name: Sql,
  takes: readonly DataType[],
  returns: DataType,
  computeRow: (...args: Args) => Value | undefined,
): RowFunction {
  const hostName = sql`tidegate_${name}`;
  return {
    name: hostName,
    takes,
    returns,
    call: (...args) => sql`${hostName}(${join(args.map((arg, i) => sql`(${arg})::${physicalType(takes[i])}`))})`,
    compute({ rowCount, columns }) {
      const results = new VectorBuilder(returns);
      for (let row = 0; row < rowCount; row++) {
        const args = columns.map((column, i) => valueAt(column, takes[i], row));
        results.add(args.includes(null) ? null : (computeRow(...(args as Args)) ?? null));
      }
      return results.finish();
    },
  };
}

/** Keeps the last result: an argument such as a pattern is mostly the same from one row to the next. */
export function rememberingLast<Result>(compute: (key: string) => Result): (key: string) => Result {
  let last: { readonly key: string; readonly result: Result } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}
