import { isNumeric } from '../../../core/types.js';
import type { Fill, Filled } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, type Needed, nameOf, namesOf, selectList } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import { firstWindowAt, lastWindowAt, windowEdge } from '../interval.js';
import { Layers } from '../layers.js';
import { neighboursOf } from '../neighbours.js';
import { interpolated, orForcedPartitions, withinRowLimit } from './gaps.js';

export function compileFill(fill: Fill, needed: Needed, compiler: Compiler): Sql {
  const { keys, interval, range } = fill;
  const values = fill.values.filter(({ column }) => needed.has(column));
  const known = nameOf(fill.number);
  const sources = values.map(({ column, source }) => sql`${compileValue(source, compiler)} AS ${nameOf(column)}`);
  const windows = compiler.select(fill.input, [...keys, fill.number, ...columnsIn(values.map(({ source }) => source))]);
  const rows = sql`SELECT ${join([...namesOf(keys), known, ...sources])} FROM (${windows})`;

  const layers = new Layers(compiler);
  const neighbours = neighboursOf(
    namesOf(keys),
    { time: fill.number, ties: [], isUnique: true, isDescending: false },
    layers,
  );
  const ahead = (call: Sql): Sql => layers.add(sql`${call} ${neighbours.inOrder()}`);
  const [from, to] = [compileValue(range.from, compiler), compileValue(range.to, compiler)];
  const first = firstWindowAt(from, interval, compiler);
  const last = sql`if(${from} <= ${to}, ${lastWindowAt(to, interval, compiler)}, NULL)`;
  const isFirst = layers.add(sql`row_number() ${neighbours.inOrder()} = 1`);
  const nextKnown = ahead(sql`lead(${known})`);
  const gapEnd = withinRowLimit(
    sql`coalesce(${nextKnown} - 1, ${last})`,
    sql`(${last} - ${first} + 1)`,
    isFirst,
    keys,
    neighbours,
  );
  const number = compiler.newName();

  const filled = ({ column, fallback, staysNull }: Filled): Sql => {
    const value = nameOf(column);
    switch (staysNull ? 'value' : fill.method) {
      case 'prev':
        return sql`if(${number} >= ${known}, coalesce(${value}, ${ahead(sql`lag(${value} IGNORE NULLS)`)}), NULL)`;
      case 'next':
        return sql`coalesce(if(${number} <= ${known}, ${value}, NULL), ${ahead(sql`lead(${value} IGNORE NULLS)`)})`;
      case 'linear': {
        if (!isNumeric(column.type) && column.type.name !== 'TIMESTAMP')
          return sql`if(${number} = ${known}, ${value}, NULL)`;
        const startOf = (window: Sql): Sql => windowEdge('start', window, interval, compiler);
        const next = { time: startOf(nextKnown), value: ahead(sql`lead(${value})`) };
        const between = interpolated(startOf(number), { time: startOf(known), value }, next, column.type, compiler);
        return sql`CASE WHEN ${number} = ${known} THEN ${value} WHEN ${number} > ${known} THEN ${between} END`;
      }
      default:
        return sql`coalesce(if(${number} = ${known}, ${value}, NULL), ${compileValue(fallback, compiler)})`;
    }
  };
  const list = selectList(needed, (column) => {
    const value = values.find((candidate) => candidate.column === column);
    return value ? filled(value) : column === fill.number ? number : undefined;
  });
  const source = layers.over(orForcedPartitions(rows, fill.forcedPartitions, keys, compiler));
  const numbers = sql`unnest(generate_series(if(${isFirst}, ${first}, ${known}), ${gapEnd}))`;
  return sql`SELECT ${list} FROM (SELECT *, ${numbers} AS ${number} FROM (${source}))`;
}
