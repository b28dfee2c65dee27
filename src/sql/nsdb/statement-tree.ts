// A statement of NSDb's SQL as it was written. Names keep their case.

export type Aggregation = 'count' | 'countDistinct' | 'sum' | 'min' | 'max' | 'avg' | 'first' | 'last';
export type Comparator = '=' | '<' | '<=' | '>' | '>=';

export interface Period {
  readonly quantity: bigint;
  /** As written, in capitals. */
  readonly unit: string;
  readonly ms: bigint;
}

export interface RelativeTime {
  readonly sign: '+' | '-';
  readonly period: Period;
}

/** A number keeps its digits, since the field that it meets may hold text. */
export type Operand =
  { readonly kind: 'number' | 'string'; readonly text: string } | ({ readonly kind: 'relative' } & RelativeTime);

export type Condition =
  | { readonly kind: 'compare'; readonly field: string; readonly comparator: Comparator; readonly operand: Operand }
  | { readonly kind: 'range'; readonly field: string; readonly from: Operand; readonly to: Operand }
  | { readonly kind: 'like'; readonly field: string; readonly pattern: string }
  | { readonly kind: 'null'; readonly field: string }
  | { readonly kind: 'not'; readonly operand: Condition }
  | { readonly kind: 'and' | 'or'; readonly left: Condition; readonly right: Condition };

export interface SelectedField {
  /** An aggregate may be of `*`. */
  readonly name: string;
  readonly aggregation?: Aggregation;
}

export interface Select {
  readonly kind: 'select';
  readonly metric: string;
  readonly distinct: boolean;
  /** Undefined for `*`. */
  readonly fields: readonly SelectedField[] | undefined;
  readonly condition: Condition | undefined;
  readonly groupBy?: { readonly tag: string } | { readonly interval: Period };
  readonly orderBy?: { readonly field: string; readonly descending: boolean };
  readonly since?: Period;
  readonly limit?: bigint;
}

export interface Delete {
  readonly kind: 'delete';
  readonly metric: string;
  readonly condition: Condition | undefined;
}

/** `write` is INSERT or DROP METRIC. */
export type Statement = Select | Delete | { readonly kind: 'write' };

/** The statement, for the records that meet some more conditions too. */
export function narrowed<Kind extends Select | Delete>(statement: Kind, conditions: readonly Condition[]): Kind {
  const all = statement.condition ? [statement.condition, ...conditions] : conditions;
  if (all.length === 0) return statement;
  return { ...statement, condition: all.reduceRight((right, left) => ({ kind: 'and', left, right })) };
}

/** In milliseconds, as `now` is. */
export function timeOf({ sign, period }: RelativeTime, now: bigint): bigint {
  return sign === '+' ? now + period.ms : now - period.ms;
}
