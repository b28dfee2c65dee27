import type { Series } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import type { SeriesFunction } from '../../functions/definition.js';
import { type Compiler, type Needed, selectList } from '../compiler.js';
import { Layers } from '../layers.js';
import { rowOperands, rowsContextOf, timelineColumns } from '../neighbours.js';

export function compileSeries({ input, keys, timeline, calls }: Series, needed: Needed, compiler: Compiler): Sql {
  const layers = new Layers(compiler);
  const rows = rowsContextOf(keys, timeline, layers, compiler);
  const results = new Map(
    calls.map(({ column, value: { signature, args, type } }) => {
      return [column, (signature as SeriesFunction).sql(rowOperands(args, layers, compiler), { ...rows, type })];
    }),
  );
  const passed = [...needed].filter((column) => !results.has(column));
  const read = [...passed, ...keys, ...timelineColumns(timeline), ...columnsIn(calls.map((call) => call.value))];
  const keptBy = [...results.values()].map(({ keeps }) => sql`(${keeps ?? sql`true`})`);
  const list = selectList(needed, (column) => results.get(column)?.value);
  const source = layers.over(compiler.select(input, read));
  return sql`SELECT ${list} FROM (${source}) WHERE ${join(keptBy, sql` OR `)}`;
}
