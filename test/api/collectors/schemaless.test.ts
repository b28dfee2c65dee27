import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { startServer, useServer } from '../../support/server.js';
import { connect, succeeded } from '../../support/websocket.js';

const server = useServer({ smlMaxBodySize: 2_000_000 });
let db;
const NS = '1700000000000000000';
const WRITE = '/influxdb/v1/write?db=plant';

beforeAll(async () => {
  db = await server.createDatabase('plant', "KEEP 36500 PRECISION 'ns'");
});

async function post(path, body, client = db, init = undefined) {
  const response = await client.post(path, body, init);
  return { status: response.status, ...(response.status === 204 ? {} : await response.json()) };
}

async function write(...lines) {
  expect(await post(WRITE, lines.join('\n'))).toEqual({ status: 204 });
}

const schemaOf = async (table) => (await db.rows(`DESCRIBE ${table}`)).map((row) => row.slice(0, 3).join(' '));

describe('a refused request', () => {
  beforeAll(() => write(`kiln,k=1 heat=1 ${NS}`));

  test('has a status that tells a collector whether to try again', async () => {
    await db.run("CREATE USER guest PASS 'Tide-mill7'", 'GRANT READ ON plant TO guest');
    await db.run("CREATE USER gone PASS 'Tide-mill7'", 'ALTER USER gone ENABLE 0');
    const statusOf = async (...request) => (await post(...request)).status;
    for (const [path, body] of [
      [WRITE, 'kiln,k=1 heat=1'],
      ['/opentsdb/v1/put/telnet/plant', 'm 0 1 k=1'],
    ]) {
      expect(await statusOf(path, body, db.with({ password: 'wrong' }))).toBe(401);
      expect(await statusOf(path, body, db.with({ user: 'guest', password: 'Tide-mill7' }))).toBe(403);
      expect(await statusOf(path, body, db.with({ user: 'gone', password: 'Tide-mill7' }))).toBe(401);
      expect(await statusOf(path.replace('plant', 'absent'), body)).toBe(500);
    }
    expect(await statusOf(`${WRITE}&precision=years`, '')).toBe(400);
    expect(await statusOf(`${WRITE}&ttl=-1`, '')).toBe(400);
    expect(
      await statusOf(WRITE, gzipSync(Buffer.alloc(3_000_000)), db, { headers: { 'content-encoding': 'gzip' } }),
    ).toBe(413);
  });

  test('may have too many sets of fields', async () => {
    const lines = Array.from({ length: 20_001 }, (_, n) => `m${n % 200} f${Math.floor(n / 200)}=1`);
    await write(...Array.from({ length: 200 }, (_, n) => `m${n} ${lines.slice(0, 100).map((_, f) => `f${f}=1`)}`));
    expect((await post(WRITE, lines.join('\n'))).message).toMatch(/1 of 20001 .* line 20001: .*send smaller batches/);
  });
});

test('credentials may come in the URL, and a body may be gzipped', async () => {
  const init = { method: 'POST', body: gzipSync('gate open=true\r\n'), headers: { 'content-encoding': 'gzip' } };
  expect((await fetch(`${server.url}${WRITE}&u=root&p=taosdata&ttl=7`, init)).status).toBe(204);
  expect(await db.rows('SELECT open FROM gate WHERE _ts > now - 1h')).toEqual([[true]]);
  expect(await db.value("SELECT `ttl` FROM information_schema.ins_tables WHERE stable_name = 'gate'")).toBe(7);
});

test('the last line for a timestamp wins, whatever other fields the lines have', async () => {
  await write(`mill a=1 ${NS}`, `mill a=2,b=2 ${NS}`, `mill a=3 ${NS}`, `mill c=4 ${NS}`);
  expect(await db.rows('SELECT a, b, c FROM mill')).toEqual([[3, 2, 4]]);
});

test('requests that race to grow one schema all land', async () => {
  const line = (n) => `race,t${n % 3}=${'t'.repeat(n + 1)} f${n}=1,text="${'x'.repeat(3 * n)}" ${NS}`;
  await Promise.all(Array.from({ length: 16 }, (_, n) => write(line(n))));
  expect(await db.value('SELECT count(*) FROM race')).toBe(16);
  expect(await schemaOf('race')).toHaveLength(21);
});

