import type { Backend, Session } from '../../core/backend.js';
import type { Points } from '../collectors/points.js';
import { storePoints } from '../collectors/store-points.js';
import { type LineOptions, readLineProtocol } from '../influxdb/line-protocol.js';
import { readJsonPoints } from '../opentsdb/json.js';
import { readTelnet } from '../opentsdb/telnet.js';

export interface SchemalessWrite extends LineOptions {
  readonly protocol: 'influxdb' | 'telnet' | 'json';
  readonly body: Buffer;
  readonly database: string;
  readonly ttlDays?: number;
}

/** For a caller that takes all three protocols through one door. Resolves to the number of points. */
export async function writeSchemaless(backend: Backend, session: Session, write: SchemalessWrite): Promise<number> {
  return storePoints(await pointsOf(write), { backend, session, database: write.database, ttlDays: write.ttlDays });
}

function pointsOf(write: SchemalessWrite): Promise<Points> {
  const { protocol, body, tableNameKey } = write;
  if (protocol === 'influxdb') return readLineProtocol(body, write);
  return protocol === 'telnet' ? readTelnet(body, tableNameKey) : readJsonPoints(body, tableNameKey);
}
