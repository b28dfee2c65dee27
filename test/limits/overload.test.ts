import { Agent } from 'node:http';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { exchange } from '../support/raw-http.js';
import { createThousandRows, useCappedServer } from './capped-server.js';

/** 10^12 combinations: it ends only by being stopped. */
const ENDLESS = 'SELECT max(a.v * b.v + c.v * d.v) FROM t a CROSS JOIN t b CROSS JOIN t c CROSS JOIN t d';

const many = (count, start) => Promise.all(Array.from({ length: count }, (_, n) => start(n)));

describe('httpMaxConnections', () => {
  const db = useCappedServer({ httpMaxConnections: 20 });

  function askOnKeptConnection() {
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    return exchange(`${db.url}/rest/sql`, 'SELECT 1', { agent });
  }

  test('of ten times as many, that many are served, and the rest get 503', async () => {
    const answers = await many(200, askOnKeptConnection);
    const refusals = answers.filter(({ status }) => status !== 200);
    // The connection that created the database may still be open.
    expect(answers.length - refusals.length).toBeOneOf([19, 20]);
    for (const { status, text } of refusals) expect(`${status} ${text}`).toMatch(/^503 .*httpMaxConnections/);
  });
});

describe('queries', () => {
  const db = useCappedServer({ maxQueries: 8, httpMaxRequests: 300, httpMaxThreads: 1 });
  beforeAll(() => createThousandRows(db));

  test('up to maxQueries run or wait, and a flood beyond them gets 503', async () => {
    const leaving = new AbortController();
    const startEndless = () => db.post('/rest/sql/mill', ENDLESS, { signal: leaving.signal }).catch(() => 'left');
    const untilRunning = (count) => expect.poll(() => db.rows('SHOW QUERIES'), { timeout: 30_000 }).toHaveLength(count);

    const running = many(8, startEndless);
    await untilRunning(8);
    for (const { status, text } of await many(200, () => exchange(`${db.url}/rest/sql/mill`, ENDLESS))) {
      expect(`${status} ${text}`).toMatch(/^503 .*maxQueries/);
    }
    const bigObject = await db.post('/api', JSON.stringify({ stmt: 'SELECT v FROM t', workspace: 'mill' }));
    expect(`${bigObject.status} ${await bigObject.text()}`).toMatch(/^503 .*maxQueries/);
    leaving.abort();
    expect(await running).toEqual(Array(8).fill('left'));
    await untilRunning(0);
  });
});

describe('maxQuerySeconds', () => {
  const db = useCappedServer({ maxQuerySeconds: 2, httpMaxThreads: 1 });
  beforeAll(() => createThousandRows(db));

  test('a shorter query is answered, and endless ones are stopped, whether they run or wait', async () => {
    expect(await db.value('SELECT max(a.v * b.v) FROM t a CROSS JOIN t b')).toBe(999 * 999);
    for (const { desc } of await many(20, () => db.error(ENDLESS))) expect(desc).toContain('2 s of maxQuerySeconds');
  });
});
