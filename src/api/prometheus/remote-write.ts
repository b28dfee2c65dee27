import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { TableWrite } from '../../core/backend.js';
import { isMissingTable } from '../../core/failure-kinds.js';
import { DOUBLE, JSON_TYPE, TIMESTAMP } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { badParameter } from '../collectors/http.js';
import { inDatabase } from '../destination/databases.js';
import { type Destination, qualifiedName, rowsOf } from '../destination/destination.js';
import type { Labels, TimeSeries } from './messages.js';

export const METRICS_TABLE = 'metrics';
/** Other requests get a turn after this many series, which take a few milliseconds. */
const SERIES_PER_TURN = 1000;

/** Stores samples as TDengine does: in one supertable, with a subtable for each set of labels. */
export async function storeSamples(series: Iterable<TimeSeries>, destination: Destination): Promise<void> {
  const { backend, session } = destination;
  const write = await writeOf(series, destination);
  if (write.rows.rowCount === 0) return;
  await inDatabase(destination, async (found) => {
    const writes = [{ ...write, database: found.database }];
    try {
      return await backend.write(writes, session);
    } catch (error) {
      if (!isMissingTable(error)) throw error;
      const table = qualifiedName(found, METRICS_TABLE);
      await rowsOf(found, `CREATE STABLE IF NOT EXISTS ${table} (ts TIMESTAMP, v DOUBLE) TAGS (labels JSON)`);
      return backend.write(writes, session);
    }
  });
}

async function writeOf(allSeries: Iterable<TimeSeries>, { database, ttlDays }: Destination): Promise<TableWrite> {
  const [timestamps, values, tags] = [TIMESTAMP, DOUBLE, JSON_TYPE].map((type) => new VectorBuilder(type));
  const names: string[] = [];
  const ofRow: number[] = [];
  for (const series of allSeries) {
    if (series.values.length === 0) continue;
    const labels = sortedLabels(series.labels);
    series.values.forEach((value, index) => {
      const timestamp = series.timestamps[index];
      if (!Number.isSafeInteger(timestamp)) throw badParameter(`${timestamp} is not a time in milliseconds`);
      timestamps.addWide(timestamp, 1, 0);
      values.add(Number.isFinite(value) ? value : null);
      ofRow.push(names.length);
    });
    names.push(subtableNameOf(labels));
    tags.add(JSON.stringify(Object.fromEntries(labels)));
    if (names.length % SERIES_PER_TURN === 0) await setImmediate();
  }

  const fields = [
    { name: 'ts', type: TIMESTAMP },
    { name: 'v', type: DOUBLE },
  ];
  const tagBatch = { rowCount: names.length, fields: [{ name: 'labels', type: JSON_TYPE }], columns: [tags.finish()] };
  return {
    database,
    table: METRICS_TABLE,
    rows: { rowCount: ofRow.length, fields, columns: [timestamps.finish(), values.finish()], precision: 'ms' },
    subtables: { names, tags: tagBatch, ofRow: Uint32Array.from(ofRow), ttlDays },
    placeOf: (row) => `sample ${row + 1}`,
  };
}

function sortedLabels(labels: Labels): Labels {
  const sorted = labels.toSorted(([a], [b]) => (a < b ? -1 : 1));
  const isRepeated = sorted.some(([name], index) => index > 0 && name === sorted[index - 1][0]);
  if (sorted.length > 0 && sorted[0][0] !== '' && !isRepeated) return sorted;
  throw badParameter('a series needs at least one label, and each label a name of its own');
}

function subtableNameOf(labels: Labels): string {
  const text = labels.map(([name, value]) => `${name}=${value}`).join(',');
  return `t_${createHash('md5').update(text).digest('hex')}`;
}
