import { describe, expect, onTestFinished, test } from 'vitest';
import { Cluster } from '../../src/cluster/cluster.js';
import { valueAt } from '../../src/core/batch.js';
import { Zone } from '../../src/core/time/zone.js';
import { EVERY_TYPE } from '../support/every-type.js';
import { recordingLog } from '../support/log.js';
import { startServer } from '../support/server.js';
import { startLink, TDENGINE_URL, useFixture, useUpstream } from '../support/upstream.js';
import { connect } from '../support/websocket.js';

const upstream = useUpstream();
const shared = useFixture(async () => {
  const direct = await upstream.freshDatabase("PRECISION 'ns'");
  await direct.run(...EVERY_TYPE);
  return { direct, database: direct.options.database };
});

async function startGateway(settings = {}, database = shared.database) {
  const gateway = await startServer({ upstream: upstream.url, ...settings });
  return Object.assign(gateway.with({ database }), { server: gateway });
}

const ALL = 'SELECT *, tbname FROM all_types ORDER BY ts';

describe('3.x REST', () => {
  test.each([{}, { tz: 'Asia/Kolkata' }, { conn_tz: 'America/New_York' }, { row_with_meta: 'true' }])(
    'is answered byte for byte as the upstream answers, with %j',
    async (params) => {
      const gateway = await startGateway();
      const direct = await shared.direct.with({ params }).text(ALL);
      expect(direct).toContain('18446744073709551615');
      expect(await gateway.with({ params }).text(ALL)).toBe(direct);
    },
  );

  test("keeps the upstream's error codes, under the gateway's own statuses", async () => {
    const gateway = await startGateway({ httpCodeServerError: 1 });
    const response = await gateway.post('/rest/sql', 'SELEC 1');
    expect([response.status, (await response.json()).code]).toEqual([400, 0x2600]);
    expect(await gateway.error('SELECT nothing FROM all_types')).toEqual(
      await shared.direct.error('SELECT nothing FROM all_types'),
    );
  });

  test("reads times in the gateway's zone, and prints them in UTC", async () => {
    const { options } = await upstream.freshDatabase();
    const gateway = await startGateway({ timezone: 'UTC-8' }, options.database);
    await gateway.run('CREATE TABLE t (ts TIMESTAMP, v INT)', "INSERT INTO t VALUES ('2024-05-01 08:00:00', 1)");
    expect(await gateway.rows("SELECT * FROM t WHERE ts = '2024-05-01 08:00:00'")).toEqual([
      ['2024-05-01T00:00:00.000Z', 1],
    ]);
  });

  test("one request's spelling of a zone does not become that of others", async () => {
    const link = await startLink(upstream);
    const sent = [];
    link.server.on('request', ({ url }) => sent.push(/conn_tz=([^&]+)/.exec(decodeURIComponent(url))?.[1]));
    const gateway = await startGateway({ upstream: link.url });
    for (const conn_tz of ['europe/lisbon', 'Europe/Lisbon', 'us/hawaii', 'US/Hawaii']) {
      await gateway.with({ params: { conn_tz } }).answer('SELECT 1');
    }
    expect(sent.filter(Boolean)).toEqual(['Europe/Lisbon', 'Europe/Lisbon', 'us/hawaii', 'US/Hawaii']);
  });

  test('keeps restfulRowLimit', async () => {
    expect(await (await startGateway({ restfulRowLimit: 2 })).rows(ALL)).toHaveLength(2);
  });
});

test('decoding an answer and encoding it again changes no value', async () => {
  const decoding = await startGateway({ restfulRowLimit: 1000 });
  expect(await decoding.answer(ALL)).toEqual(await shared.direct.answer(ALL));
});

test('a 2.x application gets its own shapes', async () => {
  const gateway = await startGateway({ restApiVersion: 2 });
  const ticks = await gateway.post(
    `/rest/sqlt/${shared.database}`,
    'SELECT ts, u64 FROM all_types ORDER BY ts DESC LIMIT 1',
  );
  expect(await ticks.text()).toBe(
    '{"status":"succ","head":["ts","u64"],"column_meta":[["ts",9,8],["u64",14,8]],"data":[[1700000000123456791,1]],"rows":1}',
  );
  expect(await gateway.answer('SELECT * FROM nothing')).toMatchObject({ status: 'error' });
});

test('the cluster decides who gets in', async () => {
  const gateway = await startGateway();
  const response = await gateway.with({ password: 'not-the-password' }).post('/rest/sql', 'SELECT 1');
  expect([response.status, (await response.json()).code]).toEqual([401, 0x357]);
  expect((await fetch(`${gateway.url}/rest/login/root/taosdata`)).status).toBe(200);
});

test('/ws runs statements and fetches blocks', async () => {
  const socket = await connect((await startGateway()).server, { db: shared.database });
  expect(await socket.query('SELECT ts FROM all_types')).toMatchObject({ code: 0, precision: 2 });
  expect(await socket.rows('SELECT ts, i64, n FROM all_types WHERE i8 = 127')).toEqual([
    [1700000000123456789n, 9223372036854775807n, '温度 😀'],
  ]);
});

