import type { ColumnSchema, StoredRelation, SystemRelation } from '../../core/schema.js';
import type { Call, Column, Direction, Expr } from './expr.js';

/**
 * How a query's rows come about. A step passes on the columns of its input, unless it says otherwise, and rows have
 * no order but that of a `sort` at the top.
 */
export type Plan =
  | { readonly kind: 'oneRow' }
  | Scan
  | ({ readonly kind: 'subtables' } & SubtableChoice)
  | { readonly kind: 'withTags'; readonly input: Plan; readonly table: StoredColumns }
  | { readonly kind: 'system'; readonly relation: SystemRelation; readonly columns: readonly StoredColumn[] }
  | { readonly kind: 'filter'; readonly input: Plan; readonly condition: Expr }
  | { readonly kind: 'extend'; readonly input: Plan; readonly values: readonly Computed[] }
  | Group
  | Pick
  | Unnest
  | Series
  | Fill
  | Interp
  | Join
  | NearbyJoin
  | Union
  | Distinct
  | Sort
  | GroupLimit;

export type PlanOf<Kind extends Plan['kind']> = Plan & { readonly kind: Kind };

export interface Computed<Value extends Expr = Expr> {
  readonly column: Column;
  readonly value: Value;
}

export interface StoredColumn {
  readonly column: Column;
  readonly schema: ColumnSchema;
}

/** One mention of a stored table. A `scan` has its id and columns; `subtables` and `withTags` its name and tags. */
export interface StoredColumns {
  readonly relation: StoredRelation;
  readonly subtableId: Column;
  readonly subtableName: Column;
  readonly columns: readonly StoredColumn[];
  readonly tags: readonly StoredColumn[];
}

export interface SubtableChoice {
  readonly table: StoredColumns;
  /** Only the subtables with these names. */
  readonly names?: readonly string[];
  /** Only the subtables whose tags and name meet this. */
  readonly tagCondition?: Expr;
}

export interface Scan extends SubtableChoice {
  readonly kind: 'scan';
  /** Only the rows from and to these timestamps. */
  readonly from?: bigint;
  readonly to?: bigint;
  /** Of a subtable whose newest row is in the range and meets this, no other row is needed. */
  readonly newestSuffices?: Expr;
}

export interface SortKey extends Direction {
  readonly column: Column;
}

export interface Timeline {
  readonly time: Column;
  /** What orders the rows of one timestamp. Empty when that is unknown, or when there are no such rows. */
  readonly ties: readonly Column[];
  /** No two rows of a partition have the same timestamp, unless they differ in `compositeKey`. */
  readonly isUnique: boolean;
  /** A subquery sorted newest first is read newest first. */
  readonly isDescending: boolean;
  readonly compositeKey?: { readonly key: Column; readonly subtableId: Column };
}

/** Inclusive bounds, which read no row. */
export interface TimeRange {
  readonly from?: Expr;
  readonly to?: Expr;
}

/** Calendar months, and then ticks. */
export interface Length {
  readonly months: bigint;
  readonly ticks: bigint;
}

/** Window number `n` starts at `offset + n * step`, counted from 1970. */
export interface Interval {
  readonly length: Length;
  readonly step: Length;
  /** A timestamp stands for the offset that makes a window start at it. */
  readonly offset: Length | Expr;
  /** Whether time is counted on the session's wall clock rather than in UTC. */
  readonly isLocal: boolean;
}

/** Puts each row in any number of windows. `start` and `end` are those of a window's first and last row. */
export type Windowing = { readonly number: Column } & (
  | { readonly kind: 'interval'; readonly interval: Interval }
  | (RowWindowing & { readonly start: Column; readonly end: Column })
);

export type RowWindowing =
  | { readonly kind: 'session'; readonly gap: bigint }
  | { readonly kind: 'state'; readonly state: Column }
  | { readonly kind: 'event'; readonly opens: Expr; readonly closes: Expr }
  | { readonly kind: 'count'; readonly size: bigint; readonly step: bigint };

export interface Grouping {
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly timeline?: Timeline;
  readonly windowing?: Windowing;
}

