import { isNumeric } from '../../../core/types.js';
import type { Fill, Filled } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { type Compiler, type Needed, nameOf, selectList } from '../compiler.js';
import { compileValue } from '../expressions/values.js';
import { firstWindowAt, lastWindowAt, windowEdge } from '../interval.js';
import { Layers } from '../layers.js';
import { interpolated, type KnownRow, knownRow, sourceList, withForcedPartitions } from './gaps.js';

export function compileFill(fill: Fill, needed: Needed, compiler: Compiler): Sql {
  const { keys } = fill;
  const values = fill.values.filter(({ column }) => needed.has(column));
  const kept = [...keys, fill.number];
  const windows = compiler.select(fill.input, [...kept, ...columnsIn(values.map(({ source }) => source))]);
  const rows = sql`SELECT ${sourceList(kept, values, compiler)} FROM (${windows})`;

  const layers = new Layers(compiler);
  const known = knownRow(fill, { time: fill.number, ties: [], isUnique: true, isDescending: false }, layers);
  const number = compiler.newName();
  const numbers = numbersOfGap(fill, known, compiler);
  const list = selectList(needed, (column) => {
    if (column === fill.number) return number;
    const value = values.find((candidate) => candidate.column === column);
    return value && valueIn(number, value, fill, known, compiler);
  });
  const source = layers.over(withForcedPartitions(rows, fill, compiler));
  return sql`SELECT ${list} FROM (SELECT *, unnest(${numbers}) AS ${number} FROM (${source}))`;
}

function numbersOfGap({ range, interval }: Fill, known: KnownRow, compiler: Compiler): Sql {
  const [from, to] = [compileValue(range.from, compiler), compileValue(range.to, compiler)];
  const first = firstWindowAt(from, interval, compiler);
  const last = sql`if(${from} <= ${to}, ${lastWindowAt(to, interval, compiler)}, NULL)`;
  const end = known.withinRowLimit(sql`coalesce(${known.nextPlace} - 1, ${last})`, sql`(${last} - ${first} + 1)`);
  return sql`generate_series(if(${known.isFirst}, ${first}, ${known.place}), ${end})`;
}

function valueIn(number: Sql, filled: Filled, { method, interval }: Fill, known: KnownRow, compiler: Compiler): Sql {
  const { column, fallback, staysNull } = filled;
  const { place, among } = known;
  const value = nameOf(column);
  const own = sql`if(${number} = ${place}, ${value}, NULL)`;
  switch (staysNull ? 'value' : method) {
    case 'prev':
      return sql`if(${number} >= ${place}, coalesce(${value}, ${among(sql`lag(${value} IGNORE NULLS)`)}), NULL)`;
    case 'next':
      return sql`coalesce(if(${number} <= ${place}, ${value}, NULL), ${among(sql`lead(${value} IGNORE NULLS)`)})`;
    case 'linear': {
      if (!isNumeric(column.type) && column.type.name !== 'TIMESTAMP') return own;
      const startOf = (window: Sql): Sql => windowEdge('start', window, interval, compiler);
      const next = { time: startOf(known.nextPlace), value: among(sql`lead(${value})`) };
      const between = interpolated(startOf(number), { time: startOf(place), value }, next, column.type, compiler);
      return sql`if(${number} > ${place}, ${between}, ${own})`;
    }
    default:
      return sql`coalesce(${own}, ${compileValue(fallback, compiler)})`;
  }
}
