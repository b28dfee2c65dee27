import { quoteName } from '../names.js';
import { type Field, type Metric, ticksOf } from './metric.js';
import type { Aggregate, PlanOf, Selection } from './plan.js';
import type { Predicate } from './predicate.js';
import { spellPredicate } from './spell-predicate.js';

// NSDb's queries in the SQL of TDengine 3.3.5.8, with no extension, so that they run on any backend.

/** In milliseconds, both inclusive. */
export interface TimeSpan {
  readonly from: bigint;
  readonly to: bigint;
}

const columnOf = (field: Field): string => quoteName(field.column);
const isPresent = (field: Field | undefined): string[] => (field ? [`${columnOf(field)} IS NOT NULL`] : []);

function rowsOf(metric: Metric, predicate: Predicate | undefined, conditions: readonly string[] = []): string {
  const all = predicate ? [spellPredicate(predicate), ...conditions] : conditions;
  return all.length === 0 ? `FROM ${metric.table}` : `FROM ${metric.table} WHERE ${all.join(' AND ')}`;
}

function within(span: TimeSpan | undefined, metric: Metric): string[] {
  const time = columnOf(metric.timestamp);
  return span ? [`${time} >= ${ticksOf(span.from, metric)}`, `${time} < ${ticksOf(span.to + 1n, metric)}`] : [];
}

function ending(key: string, { order, limit }: Selection): string {
  return `ORDER BY ${key}${order?.descending ? ' DESC' : ''}${limit === undefined ? '' : ` LIMIT ${limit}`}`;
}

function callOf({ aggregation, field }: Aggregate): string {
  return `${aggregation}(${field ? columnOf(field) : '*'})`;
}

/** Gives the fields, in the order of time unless another is asked for. */
export function recordsSql(selection: Selection, fields: readonly Field[]): string {
  const { metric, predicate, order } = selection;
  const key = columnOf(order?.field ?? metric.timestamp);
  return `SELECT ${fields.map(columnOf).join(', ')} ${rowsOf(metric, predicate)} ${ending(key, selection)}`;
}

export function distinctSql(plan: PlanOf<'distinct'>): string {
  const { metric, predicate, field } = plan;
  return `SELECT DISTINCT ${columnOf(field)} ${rowsOf(metric, predicate, isPresent(field))} ${ending('1', plan)}`;
}

/** Gives the aggregate, or no row if there is none. */
export function totalSql({ metric, predicate }: Selection, aggregate: Aggregate, span?: TimeSpan): string {
  const rows = rowsOf(metric, predicate, [...within(span, metric), ...isPresent(aggregate.field)]);
  if (aggregate.aggregation !== 'countDistinct') return `SELECT ${callOf(aggregate)} ${rows}`;
  return `SELECT count(*) FROM (SELECT DISTINCT ${columnOf(aggregate.field as Field)} ${rows})`;
}

/** Gives the aggregate, the tag and, for FIRST and LAST, the timestamp. */
export function byTagSql(plan: PlanOf<'byTag'>): string {
  const { metric, predicate, aggregate, order } = plan;
  const tag = columnOf(plan.tag);
  const rows = rowsOf(metric, predicate, [...isPresent(plan.tag), ...isPresent(aggregate.field)]);
  const end = ending(order?.field.role === 'value' ? '1' : '2', plan);
  if (aggregate.aggregation === 'countDistinct') {
    const pairs = `SELECT DISTINCT ${tag} AS g, ${columnOf(aggregate.field as Field)} AS v ${rows}`;
    return `SELECT count(*), g FROM (${pairs}) GROUP BY g ${end}`;
  }
  const isOfOneRow = aggregate.aggregation === 'first' || aggregate.aggregation === 'last';
  const time = isOfOneRow ? [callOf({ ...aggregate, field: metric.timestamp })] : [];
  // TDengine also makes a group of the subtables that have no such rows.
  const hasRows = `${callOf(aggregate)} ${aggregate.aggregation === 'count' ? '> 0' : 'IS NOT NULL'}`;
  return `SELECT ${[callOf(aggregate), tag, ...time].join(', ')} ${rows} GROUP BY ${tag} HAVING ${hasRows} ${end}`;
}

/** Gives the aggregate and the first tick of each interval that has records. The last ends with the span. */
export function byIntervalSql(plan: PlanOf<'byInterval'>, span: TimeSpan): string {
  const { metric, predicate, aggregate, length } = plan;
  const rows = rowsOf(metric, predicate, [...within(span, metric), ...isPresent(aggregate.field)]);
  const offset = (((span.to + 1n) % length) + length) % length;
  const interval = offset === 0n ? `INTERVAL(${length}a)` : `INTERVAL(${length}a, ${offset}a)`;
  if (aggregate.aggregation !== 'countDistinct') return `SELECT ${callOf(aggregate)}, _wstart ${rows} ${interval}`;
  const counted = columnOf(aggregate.field as Field);
  const pairs = `SELECT _wstart AS w, count(*) AS n ${rows} PARTITION BY ${counted} ${interval}`;
  return `SELECT count(*), w FROM (${pairs}) GROUP BY w`;
}

/** Gives the timestamp of the earliest record, or no row. */
export function earliestSql({ metric, predicate }: Selection): string {
  return `SELECT first(${columnOf(metric.timestamp)}) ${rowsOf(metric, predicate)}`;
}

export function deleteSql(metric: Metric, predicate: Predicate | undefined): string {
  return `DELETE ${rowsOf(metric, predicate)}`;
}
