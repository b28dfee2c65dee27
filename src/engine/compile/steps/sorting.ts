import type { DataType } from '../../../core/types.js';
import type { Column, Direction } from '../../../sql/plan/expr.js';
import type { GroupLimit, Slice, Sort, SortKey } from '../../../sql/plan/plan.js';
import { EMPTY, join, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, clause, type Needed, nameOf, namesOf, selectList } from '../compiler.js';
import { jsonSortKeys } from '../expressions/json.js';

export function sortTerms(value: Sql, type: DataType, { descending, nullsFirst }: Direction): Sql[] {
  const direction = sql`${descending ? sql`DESC` : sql`ASC`} NULLS ${nullsFirst ? sql`FIRST` : sql`LAST`}`;
  return (type.name === 'JSON' ? jsonSortKeys(value) : [value]).map((key) => sql`${key} ${direction}`);
}

export function orderTerms(order: readonly SortKey[]): Sql[] {
  return order.flatMap((key) => sortTerms(nameOf(key.column), key.column.type, key));
}

export function orderBy(order: readonly SortKey[]): Sql {
  return clause(sql`ORDER BY`, orderTerms(order));
}

export const columnsOf = (order: readonly SortKey[]): Column[] => order.map((key) => key.column);

export function compileSort(sort: Sort, needed: Needed, compiler: Compiler): Sql {
  return sorted(sort, selectList(needed), needed, compiler);
}

/** `list` is a select list that reads `columns`. */
export function sorted({ input, order, slice }: Sort, list: Sql, columns: Iterable<Column>, compiler: Compiler): Sql {
  const rows = compiler.select(input, [...columns, ...columnsOf(order)]);
  const limit = slice ? sql` LIMIT ${slice.count} OFFSET ${slice.offset}` : EMPTY;
  return sql`SELECT ${list} FROM (${rows})${orderBy(order)}${limit}`;
}

export function compileGroupLimit(
  { input, keys, order, groups, rows }: GroupLimit,
  needed: Needed,
  compiler: Compiler,
): Sql {
  const within = (place: Sql, slice: Slice | undefined): Sql[] => {
    return slice ? [sql`${place} BETWEEN ${slice.offset + 1n} AND ${slice.offset + slice.count}`] : [];
  };
  const groupOrder = order.filter((key) => keys.includes(key.column));
  const placeOfGroup = sql`dense_rank() OVER (${orderBy(groupOrder)})`;
  const placeInGroup = sql`row_number() OVER (PARTITION BY ${join(namesOf(keys))}${orderBy(order)})`;
  const conditions = [...within(placeOfGroup, groups), ...within(placeInGroup, rows)];
  const source = compiler.select(input, [...needed, ...keys, ...columnsOf(order)]);
  return sql`SELECT ${selectList(needed)} FROM (${source}) QUALIFY ${join(conditions, sql` AND `)}`;
}
