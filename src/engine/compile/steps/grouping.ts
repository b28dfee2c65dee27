import type { Call, Column } from '../../../sql/plan/expr.js';
import type { Group, Grouping, Pick as PickStep, Windowing } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, literal, type Sql, sql } from '../../duckdb/sql.js';
import type { AggregateFunction, GroupContext, Operand, PickFunction, RowChoice } from '../../functions/definition.js';
import { type Compiler, type Needed, nameOf, namesOf, selectList } from '../compiler.js';
import { foldsOf } from '../folds.js';
import { windowEdge } from '../interval.js';
import { Layers } from '../layers.js';
import { neighboursOf, rowOperands, rowsContextOf, timelineColumns } from '../neighbours.js';
import { inWindows, windowingColumns } from '../windows.js';

/** The rows of a grouping, as its functions see them. */
interface GroupedRows {
  /** What tells one group from another: the keys, and the window's number. */
  readonly identity: readonly Column[];
  contextOf(call: Call): GroupContext;
  operandsOf(call: Call): Operand[];
  /** To be asked last, when the functions have said what they need computed ahead. */
  select(columns: readonly Column[]): Sql;
}

export function compileGroup(group: Group, needed: Needed, compiler: Compiler): Sql {
  const { keys, windowing, timeline, emptyGroups } = group;
  const rows = groupedRows(group, compiler);
  const calls = new Map(
    group.aggregates.filter(({ column }) => needed.has(column)).map(({ column, value }) => [column, value]),
  );
  const uniform = group.uniform.filter((column) => needed.has(column));
  const define = (column: Column): Sql | undefined => {
    const call = calls.get(column);
    if (call) return compileAggregate(call, rows);
    if (uniform.includes(column)) return sql`first(${nameOf(column)})`;
    if (timeline === undefined || windowing === undefined || windowing.kind === 'interval') return undefined;
    if (column === windowing.start) return sql`min(${nameOf(timeline.time)})`;
    return column === windowing.end ? sql`max(${nameOf(timeline.time)})` : undefined;
  };
  const given = emptyGroups ? new Set([...needed, ...keys]) : needed;
  const list = selectList(given, define);
  const source = rows.select([...uniform, ...columnsIn([...calls.values()])]);

  if (rows.identity.length === 0) {
    const answersNoRows = group.aggregates.some(({ value }) => value.signature.countsRows);
    return sql`SELECT ${list} FROM (${source}) HAVING count(*) >= ${answersNoRows ? 0 : 1}`;
  }
  const groups = sql`SELECT ${list} FROM (${source}) GROUP BY ${join(namesOf(rows.identity))}`;
  return emptyGroups ? withEmptyGroups(groups, compiler.select(emptyGroups, keys), keys, calls, needed) : groups;
}

/** One row for each of `every`'s keys, with the aggregates of `groups` or else what they give for no rows. */
function withEmptyGroups(
  groups: Sql,
  every: Sql,
  keys: readonly Column[],
  calls: ReadonlyMap<Column, Call>,
  needed: Needed,
): Sql {
  const sameKeys = namesOf(keys).map((key) => sql`every.${key} IS NOT DISTINCT FROM found.${key}`);
  const orEmpty = (column: Column): Sql => {
    if (keys.includes(column)) return sql`every.${nameOf(column)}`;
    const call = calls.get(column);
    const value = call?.isCompanion ? undefined : (call?.signature as AggregateFunction | undefined)?.whenEmpty;
    return value === undefined ? nameOf(column) : sql`coalesce(${nameOf(column)}, ${literal(value, column.type)})`;
  };
  return sql`SELECT ${selectList(needed, orEmpty)} FROM (${every}) every
    LEFT JOIN (${groups}) found ON ${join(sameKeys, sql` AND `)}`;
}

export function compilePick(pick: PickStep, needed: Needed, compiler: Compiler): Sql {
  const { call, windowing, timeline } = pick;
  const rows = groupedRows(pick, compiler);
  const context = rows.contextOf(call);
  const keeps = (call.signature as PickFunction).keeps(rows.operandsOf(call), context);

  const edges = new Map<Column, Sql>();
  if (timeline && windowing && windowing.kind !== 'interval') {
    const overWindow = sql`(${nameOf(timeline.time)}) OVER (PARTITION BY ${join(namesOf(rows.identity))})`;
    edges.set(windowing.start, context.group.precomputed(sql`min${overWindow}`));
    edges.set(windowing.end, context.group.precomputed(sql`max${overWindow}`));
  }
  const passed = [...needed].filter((column) => column !== windowing?.number && !edges.has(column));
  const source = rows.select([...passed, ...columnsIn([call])]);
  return sql`SELECT ${selectList(needed, (column) => edges.get(column))} FROM (${source}) WHERE ${keeps}`;
}

function compileAggregate(call: Call, rows: GroupedRows): Sql {
  const definition = call.signature as AggregateFunction;
  const context = { ...rows.contextOf(call), ...foldsOf(call) };
  const operands = rows.operandsOf(call);
  if (!call.isCompanion) return definition.sql(operands, context);
  const value = operands.pop() as Operand;
  return context.valueIn(definition.choice?.(operands, context) as RowChoice, value.sql);
}

function groupedRows(grouping: Grouping, compiler: Compiler): GroupedRows {
  const { input, keys, timeline, windowing } = grouping;
  const identity = windowing ? [...keys, windowing.number] : keys;
  // Windows may repeat a row or drop it, so its neighbours on the timeline are found before them.
  const beforeWindows = new Layers(compiler);
  const afterWindows = windowing ? new Layers(compiler) : beforeWindows;
  const edge = (which: 'start' | 'end', { number, interval }: Windowing & { kind: 'interval' }): Sql => {
    return windowEdge(which, nameOf(number), interval, compiler);
  };
  const context = {
    ...rowsContextOf(keys, timeline, beforeWindows, compiler),
    group: neighboursOf(namesOf(identity), timeline, afterWindows),
    isInWindows: windowing !== undefined,
    interval:
      windowing?.kind === 'interval' ? { start: edge('start', windowing), end: edge('end', windowing) } : undefined,
  };
  return {
    identity,
    contextOf: ({ type }) => ({ ...context, type }),
    operandsOf: ({ args }) => rowOperands(args, beforeWindows, compiler),
    select(columns) {
      const read = [...columns, ...keys, ...timelineColumns(timeline), ...windowingColumns(windowing)];
      const rows = beforeWindows.over(compiler.select(input, read));
      return windowing ? afterWindows.over(inWindows(rows, grouping, compiler)) : rows;
    },
  };
}
