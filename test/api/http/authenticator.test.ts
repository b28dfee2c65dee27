import { Agent } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { basicAuth } from '../../support/client.js';
import { exchange } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

async function attempt(server, password, { user = 'root', agent = false } = {}) {
  const headers = { authorization: basicAuth({ user, password }) };
  return (await exchange(`${server.url}/rest/sql`, 'SELECT', { headers, agent })).status;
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
