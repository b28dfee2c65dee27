// The requests, answers and settings that the REST page of TDengine 2's manual shows.
import { beforeAll, expect, test } from 'vitest';
import { startServer, useServer } from '../../support/server.js';

const TOKEN = '/KfeAzX/f9na8qdtNZmtONryp201ma04bEl8LcvLUd7a8qdtNZmtONryp201ma04';

const server = useServer({ restApiVersion: 2, timezone: 'Asia/Shanghai' });
const post = async (path, sql, to = server) => (await to.post(path, sql)).json();

async function addRows(to, count) {
  const rows = Array.from({ length: count }, (_, row) => `(now + ${row}s, 1)`).join('');
  for (const sql of [
    'create database big',
    'create table big.t (ts timestamp, v int)',
    `insert into big.t values ${rows}`,
  ]) {
    await to.post('/rest/sql/big', sql);
  }
}

beforeAll(async () => {
  await post('/rest/sql', 'create database demo keep 36500');
  await post('/rest/sql/demo', 'create table d1001 (ts timestamp, current float, voltage int, phase float)');
  const rows = "('2018-10-03 14:38:05', 10.3, 219, 0.31) ('2018-10-03 14:38:15', 12.6, 218, 0.33)";
  await post('/rest/sql/demo', `insert into d1001 values ${rows}`);
});

test('SHOW DATABASES succeeds, with the columns of 3.x', async () => {
  const answer = await post('/rest/sql', 'show databases;');
  expect(answer).toMatchObject({ status: 'succ', head: ['name'], data: expect.arrayContaining([['demo']]) });
});

test("logging in gives the manual's token, which works", async () => {
  const answer = await (await fetch(`${server.url}/rest/login/root/taosdata`)).json();
  expect(answer).toEqual({ status: 'succ', code: 0, desc: TOKEN });
  const response = await server.post('/rest/sql', 'select 1', { headers: { authorization: `Taosd ${TOKEN}` } });
  expect((await response.json()).data).toEqual([[1]]);
});

test.each([
  ['/rest/sql', '2018-10-03 14:38:05.000', '2018-10-03 14:38:15.000'],
  ['/rest/sqlt', 1538548685000, 1538548695000],
  ['/rest/sqlutc', '2018-10-03T14:38:05.000+0800', '2018-10-03T14:38:15.000+0800'],
])('%s prints its own kind of timestamp', async (path, first, second) => {
  expect(await post(path, 'select * from demo.d1001')).toEqual({
    status: 'succ',
    head: ['ts', 'current', 'voltage', 'phase'],
    column_meta: [
      ['ts', 9, 8],
      ['current', 6, 4],
      ['voltage', 4, 4],
      ['phase', 6, 4],
    ],
    data: [
      [first, 10.3, 219, 0.31],
      [second, 12.6, 218, 0.33],
    ],
    rows: 2,
  });
});

test('a new database counts as one affected row', async () => {
  expect(await post('/rest/sql', 'create database fresh')).toEqual({
    status: 'succ',
    head: ['affected_rows'],
    column_meta: [['affected_rows', 4, 4]],
    data: [[1]],
    rows: 1,
  });
});

test('the types are numbered from 1 to 10, and an NCHAR is measured in characters', async () => {
  const columns =
    'a bool, b tinyint, c smallint, d int, e bigint, f float, g double, h binary(5), i timestamp, j nchar(5)';
  await post('/rest/sql/demo', `create table typed (ts timestamp, ${columns})`);
  const { column_meta } = await post('/rest/sql/demo', 'select a, b, c, d, e, f, g, h, i, j from typed');
  expect(column_meta.map(([, type]) => type)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(column_meta.at(-1)).toEqual(['j', 10, 5]);
});

test('a table needs its database, in the statement or in the URL', async () => {
  expect(await post('/rest/sql', 'select * from d1001')).toMatchObject({ status: 'error', code: 0x2616 });
  expect((await post('/rest/sql/demo', 'select * from d1001')).rows).toBe(2);
});

test('a 2.x answer ends at 10,240 rows, and a 3.x answer does not', async () => {
  const modern = await startServer();
  await addRows(modern, 10_300);
  expect((await post('/rest/sqlt', 'select * from big.t', modern)).rows).toBe(10_240);
  expect((await post('/rest/sql', 'select * from big.t', modern)).rows).toBe(10_300);
});

test('restfulRowLimit and httpDbNameMandatory take effect', async () => {
  const strict = await startServer({ restfulRowLimit: 3, httpDbNameMandatory: 1 });
  await addRows(strict, 5);
  expect((await post('/rest/sql/big', 'select * from t', strict)).rows).toBe(3);
  expect((await post('/rest/sql', 'select * from big.t', strict)).desc).toContain('httpDbNameMandatory');
});
