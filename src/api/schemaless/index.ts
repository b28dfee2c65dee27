import type { Backend, Session } from '../../core/backend.js';
import { type NamingSettings, namingOf } from '../collectors/naming.js';
import type { Points, Reading } from '../collectors/points.js';
import { ALL_OR_NOTHING } from '../collectors/refusals.js';
import { storePoints } from '../collectors/store-points.js';
import { type LinePrecision, readLineProtocol } from '../influxdb/line-protocol.js';
import { readJsonPoints } from '../opentsdb/json.js';
import { readTelnet } from '../opentsdb/telnet.js';

export interface SchemalessWrite {
  readonly protocol: 'influxdb' | 'telnet' | 'json';
  readonly body: Buffer;
  readonly database: string;
  readonly ttlDays?: number;
  readonly precision?: LinePrecision;
  /** The tag whose value names the subtable. */
  readonly tableNameKey?: string;
}

/** For a caller that takes all three protocols through one door. Stores all the points or none, and counts them. */
export async function writeSchemaless(
  backend: Backend,
  session: Session,
  write: SchemalessWrite,
  settings: NamingSettings,
): Promise<number> {
  const points = await pointsOf(write, { naming: namingOf(settings, write.tableNameKey), refusals: ALL_OR_NOTHING });
  return storePoints(points, { backend, session, database: write.database, ttlDays: write.ttlDays });
}

function pointsOf({ protocol, body, precision }: SchemalessWrite, reading: Reading): Promise<Points> {
  if (protocol === 'influxdb') return readLineProtocol(body, reading, precision);
  return protocol === 'telnet' ? readTelnet(body, reading) : readJsonPoints(body, reading);
}
