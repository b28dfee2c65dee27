import type { Value } from '../../core/batch.js';
import type { Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import type { DataType } from '../../core/types.js';
import type { Expr } from './expr.js';

/** What a statement's expressions may depend on, apart from rows. */
export interface Environment {
  /** Of every timestamp in the statement. */
  readonly precision: Precision;
  readonly zone: Zone;
  /** In ticks. One moment serves the whole statement. */
  readonly now: bigint;
  readonly database: string | undefined;
  readonly user: string;
  readonly clientAddress: string;
}

export interface TypeClass {
  /** Completes "must be …". */
  readonly description: string;
  includes(type: DataType): boolean;
}

export interface Parameter {
  readonly name: string;
  readonly accepts: TypeClass;
  /** `many` is once or more, and `any` is never or more. Both are only for the last parameter. */
  readonly occurs?: 'optional' | 'many' | 'any';
  /** The argument must be a `Constant`. */
  readonly constant?: boolean;
}

/**
 * - `scalar`: a value from one row.
 * - `aggregate`: a value from the rows of a group.
 * - `pick`: keeps some rows of a group, and gives its first argument in them.
 * - `series`: a value for a row from its neighbours in time.
 * - `interp`: a value at each point of a RANGE.
 * - `ranking`: a value for a row from its place in an OVER clause.
 */
export type FunctionKind = 'scalar' | 'aggregate' | 'pick' | 'series' | 'interp' | 'ranking';

/** What the analyzer knows of a SQL function. The backend that runs it supplies the table of them. */
export interface FunctionSignature {
  readonly kind: FunctionKind;
  readonly name: string;
  readonly takes: readonly Parameter[];
  /** Is given arguments that fit `takes`, and throws a `SqlError` for whatever else is wrong with them. */
  returns(args: readonly Expr[], environment: Environment): DataType;
  /** The call's value, where it is known without a row. */
  fold?(args: readonly Expr[], environment: Environment): Value | undefined;
  /** Two calls with the same arguments may differ. */
  readonly isVolatile?: boolean;
  /** It may take any time, however few the rows. */
  readonly runsUserCode?: boolean;
  /** Of the rows' timestamp, it gives a timestamp that can serve as theirs. */
  readonly keepsTimeline?: boolean;
  /** `timestamps` needs the rows to have them; `order` also needs the rows to come in their order. */
  readonly needs?: 'timestamps' | 'order';
  /** An aggregate whose value is one row's, so that other columns of that row may stand beside it. */
  readonly selectsRow?: boolean;
  /** An aggregate that answers even when there are no rows at all. */
  readonly countsRows?: boolean;
  /** An aggregate that has no answer, rather than NULL, when all its values are NULL. */
  readonly dropsNullAnswer?: boolean;
  /** An aggregate whose NULL is an answer, even beside one that `dropsNullAnswer`. */
  readonly keepsNullAnswer?: boolean;
  /** An aggregate that takes a subquery's rows in their own order. Each row's place is then its last argument. */
  readonly followsRowOrder?: boolean;
  /** An aggregate that gives several rows for a group. */
  readonly givesRows?: boolean;
  /** An aggregate of one subtable or normal table only. */
  readonly needsOneTable?: boolean;
  /** In a select list, `f(a, b)` and `f(*)` stand for one call for each column. */
  readonly spreadsColumns?: boolean;
  /** A pick function that takes PARTITION BY, but neither GROUP BY nor a window. */
  readonly refusesGroups?: boolean;
  /** A series or interp function that one SELECT may call several times. */
  readonly repeatable?: boolean;
  /** A series function that drops no row, and so may stand beside others that drop none. */
  readonly keepsEveryRow?: boolean;
  /** Whether it skips the rows in which its argument is NULL: for INTERP, which leaves that to the call. */
  skipsNulls?(args: readonly Expr[]): boolean;
  readonly allowsOver?: boolean;
  /** Whether with OVER it holds all the values of a partition at once. */
  readonly holdsPartition?: boolean;
  readonly allowsDistinct?: boolean;
}

export const isOptional = ({ occurs }: Parameter): boolean => occurs === 'optional' || occurs === 'any';
export const isRepeated = ({ occurs }: Parameter): boolean => occurs === 'many' || occurs === 'any';

/** The name as messages spell it. */
export function titleOf({ name }: FunctionSignature): string {
  return name.toUpperCase();
}

/** As in `DIFF(value [, mode])`. */
export function usageOf(signature: FunctionSignature): string {
  const spell = (parameter: Parameter, index: number): string => {
    const listed = index === 0 ? parameter.name : `, ${parameter.name}`;
    const spelled = isRepeated(parameter) ? `${listed}, …` : listed;
    if (!isOptional(parameter)) return spelled;
    return index === 0 ? `[${spelled}]` : ` [${spelled}]`;
  };
  return `${titleOf(signature)}(${signature.takes.map(spell).join('')})`;
}
