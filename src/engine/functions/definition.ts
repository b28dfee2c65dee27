import type { Value } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import type { Constant } from '../../sql/plan/expr.js';
import type { Environment, FunctionSignature } from '../../sql/plan/signature.js';
import { type Sql, sql } from '../duckdb/sql.js';

// A SQL function is one row of data: what it takes and returns, how DuckDB computes it, and its line in the manual.

/** An argument, compiled. Its SQL has the physical type of its type, needs no brackets, and may be used repeatedly. */
export interface Operand {
  readonly sql: Sql;
  readonly type: DataType;
  readonly constant?: Constant;
}

export interface CallContext extends Environment {
  /** What `returns` gave. The SQL must have exactly its physical type. */
  readonly type: DataType;
}

interface Definition extends FunctionSignature {
  readonly aliases?: readonly string[];
  /** One or two sentences for the function reference. */
  readonly summary: string;
  /** Whether TDengine 3.3.5.8 lacks it. */
  readonly isExtension?: boolean;
}

export interface ScalarFunction extends Definition {
  readonly kind: 'scalar';
  /** Absent when `fold` always has the value. It must never make DuckDB fail, whatever the rows hold. */
  sql?(args: readonly Operand[], call: CallContext): Sql;
}

/** The rows around the one at hand: those of its timeline, or of its group. */
export interface Neighbours {
  /** An OVER clause of these rows, in time order. */
  inOrder(frame?: Sql): Sql;
  /** An OVER clause of these rows, split further by `keys`, sorted by `order` and then by time. */
  splitBy(keys: readonly Sql[], order?: readonly Sql[], frame?: Sql): Sql;
  /** Computes a window function ahead, and gives a name for its value. It may use earlier such names. */
  precomputed(value: Sql): Sql;
}

/** The frame of all the neighbours, before the row and after it. */
export const ALL_ROWS = sql`ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING`;

export interface RowsContext extends CallContext {
  /** The row's timestamp. Only for a function that `needs` them. */
  readonly time: Sql;
  /** Sort keys that leave no two rows tied. */
  timeOrder(direction: 'oldest first' | 'newest first'): readonly Sql[];
  /** One value that sorts as `timeOrder('oldest first')` does, if there is such a value. */
  readonly timeKey?: Sql;
  /** The rows of the same partition. */
  readonly timeline: Neighbours;
  /** Under a composite key: whether the row has the least or the greatest key of its subtable and timestamp. */
  hasOuterKey(side: 'least' | 'greatest'): Sql | undefined;
  /** Under a composite key: whether the row is the first of its timestamp in the whole partition. */
  isFirstOfTime(): Sql | undefined;
  /** The value, but a failure of the statement where another of the rows with `isCounted` has the same timestamp. */
  refusingRepeats(value: Sql, among: Neighbours, isCounted?: Sql): Sql;
}

export interface GroupContext extends RowsContext {
  /** The rows of the same group and window. */
  readonly group: Neighbours;
  readonly isInWindows: boolean;
  /** Under INTERVAL, the first tick of the row's window, and the tick after its last. */
  readonly interval?: { readonly start: Sql; readonly end: Sql };
}

/** All that an aggregate which `allowsOver` may use. */
export interface FoldContext extends CallContext, Pick<RowsContext, 'timeOrder' | 'timeKey' | 'hasOuterKey'> {
  readonly hasOver: boolean;
  /** Calls one of DuckDB's aggregates, with the DISTINCT and the OVER of the user's call. */
  fold(name: Sql, args: Sql, condition?: Sql): Sql;
  /** `value` in the first of the rows that a choice admits. */
  valueIn(choice: RowChoice, value: Sql): Sql;
}

export interface AggregateContext extends GroupContext, FoldContext {}

export interface RowChoice {
  readonly order: readonly Sql[];
  /** The same order as one value, which DuckDB follows many times faster. */
  readonly key?: { readonly value: Sql; readonly isDescending: boolean };
  readonly condition?: Sql;
}

export interface AggregateFunction extends Definition {
  readonly kind: 'aggregate';
  /** A list of values, if the function `givesRows`. */
  sql(args: readonly Operand[], rows: AggregateContext): Sql;
  /** The row that a function which `selectsRow` takes its value from. */
  choice?(args: readonly Operand[], rows: AggregateContext): RowChoice;
  /** Its value for a group without rows, unless that is NULL. */
  readonly whenEmpty?: Value;
}

export interface PickFunction extends Definition {
  readonly kind: 'pick';
  keeps(args: readonly Operand[], rows: GroupContext): Sql;
}

export interface SeriesFunction extends Definition {
  readonly kind: 'series';
  sql(args: readonly Operand[], rows: RowsContext): SeriesValue;
}

export interface SeriesValue {
  readonly value: Sql;
  /** A row is dropped when no series function of the SELECT keeps it. Absent for always. */
  readonly keeps?: Sql;
}

export interface RankingFunction extends Definition {
  readonly kind: 'ranking';
  sql(args: readonly Operand[], over: Sql, call: CallContext): Sql;
}

export interface InterpFunction extends Definition {
  readonly kind: 'interp';
}

export type SqlFunction =
  ScalarFunction | AggregateFunction | PickFunction | SeriesFunction | RankingFunction | InterpFunction;

/** A section of the function reference. */
export interface FunctionFamily {
  readonly title: string;
  readonly functions: readonly SqlFunction[];
}

/** A row of a family's table, where its key is its name. */
export type Row<Kind extends SqlFunction> = Kind extends unknown ? Omit<Kind, 'name'> : never;
type Fields<Kind extends SqlFunction> = Omit<Kind, 'name' | 'kind'>;

export const aggregate = (row: Fields<AggregateFunction>): Row<AggregateFunction> => ({ kind: 'aggregate', ...row });
export const pick = (row: Fields<PickFunction>): Row<PickFunction> => ({ kind: 'pick', ...row });
export const series = (row: Fields<SeriesFunction>): Row<SeriesFunction> => ({ kind: 'series', ...row });
export const ranking = (row: Fields<RankingFunction>): Row<RankingFunction> => ({ kind: 'ranking', ...row });
