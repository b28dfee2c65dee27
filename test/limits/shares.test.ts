import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { basicAuth } from '../support/client.js';
import { folderForTest } from '../support/folder.js';
import { exchange, openSocket, rawRequest } from '../support/raw-http.js';
import { startServer } from '../support/server.js';
import { createThousandRows } from './capped-server.js';

const LIMIT = 40;
const ANN = { user: 'ann', password: 'Tide-mill7' };

async function serverWithAnn(settings) {
  const server = await startServer(settings);
  await server.run(`CREATE USER ann PASS '${ANN.password}'`, 'GRANT READ ON *.* TO ann');
  await server.with(ANN).run('SELECT 1');
  return server;
}

/** Sends more of a request than the limit allows, and resolves to the first answer. */
function hoard(server, request, options) {
  const answers = Array.from({ length: LIMIT + 5 }, () => {
    const socket = openSocket(server, options);
    socket.write(request);
    return new Promise((resolve) => socket.once('data', (bytes) => resolve(String(bytes))));
  });
  return Promise.any(answers);
}

const withoutBody = (path, authorization) => rawRequest(path, '', { authorization, 'content-length': 100 });

test.each(['/data', '/query', '/query/validate'])('a stranger is refused before the body of %s', async (path) => {
  const server = await startServer({ httpMaxRequests: LIMIT });
  expect(await hoard(server, withoutBody(path, ''))).toMatch(/^HTTP\/1.1 403 /);
  expect(await server.value('SELECT 1')).toBe(1);
});

test('strangers whose bodies a provider must wait for leave room for users', async () => {
  const nsdbAuthProvider = join(folderForTest(), 'provider.mjs');
  writeFileSync(nsdbAuthProvider, "export default () => ({ refused: 'closed' });");
  const server = await startServer({ httpMaxRequests: LIMIT, nsdbAuthProvider });
  expect(await hoard(server, withoutBody('/data', ''))).toMatch(/^HTTP\/1.1 503 /);
  expect(await server.value('SELECT 1')).toBe(1);
});

test("one user's stalled requests leave room for another's", async () => {
  const server = await serverWithAnn({ httpMaxRequests: LIMIT });
  expect(await hoard(server, withoutBody('/rest/sql', basicAuth(ANN)))).toMatch(/^HTTP\/1.1 503 /);
  expect(await server.value('SELECT 1')).toBe(1);
});

test("one user's endless queries leave room for another's", async () => {
  const server = await serverWithAnn({ maxQueries: LIMIT, httpMaxThreads: 1 });
  await createThousandRows(await server.createDatabase('mill'));
  const endless = 'SELECT max(a.v * b.v + c.v * d.v) FROM t a CROSS JOIN t b CROSS JOIN t c CROSS JOIN t d';
  const request = rawRequest('/rest/sql/mill', endless, { authorization: basicAuth(ANN) });
  expect(await hoard(server, request)).toMatch(/^HTTP\/1.1 503 /);
  expect((await server.rows('SHOW QUERIES')).length).toBeLessThan(LIMIT);
});

// Only Linux has more than one loopback address by default.
test.runIf(process.platform === 'linux')("one address's connections leave room for another's", async () => {
  const server = await startServer({ httpMaxConnections: LIMIT });
  const ping = (socket) => {
    socket.write('GET /-/ping HTTP/1.1\r\nhost: localhost\r\n\r\n');
    return new Promise((resolve) => socket.once('data', (bytes) => resolve(String(bytes))));
  };
  const answers = [];
  for (let count = 0; count <= LIMIT; count++)
    answers.push(await ping(openSocket(server, { localAddress: '127.0.0.2' })));
  expect(answers.at(-1)).toContain('httpMaxConnections');
  expect((await exchange(`${server.url}/rest/sql`, 'SELECT 1')).status).toBe(200);
});
