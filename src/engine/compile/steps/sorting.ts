import type { DataType } from '../../../core/types.js';
import type { Column, Direction } from '../../../sql/plan/expr.js';
import type { GroupLimit, Slice, Sort, SortKey } from '../../../sql/plan/plan.js';
import { EMPTY, join, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, clause, type Needed, nameOf, namesOf, selectList } from '../compiler.js';
import { jsonSortKeys } from '../expressions/json.js';

const MAX_HEAP_ROWS = 200_000n;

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
  return sql`SELECT ${list} FROM (${rows})${orderBy(order)}${slice ? limitOf(slice, order, compiler) : EMPTY}`;
}

/** With constant bounds DuckDB may keep the first rows in a heap, which cannot spill. A subquery makes it sort. */
function limitOf({ count, offset }: Slice, order: readonly SortKey[], { outerValues }: Compiler): Sql {
  // A correlated subquery takes only constants, and has no heap.
  const mustSort = order.length > 0 && count + offset > MAX_HEAP_ROWS && outerValues.size === 0;
  return sql` LIMIT ${mustSort ? sql`(SELECT ${count})` : count} OFFSET ${offset}`;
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
