import type { Value } from '../../core/batch.js';
import { cellsOf } from '../../core/result-rows.js';
import type { Field } from '../../sql/nsdb/metric.js';
import type { Aggregate, Plan, PlanOf, Selection } from '../../sql/nsdb/plan.js';
import { byTagSql, distinctSql, recordsSql, totalSql } from '../../sql/nsdb/translate.js';
import { type Destination, resultOf, rowsOf } from '../destination/destination.js';
import { intervalRecords } from './intervals.js';
import { aggregateJson, emptyRecord, member, type RecordParts, recordOf } from './records.js';

/** A query's records, some at a time. */
export type Pages = AsyncGenerator<RecordParts[], void>;

export async function* select(plan: Plan, destination: Destination): Pages {
  const { metric } = plan;
  switch (plan.kind) {
    case 'records':
      return yield* records(plan, plan.labels, destination);
    case 'distinct':
      return yield* pagesOf(destination, distinctSql(plan), (cells) => recordOf([plan.field], cells, metric));
    case 'totals':
      return yield* withTotals(plan, destination);
    case 'byTag':
      return yield* pagesOf(destination, byTagSql(plan), ([total, ...cells]) => {
        const fields = [plan.tag, metric.timestamp].slice(0, cells.length);
        return { ...recordOf(fields, cells, metric), value: aggregateJson(total, plan.aggregate, metric) };
      });
    case 'byInterval':
      yield await intervalRecords(plan, destination);
  }
}

/** A record has its timestamp and its value, whatever is selected. */
export function recordFields({ metric }: Selection, labels: readonly Field[]): Field[] {
  return [metric.timestamp, ...(metric.value ? [metric.value] : []), ...labels];
}

function records(selection: Selection, labels: readonly Field[], destination: Destination): Pages {
  const fields = recordFields(selection, labels);
  return pagesOf(destination, recordsSql(selection, fields), (cells) => recordOf(fields, cells, selection.metric));
}

async function* pagesOf(destination: Destination, sql: string, recordFrom: (cells: Value[]) => RecordParts): Pages {
  const { columns, batches } = await resultOf(destination, sql);
  for await (const batch of batches) yield cellsOf(batch, columns).map(recordFrom);
}

async function* withTotals(plan: PlanOf<'totals'>, destination: Destination): Pages {
  const totals: [key: string, json: string][] = [];
  for (const aggregate of plan.aggregates) {
    const json = await totalOf(plan, aggregate, destination);
    const key = aggregate.aggregation === 'countDistinct' ? 'count(distinct *)' : `${aggregate.aggregation}(*)`;
    if (json !== undefined) totals.push([key, json]);
  }
  const tags = totals.map(([key, json]) => member(key, json));
  if (plan.labels === undefined) {
    yield [{ ...emptyRecord(), value: totals[0]?.[1] ?? '0', tags }];
    return;
  }
  for await (const page of records(plan, plan.labels, destination)) {
    yield page.map((record) => ({ ...record, tags: [...record.tags, ...tags] }));
  }
}

/** As in NSDb, LIMIT caps a count, and of no records only a count, a sum and an average are given. */
async function totalOf(plan: Selection, aggregate: Aggregate, destination: Destination): Promise<string | undefined> {
  const { aggregation } = aggregate;
  const total = (await rowsOf(destination, totalSql(plan, aggregate)))[0]?.[0] ?? null;
  if (total === null && ['min', 'max', 'first', 'last'].includes(aggregation)) return undefined;
  const isCapped = aggregation === 'count' && plan.limit !== undefined && (total as bigint) > plan.limit;
  return aggregateJson(isCapped ? plan.limit : total, aggregate, plan.metric);
}
