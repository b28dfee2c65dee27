import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openSocket, rawRequest } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

/** More than the system's socket buffers take, so that it cannot be sent unless the server reads it. */
const HALF_A_BODY = Buffer.alloc(16 * 1024 * 1024, ' ');

/** Sends the head of a request on a socket that reads nothing until it is told to. */
function beginRequest(server, path, headers) {
  const socket = openSocket(server).pause();
  socket.write(rawRequest(path, '', { 'content-length': 2 * HALF_A_BODY.length, ...headers }));
  return socket;
}

function send(socket, bytes) {
  return new Promise((resolve, reject) => socket.write(bytes, (error) => (error ? reject(error) : resolve())));
}

async function nextAnswer(socket) {
  const [bytes] = await once(socket.resume(), 'data');
  return bytes.toString();
}

describe.each(['close', 'keep-alive'])(
  'with Connection: %s, a client that reads only after sending it all',
  (connection) => {
    test.each([
      ['a long body', '/influxdb/v1/write?db=mill', {}, 413],
      ['missing credentials', '/influxdb/v1/write?db=mill', { authorization: '' }, 401],
      ['a wrong route', '/nowhere', {}, 404],
    ])('is told about %s', async (_cause, path, headers, status) => {
      const server = await serveScript(() => affected(0));
      const socket = beginRequest(server, path, { connection, ...headers });
      await send(socket, HALF_A_BODY);
      await sleep(600);
      await send(socket, HALF_A_BODY);
      expect(await nextAnswer(socket)).toContain(`HTTP/1.1 ${status}`);
    });
  },
);

test('a connection serves the next request after a refused body', async () => {
  const server = await serveScript(() => affected(0));
  const socket = beginRequest(server, '/rest/sql');
  expect(await nextAnswer(socket)).toContain('maxSQLLength');
  await send(socket, Buffer.concat([HALF_A_BODY, HALF_A_BODY]));
  socket.write('GET /-/ping HTTP/1.1\r\nhost: localhost\r\n\r\n');
  expect(await nextAnswer(socket)).toContain('HTTP/1.1 200');
});

test('a refused body is read for half a minute at most', async () => {
  const server = await serveScript(() => affected(0));
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const socket = beginRequest(server, '/rest/sql', { 'content-length': 2 ** 40 });
  expect(await nextAnswer(socket)).toContain('maxSQLLength');
  vi.advanceTimersByTime(29_000);
  await send(socket, HALF_A_BODY);
  vi.advanceTimersByTime(1000);
  await expect(send(socket, HALF_A_BODY)).rejects.toThrow(/EPIPE|ECONNRESET/);
});

test.each(['close', 'keep-alive'])('a stop does not wait for a refused body (%s)', async (connection) => {
  const server = await serveScript(() => affected(0));
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const socket = beginRequest(server, '/rest/sql', { connection });
  expect(await nextAnswer(socket)).toContain('maxSQLLength');
  await server.close();
  await expect(send(socket, HALF_A_BODY)).rejects.toThrow(/EPIPE|ECONNRESET/);
});
