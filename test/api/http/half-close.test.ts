import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { openSocket, rawRequest } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';
import { startServer } from '../../support/server.js';

test("a user's first INSERT is stored and answered, though its client has closed its sending half", async () => {
  const server = await startServer();
  const db = await server.createDatabase('power');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', "ALTER USER root PASS 'Tide-mill7'");
  const authorization = `Basic ${btoa('root:Tide-mill7')}`;
  const socket = openSocket(server).end(
    rawRequest('/rest/sql/power', 'INSERT INTO t VALUES (now, 7)', { authorization }),
  );
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200 OK\r\n.*"data":\[\[1\]\]/s);
  expect(await db.with({ password: 'Tide-mill7' }).rows('SELECT v FROM t')).toEqual([[7]]);
});

test('a slow answer reaches such a client whole', async () => {
  let received = '';
  const server = await serveScript(async () => {
    await vi.waitUntil(() => received.length > 1, 10_000);
    return affected(3);
  });
  const socket = openSocket(server).end(rawRequest('/rest/sql', 'SELECT'));
  socket.on('data', (bytes) => {
    received += bytes;
  });
  await once(socket, 'close');
  expect(received).toMatch(/^HTTP\/1.1 200 OK\r\n.*"data":\[\[3\]\]/s);
});

test('a client that closes both halves still stops its query', async () => {
  let signal;
  const server = await serveScript((_, session) => {
    ({ signal } = session);
    return once(signal, 'abort').then(() => affected(0));
  });
  const socket = openSocket(server);
  socket.write(rawRequest('/rest/sql', 'SELECT'));
  await vi.waitUntil(() => signal, 10_000);
  socket.destroy();
  await expect.poll(() => signal.aborted, { timeout: 10_000 }).toBe(true);
});
