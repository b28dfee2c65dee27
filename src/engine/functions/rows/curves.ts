import { type Sql, sql } from '../../duckdb/sql.js';
import type { Neighbours, Operand, RowsContext } from '../definition.js';
import { allOf, isKnown } from './conditions.js';

// A series of values as straight lines between points in time.

export interface Point {
  readonly time: Sql;
  readonly value: Sql;
}

interface Curve {
  readonly isPoint: Sql;
  previous(): Point;
  next(): Point;
}

/** The points of a curve: the rows with a value, and under a composite key only the first of each timestamp. */
export function curveOf(operand: Operand, value: Sql, rows: RowsContext, among: Neighbours): Curve {
  const isPoint = allOf(isKnown(operand), rows.isFirstOfTime());
  const neighbour = (direction: Sql): Point => {
    const inNeighbour = (part: Sql): Sql => {
      return among.precomputed(sql`${direction}(if(${isPoint}, ${part}, NULL) IGNORE NULLS) ${among.inOrder()}`);
    };
    return { time: inNeighbour(rows.time), value: inNeighbour(value) };
  };
  return { isPoint, previous: (): Point => neighbour(sql`lag`), next: (): Point => neighbour(sql`lead`) };
}

/**
 * A line is split at zero only if its time since 1970 is less than this many times its length. Otherwise a double would
 * misplace the crossing by more than a millionth of the line.
 */
const MAX_TIME_TO_LENGTH = 10_000_000_000n;

/** A line that crosses zero is split there, as in TDengine, whose rounding of that time shows in the ninth digit. */
export function areaBetween(a: Point, b: Point): Sql {
  const trapezium = sql`(${a.value} + ${b.value}) / 2 * abs(${b.time} - ${a.time})`;
  const zero = sql`((${a.time} * ${b.value} - ${b.time} * ${a.value}) / (${b.value} - ${a.value}))`;
  const triangles = sql`(${a.value} * abs(${zero} - ${a.time}) + ${b.value} * abs(${b.time} - ${zero})) / 2`;
  const isLong = sql`abs(${b.time} - ${a.time}) > abs(${a.time}) // ${MAX_TIME_TO_LENGTH}`;
  return sql`if(${a.value} * ${b.value} < 0 AND ${isLong}, ${triangles}, ${trapezium})`;
}

/** The point at a time on the line from `own` to `other`. */
export function towards(own: Point, other: Point, time: Sql): Point {
  const share = sql`((${time} - ${own.time}) / (${other.time} - ${own.time}))`;
  return { time, value: sql`(${own.value} + (${other.value} - ${own.value}) * ${share})` };
}
