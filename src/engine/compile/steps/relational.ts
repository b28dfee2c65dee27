import type { Distinct, PlanOf, Union, Unnest } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, type Needed, nameOf, selectList } from '../compiler.js';
import { inBoundedPartitions } from '../expressions/over.js';
import { compileCondition, compileValue } from '../expressions/values.js';
import { columnsOf, orderBy } from './sorting.js';

export function compileFilter({ input, condition }: PlanOf<'filter'>, needed: Needed, compiler: Compiler): Sql {
  const rows = compiler.select(input, [...needed, ...columnsIn([condition])]);
  return sql`SELECT ${selectList(needed)} FROM (${rows}) WHERE ${compileCondition(condition, compiler)}`;
}

export function compileExtend({ input, values }: PlanOf<'extend'>, needed: Needed, compiler: Compiler): Sql {
  const computed = new Map(
    values.filter(({ column }) => needed.has(column)).map(({ column, value }) => [column, value]),
  );
  if (computed.size === 0) return compiler.select(input, needed);
  const passed = [...needed].filter((column) => !computed.has(column));
  const rows = compiler.select(input, [...passed, ...columnsIn([...computed.values()])]);
  const list = selectList(needed, (column) => {
    const value = computed.get(column);
    return value && compileValue(value, compiler);
  });
  return sql`SELECT ${list} FROM (${inBoundedPartitions(rows, [...computed.values()], compiler)})`;
}

export function compileUnnest({ input, items, item, position }: Unnest, needed: Needed, compiler: Compiler): Sql {
  const passed = [...needed].filter((column) => column !== item && column !== position);
  const list = nameOf(items);
  const unnested = sql`unnest(${list}) AS ${nameOf(item)}, generate_subscripts(${list}, 1) AS ${nameOf(position)}`;
  const rows = compiler.select(input, [...passed, items]);
  return sql`SELECT ${selectList(needed)} FROM (SELECT *, ${unnested} FROM (${rows}))`;
}

export function compileUnion({ columns, place, branches }: Union, needed: Needed, compiler: Compiler): Sql {
  const selects = branches.map(({ input, values, order }) => {
    const read = columnsIn(values.filter((_, i) => needed.has(columns[i])));
    const rows = compiler.select(input, [...read, ...(needed.has(place) ? columnsOf(order) : [])]);
    const list = selectList(needed, (column) => {
      if (column === place) return sql`row_number() OVER (${orderBy(order)})`;
      return compileValue(values[columns.indexOf(column)], compiler);
    });
    return sql`SELECT ${list} FROM (${rows})`;
  });
  return join(selects, sql` UNION ALL `);
}

export function compileDistinct({ input, keys }: Distinct, needed: Needed, compiler: Compiler): Sql {
  return sql`SELECT ${selectList(needed)} FROM (SELECT DISTINCT * FROM (${compiler.select(input, keys)}))`;
}
