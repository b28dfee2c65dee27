import type { Duration } from '../../core/time/duration.js';
import type { DataType } from '../../core/types.js';
import type { Span } from '../syntax/tokens.js';

// A SELECT as it was written. Names are not yet resolved, and nothing has a type.

interface Located {
  readonly span: Span;
}

export interface TableName extends Located {
  readonly database: string | undefined;
  readonly name: string;
}

export type Comparator = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '&' | '|';

export type PseudoColumn =
  | 'tbname'
  | '_rowts'
  | '_c0'
  | '_wstart'
  | '_wend'
  | '_wduration'
  | '_qstart'
  | '_qend'
  | '_qduration'
  | '_irowts'
  | '_irowts_origin'
  | '_isfilled';

export type Literal =
  | { readonly kind: 'null' }
  | { readonly kind: 'bool'; readonly value: boolean }
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'real'; readonly value: number; readonly digits: string }
  | { readonly kind: 'string' | 'timestamp'; readonly value: string }
  | { readonly kind: 'duration'; readonly value: Duration };

export type Expression = Located &
  (
    | Literal
    | { readonly kind: 'column'; readonly table: string | undefined; readonly name: string }
    | { readonly kind: 'pseudoColumn'; readonly table: string | undefined; readonly name: PseudoColumn }
    | { readonly kind: 'star'; readonly table: string | undefined }
    | { readonly kind: 'negate' | 'not'; readonly operand: Expression }
    | {
        readonly kind: 'arithmetic';
        readonly operator: ArithmeticOperator;
        readonly left: Expression;
        readonly right: Expression;
      }
    | { readonly kind: 'compare'; readonly operator: Comparator; readonly left: Expression; readonly right: Expression }
    | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
    | { readonly kind: 'isNull'; readonly operand: Expression; readonly negated: boolean }
    | {
        readonly kind: 'in';
        readonly operand: Expression;
        readonly list: readonly Expression[];
        readonly negated: boolean;
      }
    | {
        readonly kind: 'like' | 'match';
        readonly operand: Expression;
        readonly pattern: Expression;
        readonly negated: boolean;
      }
    | { readonly kind: 'jsonKey' | 'contains'; readonly operand: Expression; readonly key: Expression }
    | {
        readonly kind: 'case';
        readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
        readonly otherwise: Expression | undefined;
      }
    | { readonly kind: 'cast'; readonly operand: Expression; readonly type: DataType }
    | Call
    | { readonly kind: 'subquery' | 'exists'; readonly query: Query }
    | {
        readonly kind: 'quantified';
        readonly operand: Expression;
        readonly operator: Comparator;
        readonly quantifier: 'any' | 'all';
        readonly query: Query;
      }
  );

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export interface Call {
  readonly kind: 'call';
  /** In small letters. The forms of TRIM with FROM are `trim both`, `trim leading` and `trim trailing`. */
  readonly name: string;
  readonly args: readonly SelectItem[];
  readonly distinct: boolean;
  /** A clause, or the name of one. */
  readonly over?: OverClause | string;
}

export interface OverClause {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderKey[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly start: FrameBound; readonly end: FrameBound };
}

export type FrameBound =
  | { readonly side: 'current' }
  /** Without a distance, the bound is UNBOUNDED. */
  | { readonly side: 'preceding' | 'following'; readonly distance?: Expression };

export interface SelectItem {
  readonly expression: Expression;
  readonly alias: string | undefined;
}

export interface OrderKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Limit {
  readonly count: bigint;
  readonly offset: bigint;
}

export interface Query extends Located {
  readonly with: readonly NamedQuery[];
  readonly body: Select | Union | { readonly kind: 'bracketed'; readonly query: Query };
  readonly orderBy: readonly OrderKey[];
  readonly slimit: Limit | undefined;
  readonly limit: Limit | undefined;
}

export interface NamedQuery extends Located {
  readonly name: string;
  readonly columns: readonly string[];
  readonly query: Query;
}

export interface Union {
  readonly kind: 'union';
  readonly first: Query;
  readonly rest: readonly { readonly all: boolean; readonly query: Query }[];
}

export interface Select extends Located {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly tagsOnly: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: Source;
  readonly where?: Expression;
  readonly partitionBy: readonly SelectItem[];
  readonly range?: readonly Expression[];
  readonly every?: WindowLength;
  readonly interpFill?: Fill;
  readonly window?: TimeWindow;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
  readonly namedWindows: ReadonlyMap<string, OverClause>;
}

export type Source = Located &
  (
    | { readonly kind: 'table'; readonly table: TableName; readonly alias: string | undefined }
    | { readonly kind: 'subquery'; readonly query: Query; readonly alias: string | undefined }
    | Join
  );

export interface Join {
  readonly kind: 'join';
  /** `comma` takes its condition from WHERE. */
  readonly side: 'comma' | 'cross' | 'inner' | 'left' | 'right' | 'full';
  readonly variant: 'plain' | 'semi' | 'anti' | 'asof' | 'window';
  readonly left: Source;
  readonly right: Source;
  readonly on?: Expression;
  readonly windowOffset?: readonly [Expression, Expression];
  readonly limit?: bigint;
}

/** A bare number counts ticks of the database's precision. */
export interface WindowLength extends Located {
  readonly value: Duration | bigint;
}

export type FillMode = 'none' | 'null' | 'null_f' | 'value' | 'value_f' | 'prev' | 'next' | 'near' | 'linear';

export interface Fill extends Located {
  readonly mode: FillMode;
  readonly values: readonly Expression[];
}

export type TimeWindow = Located &
  (
    | {
        readonly kind: 'interval';
        readonly length: WindowLength;
        readonly offset?: WindowLength | 'auto';
        readonly sliding?: WindowLength;
        readonly fill?: Fill;
      }
    | { readonly kind: 'session'; readonly column: Expression; readonly gap: WindowLength }
    | { readonly kind: 'state'; readonly state: Expression; readonly trueFor?: WindowLength }
    | { readonly kind: 'event'; readonly start: Expression; readonly end: Expression; readonly trueFor?: WindowLength }
    | { readonly kind: 'count'; readonly size: bigint; readonly sliding: bigint }
  );
