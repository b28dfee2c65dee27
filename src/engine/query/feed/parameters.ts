import { isFloating, isInteger } from '../../../core/types.js';
import { bigintAt, type Cells, isNullAt } from '../../cells/cells.js';
import { join, physicalType, type Sql, sql } from '../../duckdb/sql.js';
import type { Frame } from '../compute/frame.js';
import type { NamedColumn } from './supplying-reader.js';

// Supplied rows cost DuckDB three calls back, and each waits for a turn of the event loop. A few numbers are sent along
// with the statement instead, as the text of a list for each column.

const MAX_VALUES = 2048;

export function fitsParameters({ rowCount }: Frame, columns: readonly NamedColumn[]): boolean {
  const areNumbers = columns.every(({ type }) => isInteger(type) || isFloating(type) || type.name === 'TIMESTAMP');
  return areNumbers && columns.length > 0 && rowCount * columns.length <= MAX_VALUES;
}

/** A SELECT of the rows. It adds to the statement's parameters. */
export function selectParameters(frame: Frame, columns: readonly NamedColumn[], parameters: string[]): Sql {
  const items = columns.map(({ id, name, type }) => {
    const cells = frame.cells(id);
    const values = Array.from({ length: frame.rowCount }, (_, row) => spelled(cells, row, isFloating(type)));
    const place = parameters.push(`[${values.join()}]`);
    const listed = isFloating(type) ? sql`DOUBLE` : physicalType(type);
    return sql`unnest(decode($${place}::BLOB)::${listed}[])::${physicalType(type)} AS ${name}`;
  });
  return sql`SELECT ${join(items)}`;
}

function spelled(cells: Cells, row: number, isFloat: boolean): string {
  const number = cells.numbers[row];
  if (isNullAt(cells, row)) return 'NULL';
  if (isFloat) return Object.is(number, -0) ? '-0' : String(number);
  return String(Number.isSafeInteger(number) ? number : bigintAt(cells, row));
}
