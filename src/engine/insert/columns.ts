import { SqlError } from '../../core/errors.js';
import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import type { Span } from '../../sql/syntax/tokens.js';
import { lacks } from './tags.js';

/** Stands for the subtable's name among the columns that an INSERT into a supertable lists. */
export const TBNAME: ColumnSchema = { id: -1, name: 'tbname', type: { name: 'VARCHAR', length: 0 } };

export function keyColumnsOf(table: TableSchema): readonly ColumnSchema[] {
  return table.columns.slice(0, table.hasCompositeKey ? 2 : 1);
}

/** Looks up the columns that a write lists. None may be listed twice, and the key must be among them. */
export function listedColumns(
  names: readonly { readonly name: string; readonly span?: Span }[],
  table: TableSchema,
  among = table.columns,
): ColumnSchema[] {
  const byName = new Map(among.map((column) => [column.name, column]));
  const listed = new Set<ColumnSchema>();
  for (const { name, span } of names) {
    const column = byName.get(name);
    if (column === undefined) throw new SqlError('unknownColumn', lacks(table, 'column', name, among), span?.start);
    if (listed.has(column)) throw new SqlError('invalidInsert', `column \`${name}\` is listed twice`, span?.start);
    listed.add(column);
  }
  const missing = keyColumnsOf(table).find((key) => !listed.has(key));
  if (missing === undefined) return [...listed];
  const message = `the columns must include \`${missing.name}\`, which is in the key of \`${table.name}\``;
  throw new SqlError('invalidOperation', message, names[0]?.span?.start);
}
