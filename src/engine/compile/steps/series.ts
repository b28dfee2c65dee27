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
  const keeps = join(
    [...results.values()].map((result) => sql`(${result.keeps ?? sql`true`})`),
    sql` OR `,
  );
  const list = selectList(needed, (column) => results.get(column)?.value);
  return sql`SELECT ${list} FROM (${layers.over(compiler.select(input, read))}) WHERE ${keeps}`;
}
