import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadSettings } from '../../../src/config/load.js';
import { startServer, useServer } from '../../support/server.js';
import { BigObject } from './client.js';

const server = useServer();
const bo = new BigObject(server);

const CREATE = 'CREATE TABLE Pi (id INT64, method STRING, `estimated_pi` DOUBLE, KEY(id))';
const SIZE = 10_000;
const rowAt = (id) => [id, `method${id}`, 3.14];
const rowsFrom = (first, length) => Array.from({ length }, (_, index) => rowAt(first + index));
const ATTRIBUTES = [
  { name: 'id', type: 'INT64' },
  { name: 'method', type: 'STRING' },
  { name: 'estimated_pi', type: 'DOUBLE' },
];
const DESCRIPTION = { create_stmt: CREATE, name: 'Pi', schema: { attr: ATTRIBUTES, key: ['id'] }, size: SIZE };

beforeAll(async () => {
  expect(await bo.api(CREATE)).toEqual({ retcode: 0, meta: {}, results: null });
  await bo.run(`INSERT INTO Pi VALUES ${rowsFrom(1, SIZE).map(([id, method, pi]) => `(${id}, '${method}', ${pi})`)}`);
});

describe('/api', () => {
  const page = (first, size, next) => ({ retcode: 0, meta: { size, next }, results: rowsFrom(first, size) });

  test('SHOW and DESC', async () => {
    expect(await bo.api('SHOW TABLES')).toEqual({ retcode: 0, meta: { size: 1 }, results: [['Pi']] });
    expect(await bo.api('DESC Pi')).toEqual({ retcode: 0, meta: {}, results: DESCRIPTION });
  });

  test('a query gives one page, and where the next would start', async () => {
    expect(await bo.api('SELECT * FROM Pi')).toEqual(page(1, 1000, 1001));
    expect(await bo.api('SELECT * FROM Pi LIMIT 100000', { size: 25 })).toEqual(page(1, 25, 26));
    expect(await bo.api('SELECT * FROM Pi LIMIT 25', { size: 25 })).toEqual(page(1, 25, -1));
    expect(await bo.api('SELECT * FROM Pi WHERE id < 0')).toEqual(page(1, 0, -1));
  });

  test('a handle is scanned, described, listed and freed', async () => {
    const opened = await bo.api('SELECT * FROM Pi', { handle: true });
    expect(opened).toEqual({ retcode: 0, meta: {}, results: { res: expect.stringMatching(/^[\da-f]{16}$/) } });
    const { res } = opened.results;
    expect(await bo.api(`SCAN ${res}`)).toEqual(page(1, 1000, 1001));
    expect(await bo.api(`scan ${res.toUpperCase()} 145`, { size: 2 })).toEqual(page(145, 2, 147));
    expect(await bo.api(`SCAN ${res} 100 9922`)).toEqual(page(100, 1000, 1100));
    expect(await bo.api(`SCAN ${res} 5001 10000`)).toEqual(page(5001, 1000, 6001));
    expect(await bo.api(`SCAN ${res} 9001 20000`)).toEqual(page(9001, 1000, -1));
    expect(await bo.api(`SCAN ${res} 10001`)).toEqual(page(1, 0, -1));
    expect(await bo.error(`SCAN ${res} 0`)).toContain('counts from 1');
    expect(await bo.run(`HDESC ${res}`)).toMatchObject({
      name: res,
      schema: { attr: ATTRIBUTES, key: [] },
      size: SIZE,
    });
    expect(await bo.api('GC LIST')).toEqual({ retcode: 0, meta: { size: 1 }, results: [res] });
    expect(await bo.api(`GC DEL ${res}`)).toEqual({ retcode: 0, meta: {}, results: null });
    expect(await bo.error(`SCAN ${res}`)).toContain(`no handle ${res}`);
    expect(await bo.error('SCAN 12cf0a5dee76')).toContain('no handle 12cf0a5dee76');
  });

  test.each([
    ['{', 'not JSON'],
    ['{}', 'stmt is missing'],
    ['{"stmt":"SHOW TABLES","params":{"size":1001}}', 'params.size is from 1 to 1000'],
    ['{"stmt":"SELECT * FROM pi"}', 'table pi does not exist in workspace bigobject'],
    ['{"stmt":"SELECT id,\\n ID FROM Pi"}', /no attribute `ID`.*\(line 2, column 2\)$/],
  ])('%s is refused in its own shape', async (body, reason) => {
    const response = await server.post('/api', body);
    const answer = await response.json();
    expect([response.status, answer.retcode < 0, answer.results]).toEqual([200, true, null]);
    expect(answer.errmsg).toMatch(reason);
  });

  test('a body above 64 MB gets 413', async () => {
    const response = await server.post('/api', Buffer.alloc(64 * 1024 * 1024 + 1, ' '));
    expect([response.status, (await response.json()).errmsg]).toEqual([
      413,
      expect.stringContaining('67108864 bytes that boMaxBodySize'),
    ]);
  });
});

