import { SqlError } from '../../core/errors.js';
import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import type { Span } from '../../sql/syntax/tokens.js';
import { lacks } from './tags.js';

/** Stands for the subtable's name among the columns that an INSERT into a supertable lists. */
export const TBNAME: ColumnSchema = { id: -1, name: 'tbname', type: { name: 'VARCHAR', length: 0 } };

export function keyColumnsOf(table: TableSchema): readonly ColumnSchema[] {
  return table.columns.slice(0, table.hasCompositeKey ? 2 : 1);
}

/** Only an INSERT into a supertable lists tags and tbname too. */
export type Addressee = 'subtable' | 'supertable';

/** A changed table is a new object. */
const columnsByName = new WeakMap<TableSchema, ReadonlyMap<string, ColumnSchema>>();

/** Looks up the columns that a write lists. None may be listed twice, and the key must be among them. */
export function listedColumns(
  names: readonly { readonly name: string; readonly span?: Span }[],
  table: TableSchema,
  addressee: Addressee = 'subtable',
): ColumnSchema[] {
  const byName = columnsByName.get(table) ?? new Map(table.columns.map((column) => [column.name, column]));
  columnsByName.set(table, byName);
  const others = addressee === 'supertable' ? [...table.tags, TBNAME] : [];
  const listed = new Set<ColumnSchema>();
  for (const { name, span } of names) {
    const column = byName.get(name) ?? others.find((other) => other.name === name);
    if (column === undefined) {
      throw new SqlError('unknownColumn', lacks(table, 'column', name, [...table.columns, ...others]), span?.start);
    }
    if (listed.has(column)) throw new SqlError('invalidInsert', `column \`${name}\` is listed twice`, span?.start);
    listed.add(column);
  }
  const missing = keyColumnsOf(table).find((key) => !listed.has(key));
  if (missing === undefined) return [...listed];
  const message = `the columns must include \`${missing.name}\`, which is in the key of \`${table.name}\``;
  throw new SqlError('invalidOperation', message, names[0]?.span?.start);
}
