import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { affected, serveScript } from '../../support/scripted-backend.js';
import { startServer } from '../../support/server.js';
import { connect } from '../../support/websocket.js';

/** The value of each series, by its name with its labels. */
async function scrape({ url }) {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ''), Number(line.split(' ').at(-1))]));
}

test('requests are counted by route, status and error code, from before the first scrape', async () => {
  const server = await startServer();
  await server.rows('SELECT 1');
  await server.error('SELEC 1');
  await server.with({ password: 'wrong' }).error('SELECT 1');
  await (await connect(server)).ask('query', { sql: 'SELECT 1' });

  expect(await scrape(server)).toMatchObject({
    'tidegate_requests_total{route="POST /rest/sql",status="200"}': 2,
    'tidegate_requests_total{route="POST /rest/sql",status="401"}': 1,
    'tidegate_requests_total{route="/ws query",status=""}': 1,
    'tidegate_request_failures_total{code="0x2600"}': 1,
    'tidegate_request_failures_total{code="0x0357"}': 1,
    'tidegate_request_duration_seconds_bucket{route="POST /rest/sql",le="+Inf"}': 3,
    'tidegate_request_duration_seconds_count{route="POST /rest/sql"}': 3,
    tidegate_requests_running: 1,
    process_resident_memory_bytes: expect.any(Number),
  });
});

test('no name that a client chose becomes a label', async () => {
  const server = await startServer();
  const db = await server.createDatabase('private');
  await db.run('CREATE TABLE private (ts TIMESTAMP, v INT)');
  for (const path of ['/private', '/rest/login/private/private', '/console/private.js']) await fetch(server.url + path);
  await (await connect(server)).ask('private', {});
  expect(Object.keys(await scrape(server)).join()).not.toContain('private');
});

test('rows are counted as they are written, and overwrites when a flush or a merge meets them', async () => {
  const server = await startServer();
  const db = await server.createDatabase('power');
  const insert = (...seconds) =>
    db.run(`INSERT INTO t VALUES ${seconds.map((s) => `(${1.7e12 + s * 1000}, 0)`).join('')}`);
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
  await insert(1, 3, 5);
  await insert(5);
  const buffered = await scrape(server);
  expect(buffered).toMatchObject({ tidegate_rows_written_total: 4, tidegate_databases: 1 });
  expect(buffered.tidegate_journal_bytes).toBeGreaterThan(0);
  expect(buffered.tidegate_disk_free_bytes).toBeGreaterThan(0);

  await db.run('FLUSH DATABASE power');
  await insert(1, 2, 3, 6);
  await insert(1);
  await db.run('COMPACT DATABASE power');
  const flushed = await scrape(server);
  expect(flushed).toMatchObject({ tidegate_rows_written_total: 9, tidegate_unflushed_bytes: 0 });
  expect(flushed.tidegate_rows_overwritten_total).toBe(9 - (await db.value('SELECT COUNT(*) FROM t')));
  expect(flushed.tidegate_data_bytes).toBeGreaterThan(0);
});

test('a slow statement is logged with its req_id and without its password, over REST and WebSocket', async () => {
  const server = await serveScript(() => sleep(30, affected(0)), { slowLogThreshold: 0.01 });
  await server.with({ params: { req_id: '77' } }).run("ALTER USER ann PASS 's3cret'");
  await (await connect(server)).ask('query', { sql: 'SELECT 2' }, 78);
  const slow = { level: 'warn', message: 'Slow statement', user: 'root', ms: expect.any(Number) };
  expect(server.log.entries).toMatchObject([
    { ...slow, req_id: '77', statement: 'ALTER USER…' },
    { ...slow, req_id: '78', statement: 'SELECT 2' },
  ]);
});

test('docs/operations.md names every metric of ours, and no other', async () => {
  const server = await startServer();
  const served = await (await fetch(`${server.url}/metrics`)).text();
  const namesIn = (text) => new Set(text.match(/\btidegate_\w+/g));
  const docs = readFileSync(new URL('../../../docs/operations.md', import.meta.url), 'utf8');
  expect(namesIn(docs)).toEqual(namesIn(served));
});
