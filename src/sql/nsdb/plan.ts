import { SqlError } from '../../core/errors.js';
import { type Field, fieldNamed, type Metric } from './metric.js';
import { bindCondition, type Predicate } from './predicate.js';
import type { Aggregation, Select, SelectedField } from './statement-tree.js';

export interface Aggregate {
  readonly aggregation: Aggregation;
  /** Undefined for a count of records. */
  readonly field: Field | undefined;
}

export interface Order {
  readonly field: Field;
  readonly descending: boolean;
}

export interface Selection {
  readonly metric: Metric;
  readonly predicate: Predicate | undefined;
  readonly order: Order | undefined;
  readonly limit: bigint | undefined;
}

/** The five kinds of query that NSDb has. Times are in milliseconds. */
export type Plan = Selection &
  (
    | { readonly kind: 'records'; readonly labels: readonly Field[] }
    | { readonly kind: 'distinct'; readonly field: Field }
    /** With `labels`, each record carries the totals. Without, one record does. */
    | { readonly kind: 'totals'; readonly aggregates: readonly Aggregate[]; readonly labels?: readonly Field[] }
    | { readonly kind: 'byTag'; readonly aggregate: Aggregate; readonly tag: Field }
    | {
        readonly kind: 'byInterval';
        readonly aggregate: Aggregate;
        readonly length: bigint;
        readonly since: bigint | undefined;
        readonly now: bigint;
      }
  );

export type PlanOf<Kind extends Plan['kind']> = Plan & { readonly kind: Kind };

/** No table has more rows, and TDengine's LIMIT takes no more. */
const MAX_LIMIT = 2n ** 62n;

/** Checks a SELECT against its metric and NSDb's rules. */
export function planSelect(select: Select, metric: Metric, now: bigint): Plan {
  const { fields, condition, groupBy, orderBy, since, limit } = select;
  const selection: Selection = {
    metric,
    predicate: condition && bindCondition(condition, metric, now),
    order: orderBy && { field: fieldNamed(metric, orderBy.field), descending: orderBy.descending },
    limit: limit !== undefined && limit < MAX_LIMIT ? limit : undefined,
  };
  if (since && !(groupBy && 'interval' in groupBy)) throw invalid('SINCE needs GROUP BY INTERVAL');
  if (groupBy) return planGroups(select, selection, now);

  const aggregates = aggregatesOf(fields ?? [], metric);
  const plain = fields?.filter(({ aggregation }) => !aggregation).map(({ name }) => fieldNamed(metric, name));
  if (select.distinct) {
    if (plain?.length !== 1 || aggregates.length > 0) throw invalid('SELECT DISTINCT takes exactly one field');
    requireOrderBy(selection, [plain[0]]);
    return { ...selection, kind: 'distinct', field: plain[0] };
  }
  const labels = metric.labels.filter((label) => plain?.includes(label) ?? true);
  if (aggregates.length === 0) return { ...selection, kind: 'records', labels };
  return { ...selection, kind: 'totals', aggregates, labels: plain?.length ? labels : undefined };
}

function planGroups({ fields = [], distinct, groupBy, since }: Select, selection: Selection, now: bigint): Plan {
  const { metric } = selection;
  const [aggregate] = aggregatesOf(fields, metric);
  if (aggregate === undefined || fields.length > 1) {
    throw invalid('GROUP BY takes exactly one aggregate, and no other field');
  }
  if (distinct) throw invalid('GROUP BY takes no SELECT DISTINCT');
  if (groupBy !== undefined && 'interval' in groupBy) {
    if (groupBy.interval.ms === 0n) throw invalid('an interval cannot be empty');
    requireOrderBy(selection, [metric.timestamp, metric.value]);
    return { ...selection, kind: 'byInterval', aggregate, length: groupBy.interval.ms, since: since?.ms, now };
  }
  const tag = fieldNamed(metric, groupBy?.tag ?? '');
  if (tag.role !== 'tag') throw invalid(`GROUP BY takes a tag, and ${tag.name} is a ${tag.role}`);
  requireOrderBy(selection, [tag, metric.value]);
  return { ...selection, kind: 'byTag', aggregate, tag };
}

function aggregatesOf(fields: readonly SelectedField[], metric: Metric): Aggregate[] {
  const aggregates = fields.flatMap(({ name, aggregation }): Aggregate[] => {
    if (aggregation === undefined) return [];
    if (aggregation === 'count' && name === '*') return [{ aggregation, field: undefined }];
    const field = fieldNamed(metric, name === '*' ? 'value' : name);
    const isAllowed = field.role === 'value' || (field.role === 'tag' && aggregation.startsWith('count'));
    if (!isAllowed) throw invalid(`an aggregate is of value, or a count of a tag, and ${name} is a ${field.role}`);
    return [{ aggregation, field }];
  });
  if (new Set(aggregates.map(({ aggregation }) => aggregation)).size === aggregates.length) return aggregates;
  throw invalid('a query takes each kind of aggregate once');
}

function requireOrderBy({ order }: Selection, allowed: readonly (Field | undefined)[]): void {
  if (order === undefined || allowed.includes(order.field)) return;
  const names = allowed.flatMap((field) => field?.name ?? []);
  throw invalid(`this query can be ordered by ${names.join(' or ')}, but not by ${order.field.name}`);
}

function invalid(reason: string): SqlError {
  return new SqlError('invalidOperation', reason);
}
