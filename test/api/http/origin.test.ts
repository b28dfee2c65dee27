import { expect, test, vi } from 'vitest';
import { exchange } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

const DASHBOARD = 'https://dashboards.example.com';

async function statusFor(server, headers, method = 'GET', path = '/-/ping') {
  return (await exchange(server.url + path, method === 'POST' ? 'SELECT' : undefined, { method, headers })).status;
}

test.each([
  ['POST', '/rest/sql'],
  ['OPTIONS', '/rest/sql'],
  ['POST', '/rest/sqlt'],
  ['GET', '/rest/login/root/taosdata'],
  ['GET', '/-/ping'],
  ['GET', '/nowhere'],
])('another origin gets 403 for %s %s', async (method, path) => {
  const run = vi.fn();
  const server = await serveScript(run, { corsAllowOrigins: DASHBOARD });
  for (const origin of ['https://example.com', `${DASHBOARD}.example.org`, 'null', 'http://127.0.0.1:1']) {
    expect(await statusFor(server, { origin }, method, path)).toBe(403);
  }
  expect(run).not.toHaveBeenCalled();
});

test.each([`http://other.example, ${DASHBOARD}/`, '*'])('corsAllowOrigins %s lets a page in', async (allowed) => {
  const server = await serveScript(() => affected(0), { corsAllowOrigins: allowed });
  const url = `${server.url}/rest/sql`;
  const preflight = await exchange(url, undefined, { method: 'OPTIONS', headers: { origin: DASHBOARD } });
  expect(preflight.status).toBe(204);
  expect(preflight.headers['access-control-allow-headers']).toContain('Authorization');

  const answered = await exchange(url, 'SELECT', { headers: { origin: DASHBOARD } });
  const refused = await exchange(url, 'SELECT', { headers: { origin: DASHBOARD, authorization: '' } });
  expect([answered.status, refused.status]).toEqual([200, 401]);
  for (const { headers } of [preflight, answered, refused]) {
    expect(headers['access-control-allow-origin']).toBe(DASHBOARD);
  }
});

test("the server's own pages are let in, but not a site that points its name at loopback", async () => {
  const server = await serveScript(() => affected(0));
  const { port } = new URL(server.url);
  const from = (name) => statusFor(server, { origin: `http://${name}:${port}`, host: `${name}:${port}` });
  expect(await Promise.all(['127.0.0.1', 'localhost', '[::1]', 'example.com'].map(from))).toEqual([200, 200, 200, 403]);
});

test('another site may link to the server, but not embed it', async () => {
  const server = await serveScript(() => affected(0));
  const as = (destination) => statusFor(server, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': destination });
  expect(await Promise.all(['document', 'image', 'iframe'].map(as))).toEqual([200, 403, 403]);
});
