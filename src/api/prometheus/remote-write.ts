import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { excerptOf } from '../../core/excerpt.js';
import { isMissingTable } from '../../core/failure-kinds.js';
import { DOUBLE, JSON_TYPE, TIMESTAMP } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { storeGoodPoints } from '../collectors/partial-write.js';
import type { PointWrite } from '../collectors/point-write.js';
import type { Refusals } from '../collectors/refusals.js';
import { inDatabase } from '../destination/databases.js';
import { type Destination, qualifiedName, rowsOf } from '../destination/destination.js';
import type { Labels, WrittenSeries } from './messages.js';

export const METRICS_TABLE = 'metrics';
/** Other requests get a turn after this many series, which take a few milliseconds. */
const SERIES_PER_TURN = 1000;
/** What a JSON tag takes as a key. */
const LABEL_NAME = /^[\x20-\x7e]{1,256}$/;
const NO_HISTOGRAMS = 'native histograms cannot be stored; set send_native_histograms to false';

/** Stores samples as TDengine does: in one supertable, with a subtable for each set of labels. Counts those stored. */
export async function storeSamples(
  series: Iterable<WrittenSeries>,
  destination: Destination,
  refusals: Refusals,
): Promise<number> {
  const write = await writeOf(series, destination, refusals);
  if (write.rows.rowCount === 0) return 0;
  return inDatabase(destination, (found) => {
    const writes = [{ ...write, database: found.database }];
    return storeGoodPoints(writes, (part) => writeCreatingTable(part, found), found, refusals);
  });
}

async function writeCreatingTable(writes: readonly PointWrite[], destination: Destination): Promise<number> {
  const { backend, session } = destination;
  try {
    return await backend.write(writes, session);
  } catch (error) {
    if (!isMissingTable(error)) throw error;
    const table = qualifiedName(destination, METRICS_TABLE);
    await rowsOf(destination, `CREATE STABLE IF NOT EXISTS ${table} (ts TIMESTAMP, v DOUBLE) TAGS (labels JSON)`);
    return backend.write(writes, session);
  }
}

async function writeOf(
  allSeries: Iterable<WrittenSeries>,
  { database, ttlDays }: Destination,
  refusals: Refusals,
): Promise<PointWrite> {
  const [timestamps, values, tags] = [TIMESTAMP, DOUBLE, JSON_TYPE].map((type) => new VectorBuilder(type));
  const names: string[] = [];
  const metricNames: string[] = [];
  const ofRow: number[] = [];
  const positions: number[] = [];
  let position = 0;
  for (const series of allSeries) {
    if (++position % SERIES_PER_TURN === 0) await setImmediate();
    const labels = series.labels.toSorted(([a], [b]) => (a < b ? -1 : 1));
    const metricName = labels.find(([name]) => name === '__name__')?.[1] ?? '';
    const refuse = (reason: string, count: number): void => {
      if (count > 0) refusals.add(position, `${placeOf(position, metricName)}: ${reason}`, count);
    };
    refuse(NO_HISTOGRAMS, series.histogramCount);
    const json = JSON.stringify(Object.fromEntries(labels));
    const fault = faultOf(labels, json);
    if (fault !== undefined) {
      refuse(fault, series.values.length);
      continue;
    }
    series.timestamps.forEach((timestamp, index) => {
      if (!Number.isSafeInteger(timestamp)) {
        refuse(`${timestamp} is not a time in milliseconds`, 1);
        return;
      }
      timestamps.addWide(timestamp, 1, 0);
      values.add(Number.isFinite(series.values[index]) ? series.values[index] : null);
      ofRow.push(names.length);
      positions.push(position);
    });
    if (positions.at(-1) !== position) continue;
    names.push(subtableNameOf(labels));
    metricNames.push(metricName);
    tags.add(json);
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
    positions,
    placeOf: (row) => placeOf(positions[row], metricNames[ofRow[row]]),
  };
}

function placeOf(position: number, metricName: string): string {
  return metricName === '' ? `series ${position}` : `series ${position} (${excerptOf(metricName)})`;
}

/** Found here, since a bad series comes with every batch, and a backend would refuse each of them whole at first. */
function faultOf(sorted: Labels, json: string): string | undefined {
  const isRepeated = sorted.some(([name], index) => index > 0 && name === sorted[index - 1][0]);
  if (sorted.length === 0 || isRepeated) return 'a series needs at least one label, and each label a name of its own';
  const badName = sorted.find(([name]) => !LABEL_NAME.test(name))?.[0];
  if (badName !== undefined)
    return `a label's name is 1 to 256 characters of ASCII, and "${excerptOf(badName)}" is not`;
  const bytes = Buffer.byteLength(json);
  return bytes > JSON_TYPE.length
    ? `its labels have ${bytes} bytes as JSON, and may have ${JSON_TYPE.length}`
    : undefined;
}

function subtableNameOf(labels: Labels): string {
  const text = labels.map(([name, value]) => `${name}=${value}`).join(',');
  return `t_${createHash('md5').update(text).digest('hex')}`;
}
