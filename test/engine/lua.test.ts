import { beforeAll, expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { listeningUrl, spawnTidegate } from '../support/process.js';
import { startServer, useServer } from '../support/server.js';

const server = useServer({ luaMaxMemoryMB: 8, luaMaxMillis: 30_000 });
let db;

const quoted = (source) => `'${source.replace(/['\\]/g, '\\$&')}'`;
const definition = (name, body, type) => {
  return `CREATE OR REPLACE FUNCTION ${name} AS ${quoted(`function ${name}(a, b) ${body} end`)} OUTPUTTYPE ${type} LANGUAGE 'lua'`;
};

beforeAll(async () => {
  db = await server.createDatabase('shop');
  await db.run(
    'CREATE TABLE sales (ts TIMESTAMP, qty INT, total DOUBLE, note NCHAR(8))',
    "INSERT INTO sales VALUES ('2013-01-04 23:30:00', 2, 10, 'é') ('2013-01-05', 4, 6, NULL) ('2013-01-06', NULL, 3, '')",
    definition('wkd', 'local day = a:weekday() return (day >= 1 and day <= 5) and 0 or 1', 'INT'),
  );
});

test('a function stands in SELECT, WHERE, GROUP BY and ORDER BY, and around an aggregate', async () => {
  await db.run(definition('twice', 'return a and 2 * a', 'DOUBLE'));
  expect(await db.rows('SELECT wkd(ts), twice(SUM(total)) FROM sales GROUP BY wkd(ts) ORDER BY wkd(ts) DESC')).toEqual([
    [1, 18],
    [0, 20],
  ]);
  expect(await db.rows('SELECT twice(twice(qty)) FROM sales WHERE wkd(ts) = 1')).toEqual([[16], [null]]);
});

test("a date-time is on the wall clock of the session's zone", async () => {
  await db.run(
    definition('spell', 'return a and tostring(a) .. " " .. a:weekday()', 'VARCHAR(32)'),
    definition('later', 'return a > b and a or b', 'TIMESTAMP'),
  );
  const inTokyo = db.with({ params: { tz: 'Asia/Tokyo', conn_tz: 'Asia/Tokyo' } });
  expect(await inTokyo.value('SELECT spell(ts) FROM sales')).toBe('2013-01-05 08:30:00 6');
  for (const time of [
    '1900-03-01 00:00:00 4',
    '1969-12-31 23:59:59 3',
    '2000-02-29 12:01:02 2',
    '2100-12-31 01:00:00 5',
  ]) {
    expect(await db.value(`SELECT spell(CAST('${time.slice(0, -2)}' AS TIMESTAMP))`)).toBe(time);
  }
  expect(await db.rows('SELECT later(FIRST(ts), LAST(ts)), spell(CAST(NULL AS TIMESTAMP)) FROM sales')).toEqual([
    ['2013-01-06T00:00:00.000Z', null],
  ]);
});

test.each([
  ['return a + 1', 'BIGINT', '9223372036854775806', 9_223_372_036_854_775_807n],
  ['return a .. "\\0北"', 'NCHAR(3)', 'note', 'é\0北'],
  ['return "\\xff"', 'VARBINARY(1)', '', 'ff'],
  ['return not a', 'BOOL', 'false', true],
  ['return type(a) .. math.type(b)', 'VARCHAR(20)', 'NULL, qty', 'nilinteger'],
  ['return 6 / 2', 'TINYINT', '', 3],
  ['return 1 / 0', 'DOUBLE', '', null],
])('%s gives a %s', async (body, type, args, value) => {
  await db.run(definition('f', body, type));
  expect(await db.value(`SELECT f(${args}) FROM sales WHERE qty = 2`)).toEqual(value);
});

test.each([
  ['return 128', 'TINYINT', 'it returned 128, which a TINYINT cannot hold'],
  ['return 1.5', 'INT', 'it returned 1.5'],
  ['return "abc"', 'VARCHAR(2)', 'a string of 3 bytes'],
  ['return "\\xff"', 'VARCHAR(2)', 'a string of 1 bytes'],
  ['return {}', 'INT', 'it returned a table'],
  ['\nreturn a.b', 'INT', 'line 2: attempt to index a nil value'],
  ['local all = {} while true do all[#all + 1] = ("x"):rep(9999) .. #all end', 'INT', 'luaMaxMemoryMB'],
  ['return 1 + f()', 'INT', /stack|luaMaxMemoryMB/],
  ['return #(("x"):gsub("x", f))', 'INT', 'stack'],
])('%s as a %s fails its query', async (body, type, reason) => {
  await db.run(definition('f', body, type));
  expect(await db.error('SELECT f() FROM sales')).toMatchObject({ code: 0x2800, desc: expect.stringMatching(reason) });
  expect(await db.value('SELECT wkd(ts) FROM sales')).toBe(0);
});

test('Lua has nothing that reaches the host, and keeps nothing from one query to the next', async () => {
  const listing = 'local names = {} for name in pairs(_G) do names[#names + 1] = name end table.sort(names) left = 1';
  await db.run(definition('f', `${listing} return table.concat(names, " ")`, 'VARCHAR(400)'));
  const globals =
    '_G _VERSION assert error f getmetatable ipairs math next pairs pcall rawequal rawget rawlen rawset select ' +
    'setmetatable string table tonumber tostring type utf8 xpcall';
  expect([await db.value('SELECT f()'), await db.value('SELECT f()')]).toEqual([globals, globals]);
});

test('each of many rows gets its own result', async () => {
  const rows = Array.from({ length: 20_000 }, (_, n) => `(${n}, ${n})`);
  await db.run(
    'CREATE TABLE many (ts TIMESTAMP, n BIGINT)',
    `INSERT INTO many VALUES ${rows.join('')}`,
    'FLUSH DATABASE shop',
  );
  const script = '"_ret = arg[1] * arg[2]"';
  expect(
    await db.value(`SELECT COUNT(*) FROM many WHERE n % 3 = 0 OR eval(${script}, n, 2) = n * eval("return 2")`),
  ).toBe(20_000);
});

test('endless loops hold up no other query, write or flush', async () => {
  const run = spawnTidegate(['serve', '--http-port', '0', '--lua-max-millis', '60000'], {
    env: { UV_THREADPOOL_SIZE: '6' },
  });
  const own = await new Client(await listeningUrl(run)).createDatabase('loops');
  await own.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'INSERT INTO t VALUES (1, 1)');
  let ended = 0;
  const loop = async () => {
    await own.text('SELECT eval("while true do pcall(error) end", v) FROM t').catch(() => undefined);
    ended++;
  };
  const untilRunning = (count) =>
    expect.poll(async () => (await own.rows('SHOW QUERIES')).length, { timeout: 20_000 }).toBe(count);

  void loop();
  await untilRunning(1);
  expect(await own.value('SELECT eval("_ret = 1")')).toBe(1);
  for (let more = 0; more < 4; more++) void loop();
  await untilRunning(5);
  await own.run('INSERT INTO t VALUES (2, 2)', 'FLUSH DATABASE loops');
  expect([await own.value('SELECT SUM(v * 2) FROM t'), ended]).toEqual([6, 0]);
}, 50_000);

