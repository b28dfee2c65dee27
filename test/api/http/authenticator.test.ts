import { Agent } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { basicAuth } from '../../support/client.js';
import { exchange } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';
import { startServer } from '../../support/server.js';
import { startLink } from '../../support/upstream.js';

async function attempt(server, password, { user = 'root', agent = false, path = '/rest/sql' } = {}) {
  const headers = { authorization: basicAuth({ user, password }) };
  return (await exchange(server.url + path, 'SELECT', { headers, agent })).status;
}

async function failRepeatedly(server) {
  for (let guess = 0; guess < 5; guess++) expect(await attempt(server, `guess ${guess}`)).toBe(401);
}

test.each([
  ['', 0x1105],
  ['Bearer abc', 0x1122],
  ['Basic !!', 0x1124],
  ['Taosd abc', 0x1125],
])('the header "%s" gets 401 with the code that TDengine gives', async (authorization, code) => {
  const server = await serveScript(() => affected(0));
  const { status, text } = await exchange(`${server.url}/rest/sql`, 'SELECT', { headers: { authorization } });
  expect([status, JSON.parse(text).code]).toEqual([401, code]);
});

test('a connection that got in is checked again when its header changes', async () => {
  const server = await serveScript(() => affected(0));
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const statuses = [];
  for (const password of ['taosdata', 'wrong', 'taosdata']) statuses.push(await attempt(server, password, { agent }));
  expect(statuses).toEqual([200, 401, 200]);
});

test('the right password gets in after many wrong ones', async () => {
  const server = await serveScript(() => affected(0));
  await failRepeatedly(server);
  expect(await attempt(server, 'taosdata')).toBe(200);
  expect(server.log.entries.at(-1)).toMatchObject({ level: 'warn', client: '127.0.0.1', failures: 5 });
});

test('a flood of guesses is turned away, while a connection that is signed in carries on', async () => {
  const server = await serveScript(() => affected(0));
  const [signedIn, flood] = [new Agent({ keepAlive: true }), new Agent()];
  onTestFinished(() => signedIn.destroy());
  await attempt(server, 'taosdata', { agent: signedIn });
  await failRepeatedly(server);

  const guesses = Array.from({ length: 150 }, (_, guess) => attempt(server, `flood ${guess}`, { agent: flood }));
  const refusals = guesses.map(async (status) => ((await status) === 429 ? 429 : Promise.reject()));
  expect(await Promise.any(refusals)).toBe(429);
  expect(await attempt(server, 'taosdata', { agent: signedIn })).toBe(200);
  expect(await attempt(server, 'wrong', { user: 'other' })).toBe(401);
  flood.destroy();
});

test('a collector that repeats an outdated password locks nobody out', async () => {
  const server = await serveScript(() => affected(0));
  const retries = () => Array.from({ length: 80 }, () => attempt(server, 'outdated'));
  for (let retry = 0; retry < 5; retry++) await attempt(server, 'outdated');
  const statuses = await Promise.all([...retries(), attempt(server, 'taosdata')]);
  expect(statuses).toEqual([...Array(80).fill(401), 200]);
});

const many = (count, start) => Promise.all(Array.from({ length: count }, (_, n) => start(n)));
const failedLogins = ({ log }) => log.entries.filter(({ message }) => message === 'A login failed').length;

test('after an outdated password, a fleet that brings the new one all gets in', async () => {
  const server = await serveScript(() => affected(0));
  await many(10, () => attempt(server, 'outdated'));
  await many(6, (n) => attempt(server, `typo ${n}`));
  expect(await many(120, () => attempt(server, 'taosdata'))).toEqual(Array(120).fill(200));
});

test('of guesses sent at once few are checked, known credentials pass them, and a collector is told to retry', async () => {
  const server = await startServer();
  const flood = new Agent();
  onTestFinished(() => flood.destroy());
  await server.run('SELECT 1');
  const statuses = [];
  for (let n = 0; n < 200; n++) {
    attempt(server, `guess ${n}`, { agent: flood }).then(
      (status) => statuses.push(status),
      () => undefined,
    );
  }
  await expect.poll(() => statuses.length, { timeout: 30_000 }).toBeGreaterThan(180);
  const lateGuesses = many(20, (n) => attempt(server, `late ${n}`, { path: '/influxdb/v1/write?db=any' }));
  expect(await many(20, () => attempt(server, 'taosdata'))).toEqual(Array(20).fill(200));
  expect(failedLogins(server)).toBeLessThan(20);
  expect(new Set([401, ...(await lateGuesses)])).toEqual(new Set([401, 503]));
});

test('logins under made-up names do not hold up a query', async () => {
  const server = await startServer();
  const db = await server.createDatabase('power');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'INSERT INTO t VALUES (now, 1)');
  const query = () => db.value('SELECT stddev(a.v) FROM t a CROSS JOIN t b');
  await query();
  const logins = many(60, (n) => attempt(server, 'any', { user: `nobody${n}` }));
  await expect.poll(() => failedLogins(server), { interval: 5 }).toBeGreaterThan(0);
  await query();
  expect(failedLogins(server)).toBeLessThan(30);
  expect(await logins).toEqual(Array(60).fill(401));
});

test('a password with NULs after it is a wrong one', async () => {
  expect(await attempt(await startServer(), 'taosdata\0\0')).toBe(401);
});

test('a gateway answers an unknown user as it does a wrong password, and passes a throttle on as overload', async () => {
  const link = await startLink(await serveScript(() => affected(0)));
  const gateway = await startServer({ upstream: link.url });
  const wrongPassword = await gateway.with({ password: 'wrong' }).error('SELECT 1');
  link.fault = () => ({ status: 200, body: '{"code":849,"desc":"Invalid user"}' });
  expect(await gateway.with({ user: 'nobody' }).error('SELECT 1')).toEqual(wrongPassword);

  link.fault = () => ({ status: 429, body: '{"code":855,"desc":"too many failed logins"}' });
  expect(await attempt(gateway, 'taosdata', { path: '/influxdb/v1/write?db=any' })).toBe(503);
  expect(await attempt(gateway, 'taosdata\0')).toBe(401);
});
