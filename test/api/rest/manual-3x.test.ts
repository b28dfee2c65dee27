// The requests and answers that the REST page of TDengine 3's manual shows. Its tables of statuses have their own file.
import { beforeAll, describe, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const BASIC = 'Basic cm9vdDp0YW9zZGF0YQ==';
const TOKEN = '/KfeAzX/f9na8qdtNZmtONryp201ma04bEl8LcvLUd7a8qdtNZmtONryp201ma04';
const AFFECTED = { code: 0, column_meta: [['affected_rows', 'INT', 4]], rows: 1 };

const server = useServer();
const post = async (path, sql, authorization = BASIC) =>
  (await server.post(path, sql, { headers: { authorization } })).json();

test('a new server lists its two system databases', async () => {
  expect(await post('/rest/sql', 'select name, ntables, status from information_schema.ins_databases;')).toEqual({
    code: 0,
    column_meta: [
      ['name', 'VARCHAR', 64],
      ['ntables', 'BIGINT', 8],
      ['status', 'VARCHAR', 10],
    ],
    data: ['information_schema', 'performance_schema'].map((name) => [
      name,
      expect.toBeOneOf([null, expect.any(Number)]),
      expect.toBeOneOf([null, 'ready']),
    ]),
    rows: 2,
  });
});

test("logging in gives the manual's token", async () => {
  expect(await (await fetch(`${server.url}/rest/login/root/taosdata`)).json()).toEqual({ code: 0, desc: TOKEN });
});

test('an error has a code and a description, and nothing else', async () => {
  expect(await post('/rest/sql', '1')).toEqual({ code: 9728, desc: expect.stringContaining('1') });
});

describe('with data', () => {
  let demo;
  beforeAll(async () => {
    demo = await server.createDatabase('demo');
    await demo.run(
      'create table d1001 (ts timestamp, current float, voltage int, phase float)',
      "insert into d1001 values ('2022-07-30T06:44:40.32Z', 10.3, 219, 0.31) ('2022-07-30T06:44:41.32Z', 12.6, 218, 0.33)",
    );
  });

  test.each([
    ['basic', BASIC],
    ['token', `Taosd ${TOKEN}`],
  ])('a %s login queries and creates', async (name, login) => {
    expect(await post('/rest/sql', 'select * from demo.d1001', login)).toEqual({
      code: 0,
      column_meta: [
        ['ts', 'TIMESTAMP', 8],
        ['current', 'FLOAT', 4],
        ['voltage', 'INT', 4],
        ['phase', 'FLOAT', 4],
      ],
      // The manual trims the last zero. The server that it describes does not, and clients count the digits.
      data: [
        ['2022-07-30T06:44:40.320Z', 10.3, 219, 0.31],
        ['2022-07-30T06:44:41.320Z', 12.6, 218, 0.33],
      ],
      rows: 2,
    });
    expect(await post('/rest/sql', `create database by_${name}`, login)).toEqual({ ...AFFECTED, data: [[0]] });
  });

  test('USE has no effect, and the URL names the database', async () => {
    expect(await post('/rest/sql', 'use demo')).toEqual({ ...AFFECTED, data: [[0]] });
    expect((await post('/rest/sql', 'select * from d1001')).code).toBe(0x2616);
    expect((await post('/rest/sql/', 'select * from demo.d1001')).rows).toBe(2);
    expect((await post('/rest/sql/demo', 'select * from d1001')).rows).toBe(2);
    expect((await post('/rest/sql/absent', 'select * from demo.d1001')).rows).toBe(2);
  });

  test('tz changes how times are printed, and conn_tz also how they are read', async () => {
    const at = (time) => `select ts from d1001 where ts = '2022-07-30 ${time}'`;
    const inNewYork = [['2022-07-30T02:44:40.320-04:00']];
    expect((await post('/rest/sql/demo?tz=America/New_York&req_id=7', at('06:44:40.32'))).data).toEqual(inNewYork);
    expect((await post('/rest/sql/demo?conn_tz=America/New_York', at('02:44:40.32'))).data).toEqual(inNewYork);
  });

  test("a supertable's answer has its tags, with their lengths", async () => {
    await demo.run(
      'create table requests (ts timestamp, `count` bigint) tags (endpoint varchar(45), status_code int, ' +
        'client_ip varchar(40), request_method varchar(15), request_uri varchar(128))',
      "insert into r using requests tags ('host:6041', 200, '172.23.208.1', 'POST', '/rest/sql') " +
        "values ('2022-06-29T05:50:55.401Z', 2)",
    );
    expect(await demo.answer('select * from requests')).toEqual({
      code: 0,
      column_meta: [
        ['ts', 'TIMESTAMP', 8],
        ['count', 'BIGINT', 8],
        ['endpoint', 'VARCHAR', 45],
        ['status_code', 'INT', 4],
        ['client_ip', 'VARCHAR', 40],
        ['request_method', 'VARCHAR', 15],
        ['request_uri', 'VARCHAR', 128],
      ],
      data: [['2022-06-29T05:50:55.401Z', 2, 'host:6041', 200, '172.23.208.1', 'POST', '/rest/sql']],
      rows: 1,
    });
  });

  test('VARBINARY and GEOMETRY come as hex', async () => {
    await demo.run(
      'create table t(ts timestamp,c1 varbinary(20),c2 geometry(100))',
      "insert into t values(now,'\\x7f8290','point(100 100)')",
    );
    expect(await post('/rest/sql', 'select * from demo.t')).toEqual({
      code: 0,
      column_meta: [
        ['ts', 'TIMESTAMP', 8],
        ['c1', 'VARBINARY', 20],
        ['c2', 'GEOMETRY', 100],
      ],
      data: [[expect.stringMatching(/\.\d{3}Z$/), '7f8290', '010100000000000000000059400000000000005940']],
      rows: 1,
    });
  });

  test('row_with_meta makes objects of rows', async () => {
    const objects = demo.with({ params: { row_with_meta: 'true' } });
    await demo.run(
      'create table meters (ts timestamp, current float, voltage int, phase float) tags (groupid int, location varchar(24))',
    );
    const insert =
      "insert into d0 using meters tags (8, 'California.Sunnyvale') values (1500000000000, -2.498076, 0, -0.846025)";
    expect(await objects.answer(insert)).toEqual({ ...AFFECTED, data: [{ affected_rows: 1 }] });
    expect(await objects.rows('select * from meters')).toEqual([
      {
        ts: '2017-07-14T02:40:00.000Z',
        current: -2.498076,
        voltage: 0,
        phase: -0.846025,
        groupid: 8,
        location: 'California.Sunnyvale',
      },
    ]);
  });

  test('every type has the name that the manual lists', async () => {
    const integers = ['TINYINT', 'SMALLINT', 'INT', 'BIGINT'].flatMap((type) => [type, `${type} UNSIGNED`]);
    const types = [
      'TIMESTAMP',
      'BOOL',
      ...integers,
      'FLOAT',
      'DOUBLE',
      'VARCHAR(9)',
      'NCHAR(9)',
      'VARBINARY(9)',
      'GEOMETRY(30)',
    ];
    await demo.run(`create table typed (${types.map((type, index) => `c${index} ${type}`)}) tags (j json)`);
    const { column_meta } = await demo.answer('select * from typed');
    expect(column_meta.map(([, name]) => name)).toEqual([...types.map((type) => type.replace(/\(.*/, '')), 'JSON']);
  });
});
