import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { PlanOf } from '../../sql/nsdb/plan.js';
import { timeRangeOf } from '../../sql/nsdb/predicate.js';
import { byIntervalSql, earliestSql, type TimeSpan, totalSql } from '../../sql/nsdb/translate.js';
import { type Destination, rowsOf } from '../destination/destination.js';
import { aggregateJson, member, millisecondOf, type RecordParts } from './records.js';

/** Empty intervals are records too, so a short interval over all of history would be billions. */
const MAX_INTERVALS = 100_000n;

/**
 * As in NSDb, intervals are counted back from the end of the query's time, which is now unless the condition says
 * otherwise. Each holds its upper bound but not its lower, except that the oldest holds both. LIMIT keeps the newest.
 */
export async function intervalRecords(plan: PlanOf<'byInterval'>, destination: Destination): Promise<RecordParts[]> {
  const { metric, length, order, limit } = plan;
  const span = await spanOf(plan, destination);
  if (span === undefined || span.from > span.to || limit === 0n) return [];

  const { from, to } = span;
  const all = from === to ? 1n : (to - from + length - 1n) / length;
  const count = order === undefined && limit !== undefined && limit < all ? limit : all;
  if (count > MAX_INTERVALS) {
    const advice = 'bound timestamp on both sides, or add SINCE or LIMIT';
    throw new SqlError(
      'invalidOperation',
      `the query has ${count} intervals, and may have ${MAX_INTERVALS}: ${advice}`,
    );
  }
  const keptFrom = count === all ? from : to - count * length + 1n;
  const totals = await totalsByAge(plan, keptFrom, to, count, destination);
  const records = Array.from({ length: Number(count) }, (_, index): RecordParts => {
    const age = count - 1n - BigInt(index);
    const upper = to - age * length;
    const lower = age === all - 1n ? from : upper - length;
    const dimensions = [member('lowerBound', String(lower)), member('upperBound', String(upper))];
    const value = aggregateJson(totals.get(age) ?? null, plan.aggregate, metric);
    return { timestamp: String(upper), value, dimensions, tags: [] };
  });
  if (order === undefined) return records;
  if (order.field.role === 'value') records.sort((a, b) => Number(a.value) - Number(b.value));
  return (order.descending ? records.reverse() : records).slice(0, Number(limit ?? count));
}

/** Undefined when nothing bounds it and there are no records. */
async function spanOf(plan: PlanOf<'byInterval'>, destination: Destination): Promise<TimeSpan | undefined> {
  const { precision } = plan.metric;
  const { start, end } = timeRangeOf(plan.predicate);
  const to = end === undefined ? plan.now : millisecondOf(end, precision) - 1n;
  const bound = start === undefined ? undefined : millisecondOf(start, precision);
  const since = plan.since === undefined ? undefined : plan.now - plan.since;
  if (since !== undefined && (bound === undefined || since > bound)) return { from: since, to };
  if (bound !== undefined) return { from: bound, to };
  const earliest = (await rowsOf(destination, earliestSql(plan)))[0]?.[0];
  return typeof earliest === 'bigint' ? { from: millisecondOf(earliest, precision), to } : undefined;
}

/** The newest interval has the age 0. */
async function totalsByAge(
  plan: PlanOf<'byInterval'>,
  from: bigint,
  to: bigint,
  count: bigint,
  destination: Destination,
): Promise<Map<bigint, Value>> {
  const { length, metric } = plan;
  // The oldest interval can be a millisecond longer than the others, so it has a query of its own.
  const oldestEnd = to - (count - 1n) * length;
  const [oldest] = await rowsOf(destination, totalSql(plan, plan.aggregate, { from, to: oldestEnd }));
  const others = count > 1n ? await rowsOf(destination, byIntervalSql(plan, { from: oldestEnd + 1n, to })) : [];
  const ageOf = (start: Value): bigint => (to - millisecondOf(start as bigint, metric.precision)) / length;
  return new Map([
    [count - 1n, oldest?.[0] ?? null],
    ...others.map(([total, start]) => [ageOf(start), total] as const),
  ]);
}
