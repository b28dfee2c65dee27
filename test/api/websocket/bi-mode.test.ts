import { beforeAll, expect, it } from 'vitest';
import { startServer, useServer } from '../../support/server.js';
import { connect, openSocket, succeeded } from '../../support/websocket.js';
import { T0 } from './every-type.js';

const BI_MODE = { mode: 0 };
const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('bi');
  await db.run(
    'CREATE TABLE b (ts TIMESTAMP, v INT) TAGS (g INT)',
    `INSERT INTO b1 USING b TAGS (1) VALUES (${T0}, 10) (${T0 + 1n}, 11)`,
    'CREATE TABLE b2 USING b TAGS (2)',
  );
});

it.each([
  ['SELECT * FROM b', 'ts v g tbname'],
  ['SELECT x.*, v FROM bi.b x', 'ts v g tbname v'],
  ['SELECT * FROM (SELECT * FROM b)', 'ts v g tbname'],
  ['SELECT * FROM b x JOIN b1 y ON x.ts = y.ts', 'ts v g ts v tbname'],
  ['WITH b AS (SELECT v FROM b1) SELECT * FROM b', 'v'],
  ['SELECT * FROM b1', 'ts v'],
  ['SELECT last(*), count(*) FROM b', 'last(ts) last(v) last(tbname) count(*)'],
  ["SELECT b.`tbname`, v AS `tbname`, '`tbname`' s FROM b", 'tbname tbname s'],
])('gives %s the columns %s', async (sql, names) => {
  const socket = await connect(db, BI_MODE);
  expect(succeeded(await socket.query(sql)).fields_names.join(' ')).toBe(names);
});

it('lists tags once for each subtable, unless a column is read too', async () => {
  const socket = await connect(db, BI_MODE);
  expect(await socket.rows('SELECT `tbname`, g FROM b ORDER BY g')).toEqual([
    ['b1', 1],
    ['b2', 2],
  ]);
  expect(await socket.rows('SELECT g + 1 FROM b1')).toEqual([[2]]);
  expect(await socket.rows('SELECT g FROM b WHERE v > 0')).toEqual([[1], [1]]);
  expect(await socket.rows('SELECT g, v - 10 FROM b')).toEqual([
    [1, 0],
    [1, 1],
  ]);
  expect(await (await connect(db)).rows('SELECT g FROM b')).toEqual([[1], [1]]);
});

it('describes tbname as a tag of a supertable, and lets no column take its name', async () => {
  const socket = await connect(db, BI_MODE);
  expect((await socket.rows('DESCRIBE b')).at(-1).slice(0, 4)).toEqual(['tbname', 'VARCHAR', 192, 'TAG']);
  expect(await socket.rows('DESCRIBE b1')).toHaveLength(3);
  expect((await socket.query('CREATE TABLE x (ts TIMESTAMP, `tbname` INT)')).code).toBe(0x2602);
  expect((await socket.query('CREATE TABLE x (ts TIMESTAMP, v INT) TAGS (`tbname` INT)')).code).toBe(0x260e);
});

it('leaves other statements to the backend', async () => {
  const socket = await connect(db, BI_MODE);
  succeeded(await socket.query('CREATE TABLE y (ts TIMESTAMP, v INT); ALTER TABLE y ADD COLUMN w INT'));
  expect(await socket.rows('DESC y')).toHaveLength(3);
});

it('works through a gateway', async () => {
  const gateway = await startServer({ upstream: server.url });
  const socket = await connect(gateway.with({ database: 'bi' }), BI_MODE);
  expect(await socket.rows('SELECT * FROM b LIMIT 1')).toEqual([[T0, 10, 1, 'b1']]);
});

it('is the only mode', async () => {
  const socket = await openSocket(server);
  expect((await socket.ask('conn', { ...server.options, mode: 1 })).message).toContain('the only mode');
});
