import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { SqlError } from '../../../src/core/errors.js';
import { INT, varchar } from '../../../src/core/types.js';
import { exchange, openRequest } from '../../support/raw-http.js';
import { resultOf, serveScript } from '../../support/scripted-backend.js';

const COLUMNS = { n: INT, filler: varchar(1000) };
const ROWS_PER_PAGE = 100;
const GZIP = { headers: { 'accept-encoding': 'gzip' } };

/** Pages of 100 KB each, with numbered rows. `progress` says how far they were read. */
function* pages(count, progress = {}, failure = undefined) {
  try {
    for (progress.pages = 0; progress.pages < count; progress.pages++) {
      const first = progress.pages * ROWS_PER_PAGE;
      yield Array.from({ length: ROWS_PER_PAGE }, (_, row) => [first + row, 'x'.repeat(1000)]);
    }
    if (failure) throw failure;
  } finally {
    progress.isFreed = true;
  }
}

test('a small answer has a Content-Length', async () => {
  const server = await serveScript(() => resultOf(COLUMNS, pages(1)));
  const { headers, bytes } = await exchange(`${server.url}/rest/sql`, 'SELECT');
  expect(headers).toMatchObject({ 'content-type': 'application/json; charset=utf-8' });
  expect(Number(headers['content-length'])).toBe(bytes.length);
});

test('a large answer is streamed, with every row in order', async () => {
  const server = await serveScript(() => resultOf(COLUMNS, pages(30)));
  const { headers, text, isComplete } = await exchange(`${server.url}/rest/sql`, 'SELECT');
  expect({ isComplete, ...headers }).toMatchObject({ isComplete: true, 'transfer-encoding': 'chunked' });
  const { data, rows } = JSON.parse(text);
  expect(rows).toBe(3000);
  expect(data.map(([n]) => n)).toEqual([...Array(3000).keys()]);
});

test('empty batches leave no trace', async () => {
  const server = await serveScript(() => resultOf({ n: INT }, [[], [[1]], [], [[2]], []]));
  expect(await server.text('SELECT')).toContain('"data":[[1],[2]],"rows":2}');
});

test('a query runs no further than its reader, and is freed when the reader leaves', async () => {
  const progress = {};
  let signal;
  const server = await serveScript((_sql, session) => {
    signal = session.signal;
    return resultOf(COLUMNS, pages(2000, progress));
  });
  const { request, response } = openRequest(`${server.url}/rest/sql`);
  request.end('SELECT');
  await response;
  for (let seen = -1; seen !== progress.pages; await sleep(100)) seen = progress.pages;
  expect(progress.pages).toBeLessThan(1000);
  expect([signal.aborted, progress.isFreed]).toEqual([false, undefined]);

  request.destroy();
  await vi.waitUntil(() => progress.isFreed, 10_000);
  expect(signal.aborted).toBe(true);
  expect(progress.pages).toBeLessThan(1000);
});

test('a client that leaves before the first row aborts its session', async () => {
  let signal;
  const server = await serveScript((_sql, session) => {
    signal = session.signal;
    return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  });
  const { request, response } = openRequest(`${server.url}/rest/sql`);
  request.end('SELECT');
  await vi.waitUntil(() => signal, 10_000);
  request.destroy();
  await expect(response).rejects.toThrow();
  await vi.waitUntil(() => signal.aborted, 10_000);
  expect(server.log.entries).toEqual([]);
});

test('the row limit frees the query', async () => {
  const progress = {};
  const server = await serveScript(() => resultOf(COLUMNS, pages(1000, progress)), { restfulRowLimit: 150 });
  expect((await server.answer('SELECT')).rows).toBe(150);
  expect(progress).toEqual({ pages: 1, isFreed: true });
});

describe('a query that fails', () => {
  const failure = new SqlError('duplicateTimestamps', 'two rows at one time');
  const told = '{"code":10245,"desc":"Duplicate timestamps not allowed in function: two rows at one time"}';

  test('early gives only the error', async () => {
    const server = await serveScript(() => resultOf(COLUMNS, pages(1, {}, failure)));
    expect(await server.text('SELECT')).toBe(told);
  });

  test.each([0, 1])('late breaks the transfer and the JSON, and says why (httpEnableCompress %i)', async (compress) => {
    const server = await serveScript(() => resultOf(COLUMNS, pages(10, {}, failure)), { httpEnableCompress: compress });
    const { bytes, isComplete } = await exchange(`${server.url}/rest/sql`, 'SELECT', GZIP);
    const text = (compress ? gunzipSync(bytes) : bytes).toString();
    expect(isComplete).toBe(false);
    expect(() => JSON.parse(text)).toThrow();
    expect(text.trimEnd().split('\n').at(-1)).toBe(told);
    await expect(server.text('SELECT')).rejects.toThrow();
  });

  test('by a fault of ours tells the log, and not the client', async () => {
    const server = await serveScript(() => Promise.reject(new TypeError('inner detail')));
    const error = await server.with({ params: { req_id: '9007199254740993' } }).error('SELECT');
    expect(error).toEqual({ code: 0x0110, desc: expect.stringMatching(/: internal error.* req_id 9007199254740993$/) });
    expect(server.log.entries).toMatchObject([
      { level: 'error', req_id: '9007199254740993', err: { message: 'inner detail' } },
    ]);
  });
});

describe('httpEnableCompress', () => {
  test.each([1, 20])('gzips an answer of %i pages for a client that accepts it', async (count) => {
    const server = await serveScript(() => resultOf(COLUMNS, pages(count)), { httpEnableCompress: 1 });
    const { headers, bytes, isComplete } = await exchange(`${server.url}/rest/sql`, 'SELECT', GZIP);
    expect([headers['content-encoding'], isComplete]).toEqual(['gzip', true]);
    expect(JSON.parse(gunzipSync(bytes)).data).toHaveLength(count * ROWS_PER_PAGE);
  });

  test.each([
    [0, 'gzip'],
    [1, 'br'],
    [1, 'gzip;q=0, br'],
  ])('at %i leaves the answer plain for Accept-Encoding: %s', async (httpEnableCompress, accepted) => {
    const server = await serveScript(() => resultOf(COLUMNS, pages(1)), { httpEnableCompress });
    const { text } = await exchange(`${server.url}/rest/sql`, 'SELECT', { headers: { 'accept-encoding': accepted } });
    expect(JSON.parse(text).rows).toBe(ROWS_PER_PAGE);
  });
});