/** One row for each group and window. Of the input's columns, it passes on only the keys and `uniform`. */
export interface Group extends Grouping {
  readonly kind: 'group';
  readonly aggregates: readonly Computed<Call>[];
  /** Columns that have one value throughout a group. */
  readonly uniform: readonly Column[];
  /** The keys of groups that appear even without rows. */
  readonly emptyGroups?: Plan;
}

export interface Pick extends Grouping {
  readonly kind: 'pick';
  readonly call: Call;
}

/** One row for each item of an aggregate that `givesRows`. */
export interface Unnest {
  readonly kind: 'unnest';
  readonly input: Plan;
  readonly items: Column;
  readonly item: Column;
  readonly position: Column;
}

export interface Series {
  readonly kind: 'series';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly timeline: Timeline;
  readonly calls: readonly Computed<Call>[];
}

export type FillMethod = 'value' | 'prev' | 'next' | 'near' | 'linear';

/** `column` is `source` with its gaps filled. `fallback` is for the method `value`, and for beyond a radius. */
export interface Filled {
  readonly column: Column;
  readonly source: Expr;
  readonly fallback: Expr;
  /** It is not selected, only tested or sorted by, and so it is NULL in the added windows by any method. */
  readonly staysNull?: boolean;
}

/** Adds the missing windows of each partition. Of the input's columns, it passes on only the keys and `number`. */
export interface Fill {
  readonly kind: 'fill';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly number: Column;
  readonly interval: Interval;
  readonly range: Required<TimeRange>;
  readonly method: FillMethod;
  readonly values: readonly Filled[];
  /** To make more, in all partitions together, is an error. */
  readonly maxRows: number;
  /** The keys of the partitions to fill when the input has no rows at all. */
  readonly forcedPartitions?: Plan;
}

/** One row for each partition and point. Of the input's columns, it passes on only the keys. */
export interface Interp {
  readonly kind: 'interp';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly timeline: Timeline;
  readonly range: Required<TimeRange>;
  readonly step: bigint;
  /** How far from a point its value may come from. */
  readonly radius?: bigint;
  readonly method: FillMethod;
  readonly values: readonly Filled[];
  readonly point: Column;
  readonly origin: Column;
  readonly isFilled: Column;
  /** To make more, in all partitions together, is an error. */
  readonly maxRows: number;
  /** The keys of the partitions to answer for even if the input has no row of theirs. */
  readonly forcedPartitions?: Plan;
}

export interface JoinSide {
  readonly plan: Plan;
  /** Every column of the side that a later step may read. */
  readonly columns: readonly Column[];
  readonly order: readonly SortKey[];
}

/** A `semi` join gives a left row once, with its first match; an `anti` join gives NULLs on the right. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'full' | 'semi' | 'anti';
  readonly left: JoinSide;
  readonly right: JoinSide;
  readonly condition: Expr;
}

/** A left join to the rows that are near in time: an ASOF or a window join. */
export interface NearbyJoin {
  readonly kind: 'nearbyJoin';
  readonly left: JoinSide;
  readonly right: JoinSide;
  /** Pairs of a left and a right value. */
  readonly keys: readonly (readonly [Expr, Expr])[];
  readonly times: readonly [Expr, Expr];
  /** The right time less the left one lies within these. With no lower bound, `limit` keeps the latest matches. */
  readonly from?: bigint;
  readonly to?: bigint;
  readonly limit?: bigint;
  /** Numbers the left rows. */
  readonly leftRow: Column;
}

/** All the rows of all the branches, with only these columns. */
export interface Union {
  readonly kind: 'union';
  readonly columns: readonly Column[];
  /** A row's place in the order of its branch. */
  readonly place: Column;
  readonly branches: readonly {
    readonly input: Plan;
    readonly values: readonly Expr[];
    readonly order: readonly SortKey[];
  }[];
}

/** Passes on only the keys. */
export interface Distinct {
  readonly kind: 'distinct';
  readonly input: Plan;
  readonly keys: readonly Column[];
}

export interface Slice {
  readonly count: bigint;
  readonly offset: bigint;
}

export interface Sort {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly order: readonly SortKey[];
  readonly slice?: Slice;
}

/** Keeps a slice of the groups, and a slice of the rows in each. */
export interface GroupLimit {
  readonly kind: 'groupLimit';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly order: readonly SortKey[];
  readonly groups?: Slice;
  readonly rows?: Slice;
}