describe('line protocol', () => {
  async function startCollector() {
    const direct = await upstream.freshDatabase("PRECISION 'us'");
    const gateway = await startGateway();
    const write = (lines, more = '') => gateway.post(`/influxdb/v1/write?db=${direct.options.database}${more}`, lines);
    return { direct, write };
  }

  test('creates and widens supertables', async () => {
    const { direct, write } = await startCollector();
    expect((await write('air,room=a t=1.5,n=1i 1700000000123456789')).status).toBe(204);
    expect((await write('air,room=the\\ attic,floor=3 t=2.5,note="it\'s \\\\ warm" 1700000001000000000')).status).toBe(
      204,
    );
    expect(await direct.rows('SELECT _rowts, t, n, note, room, `floor` FROM air ORDER BY 1')).toEqual([
      ['2023-11-14T22:13:20.123456Z', 1.5, 1, null, 'a', null],
      ['2023-11-14T22:13:21.000000Z', 2.5, null, "it's \\ warm", 'the attic', '3'],
    ]);
  });

  test('does not round a fraction into an integer column', async () => {
    const { direct, write } = await startCollector();
    await write('air,room=a n=1i 1700000000000000000');
    const response = await write('air,room=a n=1.5 1700000001000000000');
    expect((await response.json()).message).toContain('`n` cannot be a DOUBLE');
    expect(await direct.value('SELECT count(*) FROM air')).toBe(1);
  });

  test('creates a subtable that is given no tags', async () => {
    const { direct, write } = await startCollector();
    await write('air,room=a n=1i 1700000000000000000');
    expect((await write('air,id=named n=2i 1700000000000000000', '&table_name_key=id')).status).toBe(204);
    expect(await direct.rows('SELECT n, room FROM named')).toEqual([[2, null]]);
  });

  test('a body too long for one statement is stored whole', async () => {
    const { direct, write } = await startCollector();
    const lines = Array.from({ length: 40_000 }, (_, n) => `air,room=r${n % 7} n=${n}i ${1700000000 + n}000000000`);
    expect((await write(lines.join('\n'))).status).toBe(204);
    expect(await direct.rows('SELECT count(*), sum(n) FROM air')).toEqual([[40_000, (39_999 * 40_000) / 2]]);
  });
});

describe('what needs the embedded store', () => {
  test('Lua is refused with that reason', async () => {
    const refusal = await (await startGateway()).error("CREATE FUNCTION f AS 'return 1' OUTPUTTYPE INT LANGUAGE 'lua'");
    expect(refusal).toMatchObject({ code: 0x100, desc: expect.stringContaining('embedded store') });
  });

  test("a syntax error says so only if it is in SQL beyond TDengine's", async () => {
    const link = await startLink(upstream);
    const gateway = await startGateway({ upstream: link.url });
    await gateway.run('SELECT 1');
    if (TDENGINE_URL === undefined)
      link.fault = () => ({ status: 200, body: '{"code":9728,"desc":"syntax error near"}' });
    expect((await gateway.error('WITH w AS (SELECT 1 AS n) SELECT n FROM w')).desc).toContain('embedded store');
    expect((await gateway.error('SELECT FROM WHERE')).desc).not.toContain('embedded store');
  });
});

test('followers see the rows of each form of INSERT, and no others', async () => {
  const [{ options }, other] = [await upstream.freshDatabase(), await upstream.freshDatabase()];
  const log = recordingLog();
  const cluster = new Cluster({ urls: [new URL(upstream.url)], upstreamCheckMs: 60_000, maxQuerySeconds: 60, log });
  onTestFinished(() => cluster.close());
  const session = { credentials: options, database: options.database, zone: Zone.UTC };
  const run = (sql) => cluster.run(Buffer.from(sql), session);
  const seen = [];
  const unfollow = cluster.follow(options.database, ({ supertable, rows, subtableOf }) => {
    for (let row = 0; row < rows.rowCount; row++) {
      const cells = rows.fields.map(({ name, type }, index) => [name, valueAt(rows.columns[index], type, row)]);
      seen.push({ supertable, subtable: subtableOf(row), ...Object.fromEntries(cells) });
    }
  });

  await other.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
  await run('CREATE STABLE m (ts TIMESTAMP, v INT, w INT) TAGS (site INT)');
  await run(`INSERT INTO ${other.options.database}.t VALUES (1, 1) a USING m TAGS (1) VALUES (1, 10, 11)`);
  await run("INSERT INTO a (ts, w) VALUES ('1970-01-01 00:00:00.002', 21)");
  await run("INSERT INTO m (tbname, site, ts, v) VALUES ('b', 2, 3, 30)");
  await expect(run("INSERT INTO a VALUES (4, 'x', 1)")).rejects.toThrow();
  unfollow();
  await run('INSERT INTO a VALUES (5, 1, 1)');
  expect(seen).toEqual([
    { supertable: 'm', subtable: 'a', ts: 1n, v: 10, w: 11 },
    { supertable: undefined, subtable: 'a', ts: 2n, w: 21 },
    { supertable: 'm', subtable: 'b', ts: 3n, v: 30 },
  ]);
});
