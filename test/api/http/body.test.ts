import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { exchange, openRequest, readResponse } from '../../support/raw-http.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

const MIB = 1024 * 1024;
const GZIPPED = { headers: { 'content-encoding': 'gzip' } };
const TOO_LONG = { code: 0x0219, desc: expect.stringMatching(/1048576 bytes .*maxSQLLength/) };

const countLetters = (sql) => affected(sql.length);
const answerOf = async (server, body, options) => (await server.post('/rest/sql', body, options)).json();

test('a statement may be 1 MB, and not a byte more', async () => {
  const server = await serveScript(countLetters);
  expect(await server.value('x'.repeat(MIB))).toBe(MIB);
  expect(await server.error('x'.repeat(MIB + 1))).toEqual(TOO_LONG);
  expect(await server.error('x'.repeat(20 * MIB))).toEqual(TOO_LONG);
});

test('the limit holds after gunzip', async () => {
  const server = await serveScript(countLetters);
  const ofLength = (length) => answerOf(server, gzipSync(Buffer.alloc(length, 'x'), { level: 1 }), GZIPPED);
  expect((await ofLength(MIB)).data).toEqual([[MIB]]);
  expect(await ofLength(MIB + 1)).toEqual(TOO_LONG);

  const gigabyte = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(MIB, 'x'))));
  expect(await answerOf(server, gigabyte, GZIPPED)).toEqual(TOO_LONG);
});

test('a body that gzip makes larger is judged by its own length', async () => {
  const server = await serveScript(() => affected(1), { maxSQLLength: 2000 });
  expect((await answerOf(server, gzipSync(randomBytes(2000)), GZIPPED)).code).toBe(0);
});

test('a chunked body is joined, even in the middle of a character', async () => {
  const run = vi.fn(() => affected(0));
  const server = await serveScript(run);
  const { request, response } = openRequest(`${server.url}/rest/sql`);
  for (const byte of Buffer.from("SELECT '时'")) request.write(Buffer.of(byte));
  request.end();
  await readResponse(await response);
  expect(run.mock.calls[0][0]).toBe("SELECT '时'");
});

test('a chunked body is refused as soon as it is too long', async () => {
  const server = await serveScript(countLetters);
  const { request, response } = openRequest(`${server.url}/rest/sql`);
  request.write('x'.repeat(MIB + 1));
  expect(JSON.parse((await readResponse(await response)).text)).toEqual(TOO_LONG);
});

test('half a statement is never run', async () => {
  const run = vi.fn(() => affected(0));
  const server = await serveScript(run, { httpDebugFlag: 135 });
  const { request, response } = openRequest(`${server.url}/rest/sql`, { headers: { 'content-length': 100 } });
  request.write('DELETE FROM t', () => request.destroy());
  await expect(response).rejects.toThrow();
  await vi.waitUntil(() => server.log.entries.length > 0, 10_000);
  await server.close();
  expect(run).not.toHaveBeenCalled();
  expect(server.log.entries.map(({ level }) => level)).toEqual(['debug']);
});

test.each([
  ['plain text called gzip', 'SELECT 1', 'gzip', 400, /not the gzip/],
  ['gzip cut short', gzipSync('SELECT 1').subarray(0, -6), 'gzip', 400, /not the gzip/],
  ['another encoding', 'SELECT 1', 'br', 415, /br is not supported/],
])('%s is refused', async (_name, body, encoding, status, desc) => {
  const server = await serveScript(countLetters);
  const answer = await exchange(`${server.url}/rest/sql`, body, { headers: { 'content-encoding': encoding } });
  expect([answer.status, JSON.parse(answer.text).desc]).toEqual([status, expect.stringMatching(desc)]);
});
