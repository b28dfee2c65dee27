import { expect, test } from 'vitest';
import { startServer } from '../support/server.js';

/** 10^12 combinations: it ends only by being stopped. */
const ENDLESS = 'SELECT max(a.v * b.v + c.v * d.v) FROM t a CROSS JOIN t b CROSS JOIN t c CROSS JOIN t d';
const KILLED = 0x22d;

async function serverWithRows(settings) {
  const server = await startServer(settings);
  const db = await server.createDatabase('mill');
  const rows = Array.from({ length: 1000 }, (_, n) => `(${1_700_000_000_000 + n}, ${n})`);
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', `INSERT INTO t VALUES ${rows.join(' ')}`);
  return db;
}

async function killIdOfRunning(db) {
  await expect.poll(() => db.rows('SHOW QUERIES'), { timeout: 30_000 }).toHaveLength(1);
  return db.value('SHOW QUERIES');
}

test('SHOW QUERIES lists a query, and only its user or root can see and kill it', async () => {
  const db = await serverWithRows();
  await db.run("CREATE USER ada PASS 'Tide-mill7'");
  const ada = db.with({ user: 'ada', password: 'Tide-mill7' });
  const running = db.error(ENDLESS);
  const killId = await killIdOfRunning(db);
  expect((await db.rows('SHOW QUERIES'))[0]).toContain(ENDLESS);
  expect(await ada.rows('SHOW QUERIES')).toEqual([]);
  expect((await ada.error(`KILL QUERY '${killId}'`)).desc).toContain('no running query');

  await db.run(`KILL QUERY '${killId}'`);
  expect(await running).toEqual({ code: KILLED, desc: expect.stringContaining('killed by `root`') });
  expect(await db.rows('SHOW QUERIES')).toEqual([]);
});

test('a DELETE that is killed while it looks for its rows deletes none', async () => {
  const db = await serverWithRows();
  const running = db.error(`DELETE FROM t WHERE v < (${ENDLESS})`);
  await db.run(`KILL QUERY '${await killIdOfRunning(db)}'`);
  expect((await running).code).toBe(KILLED);
  expect(await db.value('SELECT count(*) FROM t')).toBe(1000);
  await db.run('DELETE FROM t WHERE v < 10');
  expect(await db.value('SELECT count(*) FROM t')).toBe(990);
});

test('a query ends when its client leaves', async () => {
  const db = await serverWithRows();
  const client = new AbortController();
  const request = db.post('/rest/sql/mill', ENDLESS, { signal: client.signal });
  await killIdOfRunning(db);
  client.abort();
  await expect(request).rejects.toThrow();
  await expect.poll(() => db.rows('SHOW QUERIES'), { timeout: 30_000 }).toEqual([]);
});

test('a query is stopped after maxQuerySeconds', async () => {
  const db = await serverWithRows({ maxQuerySeconds: 1 });
  expect(await db.error(ENDLESS)).toEqual({ code: KILLED, desc: expect.stringContaining('maxQuerySeconds') });
});

test('past maxQueries a query gets 503, while writes and KILL QUERY go on', async () => {
  const db = await serverWithRows({ maxQueries: 1 });
  const running = db.error(ENDLESS);
  const killId = await killIdOfRunning(db);
  const refused = await db.post('/rest/sql/mill', 'SELECT count(*) FROM t');
  expect([refused.status, await refused.text()]).toEqual([503, expect.stringContaining('maxQueries')]);
  await db.run('INSERT INTO t VALUES (now, 1)', `KILL QUERY '${killId}'`);
  await running;
  expect(await db.value('SELECT count(*) FROM t')).toBe(1001);
});
