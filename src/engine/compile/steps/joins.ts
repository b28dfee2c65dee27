import type { Column } from '../../../sql/plan/expr.js';
import type { Join, JoinSide } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { literal, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, type Needed, selectList } from '../compiler.js';
import { compileCondition } from '../expressions/values.js';
import { columnsOf, orderBy } from './sorting.js';

const JOINS: Readonly<Record<Join['type'], Sql>> = {
  inner: sql`JOIN`,
  left: sql`LEFT JOIN`,
  full: sql`FULL JOIN`,
  semi: sql`SEMI JOIN`,
  anti: sql`ANTI JOIN`,
};

export function compileJoin({ type, left, right, condition }: Join, needed: Needed, compiler: Compiler): Sql {
  const read = [...needed, ...columnsIn([condition])];
  const on = compileCondition(condition, compiler);
  const isOfRight = (column: Column): boolean => right.columns.includes(column);
  const leftRows = sideRows(left, read, compiler);

  // DuckDB's SEMI JOIN gives no column of the right side.
  if (type === 'semi' && [...needed].some(isOfRight)) {
    const leftRow = compiler.newName();
    const rightRows = sideRows(right, [...read, ...columnsOf(right.order)], compiler);
    const pairs = sql`(SELECT *, row_number() OVER () AS ${leftRow} FROM (${leftRows})) JOIN (${rightRows}) ON ${on}`;
    const place = sql`row_number() OVER (PARTITION BY ${leftRow}${orderBy(right.order)})`;
    return sql`SELECT ${selectList(needed)} FROM ${pairs} QUALIFY ${place} = 1`;
  }
  const list = selectList(needed, (column) =>
    type === 'anti' && isOfRight(column) ? literal(null, column.type) : undefined,
  );
  return sql`SELECT ${list} FROM (${leftRows}) ${JOINS[type]} (${sideRows(right, read, compiler)}) ON ${on}`;
}

export function sideRows({ plan, columns }: JoinSide, read: readonly Column[], compiler: Compiler): Sql {
  const own = read.filter((column) => columns.includes(column));
  return compiler.select(plan, own);
}