test('a supertable made by SQL keeps the name of its timestamp', async () => {
  await db.run('CREATE STABLE made (taken TIMESTAMP, v DOUBLE) TAGS (k NCHAR(1))');
  await write(`made,k=ab v=1 ${NS}`);
  expect(await schemaOf('made')).toEqual(['taken TIMESTAMP 8', 'v DOUBLE 8', 'k NCHAR 4']);
  expect(await db.value('SELECT count(*) FROM made')).toBe(1);
});

test('a name never becomes SQL', async () => {
  await write(`a\`);drop\\ stable\\ kiln;--,k\`='x f\`\\,=1 ${NS}`);
  expect(await db.rows('SELECT `k```, `f``,` FROM `a``);drop stable kiln;--`')).toEqual([["'x", 1]]);
});

test('a body of many turns keeps every line', async () => {
  await write(...Array.from({ length: 30_000 }, (_, n) => `bulk,k=${n % 7} v=${n}i ${BigInt(NS) + BigInt(n)}`));
  expect(await db.rows('SELECT count(*), sum(v) FROM bulk')).toEqual([[30_000, (30_000 * 29_999) / 2]]);
});

test('smlAutoCreateDB creates a database in nanoseconds', async () => {
  const other = await startServer({ smlAutoCreateDB: 1 });
  const now = BigInt(Date.now()) * 1_000_000n + 123n;
  expect(await post('/influxdb/v1/write?db=made', `m v=1 ${now}`, other)).toEqual({ status: 204 });
  expect(await other.value('SELECT CAST(_ts AS BIGINT) FROM made.m')).toBe(now);
});

test('NaN is NULL, 0 is now, and a fraction of a second is kept', async () => {
  await write('probe a=NaN,b=-inf,c=1 0');
  expect(await db.rows('SELECT a, b, c FROM probe WHERE _ts > now - 1h')).toEqual([[null, null, 1]]);
  await post('/opentsdb/v1/put/json/plant', '{"metric":"half","timestamp":1700000000.5,"value":1,"tags":{"k":"a"}}');
  expect(await db.value('SELECT _ts FROM half')).toBe('2023-11-14T22:13:20.500000000Z');
});

describe('the naming settings', () => {
  const tablesOf = (client) => client.rows('SELECT TAGS tbname, site FROM named.pump ORDER BY tbname');

  async function startNaming(settings) {
    const other = await startServer(settings);
    await other.createDatabase('named');
    const send = async (body, path = '/influxdb/v1/write?db=named') => {
      expect(await post(path, body, other)).toEqual({ status: 204 });
    };
    return { other, send };
  }

  test("smlChildTableName names subtables in every protocol, unless a request's own key does", async () => {
    const { other, send } = await startNaming({ smlChildTableName: 'tname' });
    await send('pump,tname=p.1,site=a v=1');
    await send('pump 0 1 tname=p2 site=b', '/opentsdb/v1/put/telnet/named');
    await send('pump,id=p3,site=c v=1', '/influxdb/v1/write?db=named&table_name_key=id');
    const socket = await connect(other, { db: 'named' });
    succeeded(await socket.ask('insert', { protocol: 1, precision: 'ns', data: 'pump,tname=p4,site=d v=1' }));
    expect((await tablesOf(other)).join(' ')).toBe('p2,b p3,c p4,d p_1,a');
    expect((await other.error('SELECT tname FROM named.pump')).code).toBe(0x2602);
  });

  test('smlAutoChildTableNameDelimiter joins the values of the tags, while they fit a name', async () => {
    const { other, send } = await startNaming({ smlAutoChildTableNameDelimiter: '-', smlChildTableName: 'tname' });
    await send(`pump,site=a.b,line=4 v=1\npump,tname=x,site=c v=1\npump,tname=long,site=${'d'.repeat(200)} v=1`);
    expect((await tablesOf(other)).map(([name]) => name)).toEqual(['a_b-4', 'long', 'x-c']);
  });

  test('smlTsDefaultName and smlTagName name the columns of new supertables, and older ones keep theirs', async () => {
    const { other, send } = await startNaming({ smlTsDefaultName: 'ts', smlTagName: 'none' });
    await other.run('CREATE STABLE named.older (_ts TIMESTAMP, v DOUBLE) TAGS (_tag_null NCHAR(1))');
    await send('pump v=1\nolder v=2');
    expect((await other.rows('DESCRIBE named.pump')).map(([name]) => name)).toEqual(['ts', 'v', 'none']);
    expect(await other.rows('SELECT v FROM named.older WHERE _ts > now - 1h')).toEqual([[2]]);
  });
});