describe('/cmd', () => {
  const whole = (Content) => [{ Content, Err: '' }];
  const chunk = (first, size, index) => ({ Content: { content: rowsFrom(first, size), index }, Err: '' });

  test('a query comes in chunks, until the index is -1', async () => {
    expect(await bo.cmd('SELECT * FROM Pi LIMIT 2500')).toEqual([
      chunk(1, 1000, 1001),
      chunk(1001, 1000, 2001),
      chunk(2001, 500, -1),
    ]);
    expect(await bo.cmd('SELECT * FROM Pi LIMIT 1000')).toEqual([chunk(1, 1000, -1)]);
    expect(await bo.cmd('SHOW TABLES')).toEqual(whole(['Pi']));
    expect(await bo.cmd('DESC Pi')).toEqual(whole(DESCRIPTION));
    expect(await bo.cmd('SELEC 1')).toEqual([
      { Content: null, Err: expect.stringContaining('syntax error near "SELEC"') },
    ]);
  });

  test('a handle is scanned in chunks of any size up to 1000', async () => {
    const [{ Content }] = await bo.cmd('SELECT * FROM Pi', { Handle: true });
    const { res } = Content;
    const rowsOf = async (range) => (await bo.cmd(`SCAN ${res} ${range}`)).flatMap((one) => one.Content.content);
    expect(await rowsOf('')).toEqual(rowsFrom(1, SIZE));
    expect(await rowsOf('145')).toEqual(rowsFrom(145, SIZE - 144));
    expect(await rowsOf('100 9922')).toEqual(rowsFrom(100, 9823));
    const halves = await bo.cmd(`SCAN ${res} 1 -1 500`);
    expect([halves.length, halves[0], halves.at(-1)]).toEqual([20, chunk(1, 500, 501), chunk(9501, 500, -1)]);
    expect(await bo.cmd(`SCAN ${res} 1 -1 5000`)).toHaveLength(10);
    expect(await bo.cmd('GC LIST')).toEqual(whole([res]));
    expect(await bo.cmd('GC ALL')).toEqual(whole(null));
    expect(await bo.cmd('GC LIST')).toEqual(whole([]));
  });

  test('Opts may be an empty string', async () => {
    expect(await bo.cmd('SELECT 1', '')).toEqual(whole({ content: [[1]], index: -1 }));
  });

  test('each workspace has its own tables', async () => {
    const other = new BigObject(server, 'Other');
    expect(await other.cmd('CREATE TABLE Pi (n INT8)')).toEqual(whole(null));
    await other.cmd('INSERT INTO Pi VALUES (3)');
    expect(await other.cmd('SELECT * FROM Pi')).toEqual(whole({ content: [[3]], index: -1 }));
    expect(await bo.run('CREATE WORKSPACE third', 'DROP WORKSPACE Other', 'SHOW WORKSPACES')).toEqual([
      ['bigobject'],
      ['third'],
    ]);
  });
});

test('a handle is a snapshot, belongs to its user, and is bounded in number, size and idle time', async () => {
  const own = await startServer({ boMaxHandles: 2, boMaxHandleMB: 1 });
  await own.run("CREATE USER ann PASS 'Tide-mill7'");
  const [root, ann] = [own, own.with({ user: 'ann', password: 'Tide-mill7' })].map((client) => new BigObject(client));
  const open = (query) => root.api(query, { handle: true });
  await root.run('CREATE TABLE t (n INT32)', `INSERT INTO t VALUES ${'(1)'.repeat(2000)}`);
  const { res } = (await open('SELECT n FROM t LIMIT 1')).results;
  expect((await open(`SELECT '${'x'.repeat(600)}' FROM t`)).errmsg).toContain('boMaxHandleMB');
  expect((await open(`SELECT '${'x'.repeat(400)}' FROM t`)).retcode).toBe(0);
  expect((await open('SELECT 1')).errmsg).toContain('boMaxHandles');
  expect([await ann.run('GC ALL', 'GC LIST'), await ann.error(`SCAN ${res}`)]).toEqual([
    [],
    expect.stringContaining('no handle'),
  ]);
  expect(await ann.error('SELECT n FROM t')).toContain('permission denied');
  expect(await root.run('DROP TABLE t', `SCAN ${res}`)).toEqual([[1]]);

  expect(loadSettings({ environment: { BO_GC_TIMER: '1' } }).settings.boGcTimer).toBe(1);
  await own.restart({ boGcTimer: 1 });
  expect((await open('SELECT 1')).retcode).toBe(0);
  await sleep(1100);
  expect(await root.run('GC LIST')).toEqual([]);
});

test('a handle ends with the privilege that it was read with, and does not pass to a namesake', async () => {
  const own = await startServer();
  const ann = new BigObject(own.with({ user: 'ann', password: 'Tide-mill7' }));
  const admitAnn = () => own.run("CREATE USER ann PASS 'Tide-mill7'", 'GRANT READ ON bigobject.* TO ann');
  const open = async () => (await ann.api('SELECT n FROM t', { handle: true })).results.res;
  await new BigObject(own).run('CREATE TABLE t (n INT32)', 'INSERT INTO t VALUES (7)');
  await admitAnn();

  const [scanned, described] = [await open(), await open()];
  await own.run('GRANT WRITE ON bigobject.* TO ann');
  expect(await ann.run(`SCAN ${scanned}`)).toEqual([[7]]);
  await own.run('REVOKE READ ON bigobject.* FROM ann');
  expect(await ann.error(`SCAN ${scanned}`)).toContain('permission denied');
  expect(await ann.error(`HDESC ${described}`)).toContain('permission denied');

  await own.run('GRANT READ ON bigobject.* TO ann');
  const inherited = await open();
  await own.run('DROP USER ann');
  await admitAnn();
  expect(await ann.error(`SCAN ${inherited}`)).toContain('no handle');
  expect(await ann.run('GC LIST')).toEqual([]);
});

test('credentials are needed, unless anonymousUser names a user', async () => {
  const post = ({ url }) => fetch(`${url}/cmd`, { method: 'POST', body: '{"Stmt":"SHOW TABLES"}' });
  const refused = await post(server);
  expect([refused.status, await refused.json()]).toEqual([
    401,
    { Content: null, Err: expect.stringContaining('Authorization') },
  ]);
  expect(await (await post(await startServer({ anonymousUser: 'root' }))).json()).toEqual({ Content: [], Err: '' });
});
