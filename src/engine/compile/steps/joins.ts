import type { Column, Expr } from '../../../sql/plan/expr.js';
import type { Join, JoinSide, NearbyJoin } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { EMPTY, join, literal, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, clause, type Needed, nameOf, selectList } from '../compiler.js';
import { compileCondition, compileValue } from '../expressions/values.js';
import { columnsOf, orderBy, sortTerms } from './sorting.js';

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

  if (type === 'semi' && [...needed].some(isOfRight)) {
    const leftRow = compiler.newName();
    const rightRows = sideRows(right, [...read, ...columnsOf(right.order)], compiler);
    const pairs = sql`(SELECT *, row_number() OVER () AS ${leftRow} FROM (${leftRows})) JOIN (${rightRows}) ON ${on}`;
    return sql`SELECT ${selectList(needed)} FROM ${pairs} QUALIFY row_number() OVER (PARTITION BY ${leftRow}${orderBy(right.order)}) = 1`;
  }
  const list = selectList(needed, (column) =>
    type === 'anti' && isOfRight(column) ? literal(null, column.type) : undefined,
  );
  return sql`SELECT ${list} FROM (${leftRows}) ${JOINS[type]} (${sideRows(right, read, compiler)}) ON ${on}`;
}

/**
 * Numbers the right rows by key and time, so that a left row's matches are one run of numbers. Two ASOF joins find the
 * ends of that run, and no row is compared with those outside it.
 */
export function compileNearbyJoin(nearby: NearbyJoin, needed: Needed, compiler: Compiler): Sql {
  const { left, right, keys, times, from, to, limit, leftRow } = nearby;
  const [places, moments, place] = [compiler.newName(), compiler.newName(), compiler.newName()];
  const value = (expr: Expr): Sql => compileValue(expr, compiler);
  const read = [...needed, ...columnsIn([...keys.flat(), ...times])];

  const keyNames = keys.map((_, i) => sql`key${i}`);
  const matched = [
    ...keys.map(([, key], i) => sql`${value(key)} AS ${keyNames[i]}`),
    sql`${value(times[1])} AS moment`,
  ];
  const ties = right.order.flatMap((key) => sortTerms(nameOf(key.column), key.column.type, key));
  const rightRows = sql`SELECT *, ${join(matched)} FROM (${sideRows(right, [...read, ...columnsOf(right.order)], compiler)})`;
  const numbered = sql`SELECT *, row_number() OVER (ORDER BY ${join([...keyNames, sql`moment`, ...ties])}) AS ${place} FROM (${rightRows}) WHERE moment IS NOT NULL`;
  const ofKey = sql`OVER (${clause(sql`PARTITION BY`, keyNames)})`;
  const ends = sql`min(${place}) AS low, max(${place}) AS high, min(min(${place})) ${ofKey} AS lowest, max(max(${place})) ${ofKey} AS highest`;
  const byMoment = sql`SELECT ${join([...keyNames, sql`moment`])}, ${ends} FROM ${places} GROUP BY ${join([...keyNames, sql`moment`])}`;

  const nearest = (alias: Sql, comparator: Sql, offset: bigint | undefined): Sql => {
    if (offset === undefined) return EMPTY;
    const conditions = keys.map(([key], i) => sql`${value(key)} = ${alias}.${keyNames[i]}`);
    const inTime = sql`TRY_CAST(${value(times[0])}::HUGEINT + ${offset} AS BIGINT) ${comparator} ${alias}.moment`;
    return sql` ASOF LEFT JOIN ${moments} ${alias} ON ${join([...conditions, inTime], sql` AND `)}`;
  };
  let low = from === undefined ? sql`latest.lowest` : sql`earliest.low`;
  let high = to === undefined ? sql`earliest.highest` : sql`latest.high`;
  const hasMatch = sql`${low} <= ${high}`;
  if (limit !== undefined && from === undefined) low = sql`greatest(${low}, ${high} - ${limit - 1n})`;
  else if (limit !== undefined) high = sql`least(${high}, ${low} + ${limit - 1n})`;

  const leftRows = needed.has(leftRow)
    ? sql`SELECT *, row_number() OVER (${orderBy(left.order)}) AS ${nameOf(leftRow)} FROM (${sideRows(left, [...read, ...columnsOf(left.order)], compiler)})`
    : sideRows(left, read, compiler);
  const run = sql`unnest(CASE WHEN ${hasMatch} THEN generate_series(${low}, ${high}) ELSE [NULL] END) AS ${place}`;
  const runs = sql`SELECT driving.*, ${run} FROM (${leftRows}) driving${nearest(sql`earliest`, sql`<=`, from)}${nearest(sql`latest`, sql`>=`, to)}`;
  const named = sql`WITH ${places} AS MATERIALIZED (${numbered}), ${moments} AS (${byMoment})`;
  const where = limit === 0n ? sql` WHERE false` : EMPTY;
  return sql`${named} SELECT ${selectList(needed)} FROM (${runs}) LEFT JOIN ${places} USING (${place})${where}`;
}

function sideRows({ plan, columns }: JoinSide, read: readonly Column[], compiler: Compiler): Sql {
  return compiler.select(
    plan,
    read.filter((column) => columns.includes(column)),
  );
}
