import type { Value } from '../../core/batch.js';
import type { Duration } from '../../core/time/duration.js';
import type { DataType } from '../../core/types.js';
import type { ArithmeticOperator, Comparator } from '../parse/query-tree.js';
import type { Interval, Plan } from './plan.js';
import type { FunctionSignature } from './signature.js';

/** An expression with its names resolved and its type known. Whatever it reads from a row is among its `args`. */
export type Expr = Column | OuterColumn | Constant | Operation | Call | WindowEdge | Subquery;

/** A value that each row of a plan has. Its id is unique in the statement. */
export interface Column {
  readonly kind: 'column';
  readonly id: number;
  readonly type: DataType;
  /** What the user calls it, for messages. */
  readonly name?: string;
}

/** Inside a subquery, a value of the query around it: see `Subquery.outerIds`. */
export interface OuterColumn {
  readonly kind: 'outer';
  readonly id: number;
  readonly type: DataType;
}

export interface Constant {
  readonly kind: 'constant';
  readonly type: DataType;
  readonly value: Value;
  /** Set when it was written as a duration. Its value is then a BIGINT of ticks, or the count of months or years. */
  readonly duration?: Duration;
  /** Set when it was written with a point or an exponent: the text, which a DECIMAL takes exactly. */
  readonly digits?: string;
}

/**
 * - A comparison and `in` have operands of one kind: integers, floats, decimals, text, bytes or JSON.
 * - `case` has a condition and a result for each branch, then the ELSE; the results have its type.
 * - `addMonths` moves a timestamp along the local calendar.
 * - `least` and `greatest` skip NULLs.
 * - `jsonAs` gives a JSON value as the operation's type, or NULL when it is of another JSON type.
 */
export type Operator =
  | ArithmeticOperator
  | Comparator
  | 'negate'
  | 'addMonths'
  | 'least'
  | 'greatest'
  | 'and'
  | 'or'
  | 'not'
  | 'isNull'
  | 'in'
  | 'like'
  | 'match'
  | 'jsonKey'
  | 'jsonAs'
  | 'contains'
  | 'case'
  | 'coalesce'
  | 'cast';

export interface Operation {
  readonly kind: 'operation';
  readonly operator: Operator;
  readonly args: readonly Expr[];
  readonly type: DataType;
}

export interface Call {
  readonly kind: 'call';
  readonly signature: FunctionSignature;
  readonly args: readonly Expr[];
  readonly type: DataType;
  readonly distinct?: boolean;
  /** The call gives its last argument, from the row that the function selects with the others. */
  readonly isCompanion?: boolean;
  readonly over?: Over;
  /** Where it stands in the statement. */
  readonly offset?: number;
}

/** The call's `args` end with the clause's partition keys, its sort keys, and the timestamp if the function needs it. */
export interface Over {
  readonly partitionKeyCount: number;
  readonly directions: readonly Direction[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly start: FrameEdge; readonly end: FrameEdge };
}

export interface FrameEdge {
  readonly side: 'preceding' | 'current' | 'following';
  /** Unbounded when absent. */
  readonly distance?: Constant;
}

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** The start or the end of the INTERVAL window whose number is the one argument. */
export interface WindowEdge {
  readonly kind: 'windowEdge';
  readonly edge: 'start' | 'end';
  readonly interval: Interval;
  readonly args: readonly Expr[];
  readonly type: DataType;
}

/** Its `args` are the operand of ANY or ALL, if there is one, and then the outer values that the plan reads. */
export interface Subquery {
  readonly kind: 'subquery';
  readonly test: 'value' | 'exists' | { readonly quantifier: 'any' | 'all'; readonly operator: Comparator };
  readonly plan: Plan;
  readonly result: Column;
  /** The ids under which the plan reads the outer values. */
  readonly outerIds: readonly number[];
  readonly args: readonly Expr[];
  readonly type: DataType;
}

export function constant(value: Value, type: DataType): Constant {
  return { kind: 'constant', type, value };
}

export function operation(operator: Operator, args: readonly Expr[], type: DataType): Operation {
  return { kind: 'operation', operator, args, type };
}

export function isOperation<Name extends Operator>(
  expr: Expr,
  ...operators: readonly Name[]
): expr is Operation & { readonly operator: Name } {
  return expr.kind === 'operation' && operators.includes(expr.operator as Name);
}

export function isNullConstant(expr: Expr): boolean {
  return expr.kind === 'constant' && expr.value === null;
}

/** The ticks of a bound that is a constant. */
export function ticksOfBound(bound: Expr | undefined): bigint | undefined {
  return bound?.kind === 'constant' && bound.value !== null ? BigInt(bound.value as bigint) : undefined;
}
