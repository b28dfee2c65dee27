import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('mill');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'INSERT INTO t VALUES (1700000000000, 1) (1700000000001, 5)');
});

test("a view's bare names are in its own database, whatever the session's", async () => {
  await server.run('CREATE VIEW mill.high AS SELECT ts, v * 2 AS twice FROM t WHERE v > 2;');
  expect(await server.rows('SELECT twice FROM mill.high')).toEqual([[10]]);
  expect(await server.rows('DESCRIBE mill.high')).toEqual([
    ['ts', 'TIMESTAMP', 8, 'VIEW COL'],
    ['twice', 'DOUBLE', 8, 'VIEW COL'],
  ]);
});

test('a view is listed, outlasts a restart, and is recreated by its SHOW CREATE', async () => {
  await db.run('CREATE VIEW `All V` AS SELECT v FROM t ORDER BY v DESC');
  await server.restart();
  expect(await db.value("SHOW VIEWS LIKE 'all%'")).toBe('All V');
  const [[, definition]] = await db.rows('SHOW CREATE VIEW `All V`');
  await db.run('DROP VIEW `All V`', 'DROP VIEW IF EXISTS `All V`', definition);
  expect(await db.rows('SELECT sum(v) FROM `All V`')).toEqual([[6]]);
});

test('only OR REPLACE replaces a view, and never a table', async () => {
  await db.run('CREATE VIEW w AS SELECT max(v) AS m FROM t');
  expect((await db.error('CREATE VIEW w AS SELECT 1')).desc).toContain('already exists, as a view');
  expect((await db.error('CREATE OR REPLACE VIEW t AS SELECT 1')).desc).toContain('already exists, as a normal table');
  await db.run('CREATE OR REPLACE VIEW w AS SELECT min(v) AS m FROM t');
  expect(await db.value('SELECT m FROM w')).toBe(1);
});

test('a view cannot be made to read itself', async () => {
  await db.run('CREATE VIEW a AS SELECT v FROM t', 'CREATE VIEW b AS SELECT v FROM a');
  expect((await db.error('CREATE OR REPLACE VIEW a AS SELECT v FROM b')).desc).toContain('itself');
  expect(await db.value('SELECT count(*) FROM b')).toBe(2);
});

test.each([
  ['CREATE VIEW bad AS SELECT nothing FROM t', 'nothing'],
  ['CREATE VIEW bad AS SELECT v, v FROM t', 'two columns named `v`'],
  ['DROP VIEW t', 'not a view'],
])('%s is refused', async (statement, reason) => {
  expect((await db.error(statement)).desc).toContain(reason);
});