test('a batch that outlasts luaMaxMillis fails its query', async () => {
  const own = await startServer({ luaMaxMillis: 200 });
  for (const script of ['while true do end', 'return ("a"):rep(99):find(("a*"):rep(30) .. "b")']) {
    expect((await own.error(`SELECT eval(${quoted(script)})`)).desc).toContain('200 ms of luaMaxMillis');
  }
});

test('root stores, replaces and drops functions, and they outlast a restart', async () => {
  const own = await startServer();
  const create = (name, source) => `CREATE FUNCTION ${name} AS '${source}' OUTPUTTYPE INT LANGUAGE 'lua'`;
  await own.run(create('One', 'function One() return 1 end'), "CREATE USER ann PASS 'Tide-mill7'");
  await own.restart();
  const ann = own.with({ user: 'ann', password: 'Tide-mill7' });
  expect([await ann.rows('SHOW FUNCTIONS'), await ann.value('SELECT one()')]).toEqual([[['one']], 1]);

  for (const [client, statement, reason] of [
    [ann, 'DROP FUNCTION one', 'only root'],
    [ann, create('two', 'function two() end'), 'only root'],
    [own, create('one', 'function one() end'), 'CREATE OR REPLACE'],
    [own, create('abs', 'function abs() end'), 'built in'],
    [own, create('two', 'function three() end'), 'defines no global function'],
    [own, create('two', 'function two('), 'line 1:'],
    [own, "CREATE FUNCTION two AS '/lib/two.so' OUTPUTTYPE INT", "any LANGUAGE but 'lua'"],
    [own, 'DROP FUNCTION two', 'no stored function'],
  ]) {
    expect((await client.error(statement)).desc).toContain(reason);
  }
  await own.run(definition('one', 'return 11', 'INT'));
  expect(await own.rows('SELECT one(), func_version FROM information_schema.ins_functions')).toEqual([[11, 1]]);
  await own.run('DROP FUNCTION one', 'DROP FUNCTION IF EXISTS one');
  expect((await own.error('SELECT one()')).code).toBe(0x374);
});
