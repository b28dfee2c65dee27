import { isMissing } from '../../core/failure-kinds.js';
import { quoteName } from '../../sql/names.js';
import { type Metric, metricOf } from '../../sql/nsdb/metric.js';
import { precisionOf } from '../destination/databases.js';
import { type Destination, rowsOf } from '../destination/destination.js';
import { storedColumnsOf } from '../destination/tables.js';
import { Refusal } from '../http/refusal.js';

export function metricNotFound(name: string): Refusal {
  return new Refusal(404, 'tableNotFound', `metric ${name} does not exist`);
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
