import type { DataType } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import { type Metric, metricOf, type StoredColumn } from '../../sql/nsdb/metric.js';
import {
  type Destination,
  isAnyOf,
  isMissingTable,
  precisionOf,
  qualifiedName,
  rowsOf,
} from '../collectors/statements.js';
import { Refusal } from '../http/refusal.js';

/** Whether a failure says only that a namespace or a metric is not there. */
export function isMissing(error: unknown): boolean {
  return isMissingTable(error) || isAnyOf(error, ['databaseNotFound', 'invalidName']);
}

export function metricNotFound(name: string): Refusal {
  return new Refusal(404, 'tableNotFound', `metric ${name} does not exist`);
}

/** Undefined when there is no such table. */
export async function storedColumnsOf(destination: Destination, name: string): Promise<StoredColumn[] | undefined> {
  try {
    const rows = await rowsOf(destination, `DESCRIBE ${qualifiedName(destination, name)}`);
    return rows.map(([column, typeName, length, note]) => {
      const type = { name: String(typeName).replace(/\(.*/, ''), length: Number(length) } as DataType;
      return { name: String(column), type, isTag: note === 'TAG' };
    });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** Refuses a metric that does not exist, or that the user may not see. */
export async function describeMetric(destination: Destination, name: string): Promise<Metric> {
  const columns = name === '' ? undefined : await storedColumnsOf(destination, name);
  if (!columns?.some(({ isTag }) => isTag)) throw metricNotFound(name);
  return metricOf(destination.database, name, columns, await precisionOf(destination));
}

export async function metricNames(destination: Destination): Promise<string[]> {
  try {
    const rows = await rowsOf(destination, `SHOW ${quoteName(destination.database)}.STABLES`);
    return rows.map(([name]) => String(name)).sort();
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}
