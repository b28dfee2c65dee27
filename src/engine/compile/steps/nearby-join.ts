import type { Column } from '../../../sql/plan/expr.js';
import type { NearbyJoin } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { EMPTY, join, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, clause, type Needed, nameOf, selectList } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import { sideRows } from './joins.js';
import { columnsOf, orderBy, orderTerms } from './sorting.js';

/**
 * Numbers the right rows by key and time, so that a left row's matches are one run of places. Two ASOF joins find the
 * ends of that run, and no row is compared with those outside it.
 */
export function compileNearbyJoin(nearby: NearbyJoin, needed: Needed, compiler: Compiler): Sql {
  const { keys, times, from, to, limit } = nearby;
  const [placed, moments] = [compiler.newName(), compiler.newName()];
  const read = [...needed, ...columnsIn([...keys.flat(), ...times])];

  const nearest = (alias: Sql, comparator: Sql, offset: bigint | undefined): Sql => {
    if (offset === undefined) return EMPTY;
    const sameKeys = keys.map(([key], i) => sql`${compileValue(key, compiler)} = ${alias}.key${i}`);
    const bound = sql`TRY_CAST(${compileValue(times[0], compiler)}::HUGEINT + ${offset} AS BIGINT)`;
    const conditions = [...sameKeys, sql`${bound} ${comparator} ${alias}.moment`];
    return sql`ASOF LEFT JOIN ${moments} ${alias} ON ${join(conditions, sql` AND `)}`;
  };
  return sql`WITH ${placed} AS MATERIALIZED (${placedRightRows(nearby, read, compiler)}),
      ${moments} AS (${placesByMoment(placed, nearby)})
    SELECT ${selectList(needed)} FROM (
      SELECT driving.*, unnest(${matchedPlaces(nearby)}) AS place FROM (${leftRows(nearby, read, compiler)}) driving
      ${nearest(sql`earliest`, sql`<=`, from)}
      ${nearest(sql`latest`, sql`>=`, to)}
    ) LEFT JOIN ${placed} USING (place) ${limit === 0n ? sql`WHERE false` : EMPTY}`;
}

function keyNames({ keys }: NearbyJoin): Sql[] {
  return keys.map((_, i) => sql`key${i}`);
}

function leftRows({ left, leftRow }: NearbyJoin, read: readonly Column[], compiler: Compiler): Sql {
  if (!read.includes(leftRow)) return sideRows(left, read, compiler);
  const rows = sideRows(left, [...read, ...columnsOf(left.order)], compiler);
  return sql`SELECT *, row_number() OVER (${orderBy(left.order)}) AS ${nameOf(leftRow)} FROM (${rows})`;
}

function placedRightRows(nearby: NearbyJoin, read: readonly Column[], compiler: Compiler): Sql {
  const { right, keys, times } = nearby;
  const names = [...keyNames(nearby), sql`moment`];
  const values = [...keys.map(([, key]) => key), times[1]];
  const matched = values.map((value, i) => sql`${compileValue(value, compiler)} AS ${names[i]}`);
  const ties = orderTerms(right.order);
  const rows = sideRows(right, [...read, ...columnsOf(right.order)], compiler);
  return sql`SELECT *, row_number() OVER (ORDER BY ${join([...names, ...ties])}) AS place
    FROM (SELECT *, ${join(matched)} FROM (${rows})) WHERE moment IS NOT NULL`;
}

/** For each key and time: the places of its rows, from `low` to `high`, and those of the whole key. */
function placesByMoment(placed: Sql, nearby: NearbyJoin): Sql {
  const names = join([...keyNames(nearby), sql`moment`]);
  const ofKey = sql`OVER (${clause(sql`PARTITION BY`, keyNames(nearby))})`;
  return sql`SELECT ${names}, min(place) AS low, max(place) AS high,
    min(min(place)) ${ofKey} AS lowest, max(max(place)) ${ofKey} AS highest
    FROM ${placed} GROUP BY ${names}`;
}

/** A left row without a match has the one place NULL. */
function matchedPlaces({ from, to, limit }: NearbyJoin): Sql {
  const low = from === undefined ? sql`latest.lowest` : sql`earliest.low`;
  const high = to === undefined ? sql`earliest.highest` : sql`latest.high`;
  let ends = sql`${low}, ${high}`;
  if (limit !== undefined && from === undefined) ends = sql`greatest(${low}, ${high} - ${limit - 1n}), ${high}`;
  else if (limit !== undefined) ends = sql`${low}, least(${high}, ${low} + ${limit - 1n})`;
  return sql`CASE WHEN ${low} <= ${high} THEN generate_series(${ends}) ELSE [NULL] END`;
}
