import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openRequest, openSocket, rawRequest, readResponse } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';

/** The long run outlasts the five minutes that Node gives a request by default. */
const ROWS = rounds(3, 3600);
const PAUSE_MS = 100;

test('an upload goes on for as long as it makes progress', { timeout: SOAK_TIMEOUT_MS }, async () => {
  const db = await (await startServer()).createDatabase('files');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
  const headers = { 'content-type': 'multipart/form-data; boundary=cut' };
  const { request, response } = openRequest(`${db.url}/rest/upload?db=files&table=t`, { headers });
  const answer = response.then(readResponse);
  request.write('--cut\r\nContent-Disposition: form-data; name="data"\r\n\r\n');
  for (let row = 1; row <= ROWS; row++) {
    request.write(`${row},1\n`);
    await sleep(PAUSE_MS);
  }
  request.end('\r\n--cut--\r\n');
  expect((await answer).text).toContain(`"data":[[${ROWS}]]`);
});

test('a body that has stopped for five minutes loses its connection', async () => {
  const server = await serveScript(() => affected(0));
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const socket = openSocket(server, { allowHalfOpen: false }).resume();
  const closed = once(socket, 'close');
  socket.write(rawRequest('/rest/sql', 'SEL', { 'content-length': 6 }));
  for (let waits = 0; vi.getTimerCount() === 0 && waits < 500; waits++) await sleep(10);
  vi.advanceTimersByTime(600_000);
  await closed;
  expect(socket.bytesRead).toBe(0);
});
