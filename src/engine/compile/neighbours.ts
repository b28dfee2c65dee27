import type { Column, Expr } from '../../sql/plan/expr.js';
import type { Timeline } from '../../sql/plan/plan.js';
import { readsOuter } from '../../sql/plan/traverse.js';
import { raise } from '../duckdb/raised-errors.js';
import { EMPTY, type Sql, sql } from '../duckdb/sql.js';
import type { Neighbours, Operand, RowsContext } from '../functions/definition.js';
import { type Compiler, clause, nameOf, namesOf } from './compiler.js';
import { isAtom, isVolatile, operandOf } from './expressions/operands.js';
import { compileValue } from './expressions/values.js';
import type { Layers } from './layers.js';

const REPEATED_TIMESTAMP = raise(
  'duplicateTimestamps',
  'two rows have the same timestamp, so they form no single timeline: add PARTITION BY tbname',
);
/** An argument longer than this is computed once, ahead of the function that may repeat it. */
const MAX_REPEATED_LENGTH = 200;

export function timelineColumns(timeline: Timeline | undefined): Column[] {
  if (timeline === undefined) return [];
  const { time, ties, compositeKey } = timeline;
  return [time, ...ties, ...(compositeKey ? [compositeKey.key, compositeKey.subtableId] : [])];
}

export function neighboursOf(keys: readonly Sql[], timeline: Timeline | undefined, layers: Layers): Neighbours {
  const readingOrder = timeOrderOf(timeline, timeline?.isDescending ?? false);
  const splitBy: Neighbours['splitBy'] = (moreKeys, order = [], frame) => {
    const partition = clause(sql`PARTITION BY`, [...keys, ...moreKeys]);
    return sql`OVER (${partition}${clause(sql`ORDER BY`, [...order, ...readingOrder])} ${frame ?? EMPTY})`;
  };
  return { splitBy, inOrder: (frame) => splitBy([], [], frame), precomputed: (value) => layers.add(value) };
}

/** What a function of several rows may ask about the timeline of each partition. */
export function rowsContextOf(
  keys: readonly Column[],
  timeline: Timeline | undefined,
  layers: Layers,
  compiler: Compiler,
): Omit<RowsContext, 'type'> {
  const time = timeline ? nameOf(timeline.time) : sql`NULL::BIGINT`;
  const neighbours = neighboursOf(namesOf(keys), timeline, layers);
  return {
    ...compiler.environment,
    time,
    timeOrder: (direction) => timeOrderOf(timeline, direction === 'newest first'),
    timeKey: timeline && timeKeyOf(timeline),
    timeline: neighbours,
    hasOuterKey(side) {
      if (timeline?.compositeKey === undefined) return undefined;
      const [key, subtable] = namesOf([timeline.compositeKey.key, timeline.compositeKey.subtableId]);
      const outermost = side === 'least' ? sql`min` : sql`max`;
      return layers.add(sql`${key} = ${outermost}(${key}) OVER (PARTITION BY ${subtable}, ${time})`);
    },
    isFirstOfTime() {
      if (timeline?.compositeKey === undefined) return undefined;
      return layers.add(sql`row_number() ${neighbours.splitBy([time])} = 1`);
    },
    refusingRepeats(value, among, isCounted = sql`true`) {
      if (timeline?.isUnique && timeline.compositeKey === undefined) return value;
      const previous = among.precomputed(sql`lag(if(${isCounted}, ${time}, NULL) IGNORE NULLS) ${among.inOrder()}`);
      return sql`(CASE WHEN ${isCounted} AND ${time} = ${previous} THEN ${REPEATED_TIMESTAMP} ELSE ${value} END)`;
    },
  };
}

export function rowOperands(args: readonly Expr[], layers: Layers, compiler: Compiler): Operand[] {
  return args.map((arg) => {
    const value = compileValue(arg, compiler);
    // DuckDB takes no value of an enclosing query inside a window function.
    const isRepeatable = value.length <= MAX_REPEATED_LENGTH && !isVolatile(arg) && !readsOuter(arg);
    return operandOf(arg, isAtom(arg) || isRepeatable ? value : layers.add(value));
  });
}

function timeKeyOf({ time, ties }: Timeline): Sql | undefined {
  if (ties.length === 0) return nameOf(time);
  const isTiedBySubtable = ties.length === 1 && ties[0].type.name === 'INT UNSIGNED';
  if (!isTiedBySubtable) return undefined;
  // The subtable's id takes the 32 bits below the time, and one more bit sorts a NULL after every id.
  return sql`${nameOf(time)}::HUGEINT * ${2 ** 33} + coalesce(${nameOf(ties[0])}, ${2 ** 32})`;
}

function timeOrderOf(timeline: Timeline | undefined, isDescending: boolean): Sql[] {
  const names = timeline ? namesOf([timeline.time, ...timeline.ties]) : [];
  return isDescending ? names.map((name) => sql`${name} DESC`) : names;
}
