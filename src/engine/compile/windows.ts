import type { Column } from '../../sql/plan/expr.js';
import type { Grouping, Timeline, Windowing } from '../../sql/plan/plan.js';
import { scanOf } from '../../sql/plan/scans.js';
import { columnsIn } from '../../sql/plan/traverse.js';
import { SO_FAR, type Sql, sql } from '../duckdb/sql.js';
import { ALL_ROWS } from '../functions/definition.js';
import { type Compiler, clause, nameOf, namesOf } from './compiler.js';
import { compileValue } from './expressions/values.js';
import { firstWindowAt, lastWindowAt, overlaps } from './interval.js';
import { Layers } from './layers.js';
import { neighboursOf } from './neighbours.js';

/** What a windowing reads, apart from the timeline. */
export function windowingColumns(windowing: Windowing | undefined): Column[] {
  if (windowing?.kind === 'state') return [windowing.state];
  return windowing?.kind === 'event' ? columnsIn([windowing.opens, windowing.closes]) : [];
}

/** Gives each row once for each window that it lies in, with that window's number. */
export function inWindows(rows: Sql, grouping: Grouping, compiler: Compiler): Sql {
  const { keys, timeline, windowing } = grouping;
  if (windowing === undefined) return rows;
  const time = nameOf((timeline as Timeline).time);
  const layers = new Layers(compiler);
  const { inOrder, splitBy } = neighboursOf(namesOf(keys), timeline, layers);
  const numbered = (number: Sql, source: Sql, conditions: readonly Sql[] = []): Sql => {
    const where = clause(sql`WHERE`, conditions, sql` AND `);
    return sql`SELECT *, ${number} AS ${nameOf(windowing.number)} FROM (${layers.over(source)})${where}`;
  };
  const countOf = (isCounted: Sql): Sql => sql`sum((${isCounted})::INTEGER) ${inOrder(SO_FAR)}`;

  switch (windowing.kind) {
    case 'interval': {
      const { interval } = windowing;
      const last = lastWindowAt(time, interval, compiler, earliestTime(grouping));
      const number = overlaps(interval)
        ? sql`unnest(generate_series(${firstWindowAt(time, interval, compiler)}, ${last}))`
        : last;
      // The missing side of an outer join has no time, and so no window.
      return numbered(number, rows, [sql`${time} IS NOT NULL`]);
    }
    case 'session': {
      const pause = sql`abs(${time}::HUGEINT - lag(${time}) ${inOrder()})`;
      const opens = layers.add(sql`coalesce(${pause} > ${windowing.gap}, true)`);
      return numbered(layers.add(countOf(opens)), rows);
    }
    case 'state': {
      const state = nameOf(windowing.state);
      const opens = layers.add(sql`${state} IS DISTINCT FROM lag(${state}) ${inOrder()}`);
      return numbered(layers.add(countOf(opens)), sql`FROM (${rows}) WHERE ${state} IS NOT NULL`);
    }
    case 'event': {
      // Each closing row ends a stretch, and the stretch's window runs from its first opening row.
      const opens = layers.add(compileValue(windowing.opens, compiler));
      const closes = layers.add(sql`coalesce(${compileValue(windowing.closes, compiler)}, false)`);
      const stretch = layers.add(sql`${countOf(closes)} - ${closes}::INTEGER`);
      const isOpen = layers.add(sql`bool_or(${opens}) ${splitBy([stretch], [], SO_FAR)}`);
      const isEverClosed = layers.add(sql`bool_or(${closes}) ${splitBy([stretch], [], ALL_ROWS)}`);
      return numbered(stretch, rows, [isOpen, isEverClosed]);
    }
    case 'count': {
      const { size, step } = windowing;
      const place = layers.add(sql`row_number() ${inOrder()} - 1`);
      const first = sql`greatest(${place} - ${size} + ${step}, 0) // ${step}`;
      const last = sql`${place} // ${step}`;
      return numbered(size === step ? last : sql`unnest(generate_series(${first}, ${last}))`, rows);
    }
  }
}

function earliestTime({ input, timeline }: Grouping): bigint | undefined {
  const scan = scanOf(input);
  return scan?.table.columns[0].column === timeline?.time ? scan?.from : undefined;
}
