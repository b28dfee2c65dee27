import { createHash } from 'node:crypto';
import { uncompressSync } from 'snappy';
import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';
import { encode, query, resultsOf, send, series } from './prompb.js';

const server = useServer();
let db;
const T = 1_700_000_000_000;
const WEB = { __name__: 'up', job: 'web', zone: "it's 北" };
const WEB2 = { __name__: 'up', job: 'web2' };

const write = (message, client = db) => send(client, 'remote_write', encode('WriteRequest', message));
const ask = (queries, client = db) => send(client, 'remote_read', encode('ReadRequest', { queries }));

async function jobs(...matchers) {
  const [found] = await resultsOf(await ask([query(T, T + 9, ...matchers)]));
  return found.map(({ labels }) => labels[1].value).sort();
}

beforeAll(async () => {
  db = await server.createDatabase('prom', "KEEP 36500 PRECISION 'ns'");
  const samples = [
    [T + 2, 0],
    [T, 1.5],
    [T + 1, Number.NaN],
    [T + 3, -2],
  ];
  const response = await write({ series: [series(WEB, samples), series({ job: 'web2', __name__: 'up' }, [[T, 7]])] });
  expect(response.status).toBe(202);
});

test('samples go to the supertable metrics, in a subtable named by their sorted labels', async () => {
  const name = `t_${createHash('md5').update('__name__=up,job=web2').digest('hex')}`;
  expect(await db.rows(`SELECT tbname, ts, v, labels FROM metrics WHERE v = 7`)).toEqual([
    [name, '2023-11-14T22:13:20.000000000Z', 7, WEB2],
  ]);
  expect(await db.value('SELECT count(*) FROM metrics WHERE v IS NULL')).toBe(1);
});

test('a read has a result for each query, with inclusive bounds and samples in order', async () => {
  const web = ['job', '=', 'web'];
  const response = await ask([
    query(T, T + 2, web),
    query(T + 4, T + 9, web),
    query('-9223372036854775808', '9223372036854775807', ['job', '=', 'web2']),
  ]);
  expect(response.headers.get('content-encoding')).toBe('snappy');
  expect(await resultsOf(response)).toEqual([
    [
      series(WEB, [
        [T, 1.5],
        [T + 1, Number.NaN],
        [T + 2, 0],
      ]),
    ],
    [],
    [series(WEB2, [[T, 7]])],
  ]);
});

test('a read gives back the marker of a stale series, bit for bit', async () => {
  const response = await ask([query(T + 1, T + 1, ['job', '=', 'web'])]);
  expect(uncompressSync(Buffer.from(await response.arrayBuffer())).toString('hex')).toContain('020000000000f07f');
});

test("matchers follow Prometheus's rules: a pattern is anchored, and an absent label is empty", async () => {
  expect(await jobs(['job', '=~', 'web'])).toEqual(['web']);
  expect(await jobs(['job', '=~', '(?i)WEB\\d?'])).toEqual(['web', 'web2']);
  expect(await jobs(['job', '!~', 'web|api'], ['__name__', '=', 'up'])).toEqual(['web2']);
  expect(await jobs(['zone', '=', ''])).toEqual(['web2']);
  expect(await jobs(['zone', '!=', 'north'])).toEqual(['web', 'web2']);
  expect(await jobs(['zone', '=', WEB.zone])).toEqual(['web']);
  expect((await ask([query(T, T, ['job', '=~', '('])])).status).toBe(400);
});

test('a database that has had no samples reads as empty, also after metadata alone', async () => {
  const empty = await server.createDatabase('quiet');
  expect((await write({ metadata: [Buffer.from([8, 1])] }, empty)).status).toBe(202);
  expect(await resultsOf(await ask([query(T, T)], empty))).toEqual([[]]);
});

test('a request that cannot be read stores nothing', async () => {
  const good = series({ __name__: 'lost' }, [[T, 1]]);
  expect((await send(db, 'remote_write', encode('WriteRequest', { series: [good] }).subarray(0, -1))).status).toBe(400);
  expect((await db.post('/prometheus/v1/remote_write/prom', 'not snappy')).status).toBe(400);
  expect((await db.post('/prometheus/v1/remote_write/prom', Buffer.from([255, 255, 255, 255, 15, 0]))).status).toBe(
    413,
  );
  expect((await write({ series: [good] }, db.with({ password: 'wrong' }))).status).toBe(401);
  expect(await db.value("SELECT count(*) FROM metrics WHERE labels->'__name__' = 'lost'")).toBe(0);
});
