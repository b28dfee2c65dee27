import { Hono } from 'hono';
import type { Value } from '../../core/batch.js';
import { SECONDS_PER_DAY } from '../../core/time/precision.js';
import { type DataType, isInteger, isNumeric } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import { fieldsOf } from '../../sql/nsdb/metric.js';
import { KEEP_FOREVER_DAYS, periodsOf } from '../destination/databases.js';
import { type Destination, qualifiedName, rowsOf } from '../destination/destination.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { Refusal } from '../http/refusal.js';
import { admit, admitTo } from './admission.js';
import type { Target } from './authorization.js';
import { describeMetric, metricNames } from './metrics.js';
import { type Namespace, namespaceOf } from './namespaces.js';
import { millisecondOf } from './records.js';

const EMPTY_OR_DOT_SEGMENT = /[/\\](?:\.|%2e){0,2}(?:[/\\]|$)/i;

/** NSDb's `/commands`. To its clients the server is one node, on which a metric is one shard. */
export function commandRoutes(gateway: Gateway): Hono<HttpEnv> {
  const namespaces = async (c: HttpContext, target: Target): Promise<Namespace[]> => {
    const session = await admit(c, target, gateway);
    const rows = await rowsOf({ backend: gateway.backend, session, database: '' }, 'SHOW USER DATABASES');
    return rows.map(([name]) => namespaceOf(String(name)));
  };
  return new Hono<HttpEnv>()
    .get('/dbs', async (c) => {
      const all = await namespaces(c, { access: 'read' });
      return c.json({ dbs: [...new Set(all.map(({ db }) => db))].sort() });
    })
    .get('/topology', async (c) => {
      await admit(c, { access: 'read' }, gateway);
      return c.json({ nodes: [nodeOf(c)] });
    })
    .get('/locations/:db/:namespace/:metric', async (c) => {
      const { metric } = c.req.param();
      const destination = await admitTo(c, { ...c.req.param(), access: 'read' }, gateway);
      const spans = await spansOf(destination, metric);
      return c.json({ locations: spans.map((span) => ({ metric, node: nodeOf(c), ...span })) });
    })
    .get('/:db/namespaces', async (c) => {
      const { db } = c.req.param();
      const ofDb = (await namespaces(c, { db, access: 'read' })).filter((one) => one.db === db);
      return c.json({ namespaces: ofDb.map(({ namespace }) => namespace).sort() });
    })
    .get('/:db/:namespace/metrics', async (c) => {
      return c.json({ metrics: await metricNames(await admitTo(c, { ...c.req.param(), access: 'read' }, gateway)) });
    })
    .get('/:db/:namespace/:metric', async (c) => {
      const { db, namespace, metric } = c.req.param();
      const destination = await admitTo(c, { db, namespace, metric, access: 'read' }, gateway);
      const fields = fieldsOf(await describeMetric(destination, metric));
      const retention = await retentionOf(destination);
      return c.json({
        fields: fields.map(({ name, type }) => ({ name, type: typeNameOf(type) })),
        metricInfo: retention && { db, namespace, metric, ...retention },
      });
    })
    .delete('/:db/:namespace', async (c) => {
      refuseVanishedSegments(c.env.incoming.url ?? '');
      const destination = await admitTo(c, { ...c.req.param(), access: 'write' }, gateway);
      await rowsOf(destination, `DROP DATABASE IF EXISTS ${quoteName(destination.database)}`);
      return c.text('Ok');
    })
    .delete('/:db/:namespace/:metric', async (c) => {
      const { metric } = c.req.param();
      const destination = await admitTo(c, { ...c.req.param(), access: 'write' }, gateway);
      const exists = (await metricNames(destination)).includes(metric);
      if (exists) await rowsOf(destination, `DROP STABLE IF EXISTS ${qualifiedName(destination, metric)}`);
      return c.text('Ok');
    });
}

/** Routing drops a trailing slash and resolves dots. A metric named '' or '.' must not make that its whole namespace. */
function refuseVanishedSegments(url: string): void {
  const [path] = url.replace(/^https?:\/\/[^/]*/i, '').split(/[?#]/, 1);
  if (!EMPTY_OR_DOT_SEGMENT.test(path)) return;
  throw new Refusal(404, 'badRequest', 'no such DELETE route: a part of the path is empty, or is only dots');
}

function nodeOf(c: HttpContext): object {
  const nodeAddress = new URL(c.req.url).host;
  return { nodeAddress, nodeFsId: 'tidegate', volatileNodeUuid: 'tidegate' };
}

async function spansOf(destination: Destination, name: string): Promise<{ from: number; to: number }[]> {
  const { table, timestamp, precision } = await describeMetric(destination, name);
  const time = quoteName(timestamp.column);
  const rows = await rowsOf(destination, `SELECT first(${time}), last(${time}) FROM ${table}`);
  const msOf = (ticks: Value): number => Number(millisecondOf(ticks as bigint, precision));
  return rows.filter(([from]) => from !== null).map(([from, to]) => ({ from: msOf(from), to: msOf(to) }));
}

/** A namespace's KEEP is the retention of its metrics, and its DURATION their shard interval. */
async function retentionOf(
  destination: Destination,
): Promise<{ shardInterval: number; retention: number } | undefined> {
  const periods = await periodsOf(destination);
  if (periods === undefined || periods.keepMs >= KEEP_FOREVER_DAYS * SECONDS_PER_DAY * 1000) return undefined;
  return { shardInterval: periods.durationMs, retention: periods.keepMs };
}

function typeNameOf(type: DataType): string {
  if (type.name === 'TIMESTAMP' || type.name.startsWith('BIGINT') || type.name === 'INT UNSIGNED') return 'BIGINT';
  if (isInteger(type) || type.name === 'BOOL') return 'INT';
  return isNumeric(type) ? 'DECIMAL' : 'VARCHAR';
}
