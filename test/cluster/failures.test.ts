import { writeFileSync } from 'node:fs';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { describe, expect, test, vi } from 'vitest';
import { folderForTest } from '../support/folder.js';
import { startServer } from '../support/server.js';
import { startLink, useFixture, useUpstream } from '../support/upstream.js';

const LONG_ROWS = 20_000;
const LONG_QUERY = 'SELECT * FROM long_table';
const WRITE = 'INSERT INTO t VALUES (1, 1)';
const PATIENTLY = { timeout: 30_000 };

const upstream = useUpstream();
const shared = useFixture(async () => {
  const direct = await upstream.freshDatabase();
  const rows = Array.from({ length: LONG_ROWS }, (_, n) => `(${n + 1},'row number ${n}')`);
  await direct.run(
    'CREATE TABLE t (ts TIMESTAMP, v INT)',
    'CREATE TABLE long_table (ts TIMESTAMP, v VARCHAR(20))',
    `INSERT INTO long_table VALUES ${rows.join('')}`,
  );
  return { database: direct.options.database };
});

/** A gateway before `count` links to the upstream, with root already let in. Health checks are rare unless asked for. */
async function startGateway(count, settings = {}) {
  const links = await Promise.all(Array.from({ length: count }, () => startLink(upstream)));
  const server = await startServer({
    upstream: links.map(({ url }) => url).join(),
    upstreamCheckMs: 600_000,
    ...settings,
  });
  const gateway = server.with({ database: shared.database });
  await gateway.run('SELECT 1');
  const sent = (statement) => links.map((link) => link.statements.filter((text) => text === statement).length);
  return { gateway, links, sent, server };
}

/** Makes the next request fail in that way, on whichever link it arrives. */
function failOnce(links, fault) {
  const faults = [fault];
  for (const link of links) link.fault = () => faults.pop();
}

test('requests are spread over the upstreams', async () => {
  const { gateway, sent } = await startGateway(3);
  for (let n = 0; n < 9; n++) await gateway.run('SELECT 2');
  expect(sent('SELECT 2')).toEqual([3, 3, 3]);
});

test('a change of schema is answered once every upstream has forgotten the old one', async () => {
  const { gateway, sent } = await startGateway(2);
  await gateway.run('CREATE STABLE s (ts TIMESTAMP, v INT) TAGS (t INT)', 'CREATE TABLE s1 USING s TAGS (1)');
  await gateway.run('ALTER TABLE s1 SET TAG t = 2');
  expect(sent('RESET QUERY CACHE')).toEqual([0, 0]);
  await gateway.run('ALTER STABLE s ADD COLUMN w INT');
  expect(sent('RESET QUERY CACHE')).toEqual([1, 1]);
});

describe('an upstream that is killed', () => {
  test('fails no read that is under way', async () => {
    const { gateway, links } = await startGateway(2);
    links[0].fault = () => 'hang';
    const reads = Array.from({ length: 20 }, () => gateway.value('SELECT 2'));
    await vi.waitFor(() => expect(links[0].statements).toContain('SELECT 2'), PATIENTLY);
    await links[0].kill();
    expect(await Promise.all(reads)).toEqual(Array(20).fill(2));
  });

  test('is left out, and taken back when it returns', async () => {
    const { gateway, links, sent, server } = await startGateway(2, { upstreamCheckMs: 200 });
    const logged = () => JSON.stringify(server.log.entries);
    await links[0].kill();
    await vi.waitFor(() => expect(logged()).toContain('An upstream is left out'), PATIENTLY);
    await links[0].start();
    await vi.waitFor(async () => {
      await gateway.run('SELECT 2');
      expect(sent('SELECT 2')[0]).toBeGreaterThan(0);
    }, PATIENTLY);
  });

  test('passes on a write that it cannot have received', async () => {
    const [dead, alive] = [await startLink(upstream), await startLink(upstream)];
    await dead.kill();
    // The login goes to the second of the list, and so the write to the first.
    const server = await startServer({ upstream: `${dead.url},${alive.url}`, upstreamCheckMs: 600_000 });
    expect(await server.with({ database: shared.database }).run(WRITE)).toBe(1);
    expect(JSON.stringify(server.log.entries)).toContain('ECONNREFUSED');
  });

  test('with no other, gives 0x000B, and 502 under httpCodeServerError', async () => {
    const { gateway, links } = await startGateway(2, { httpCodeServerError: 1 });
    await Promise.all(links.map((link) => link.kill()));
    const response = await gateway.post('/rest/sql', 'SELECT 1');
    expect(response.status).toBe(502);
    expect(await response.json()).toEqual({ code: 0xb, desc: expect.stringContaining('no upstream can be reached') });
  });
});

describe('an upstream that stalls', () => {
  test('hands its reads to another, and fails its writes as in doubt', async () => {
    const { gateway, links, sent } = await startGateway(2, { upstreamCheckMs: 400 });
    const stallAtOnce = (link) => () => {
      link.isStalled ||= links.every(({ isStalled }) => !isStalled);
    };
    for (const link of links) link.fault = stallAtOnce(link);
    const write = gateway.error(WRITE);
    await vi.waitFor(() => expect(sent(WRITE)).toContain(1), PATIENTLY);
    const reads = await Promise.all(Array.from({ length: 6 }, () => gateway.value('SELECT 2')));
    expect(reads).toEqual(Array(6).fill(2));
    expect(await write).toEqual({ code: 0xb, desc: expect.stringMatching(/stopped answering.*may have run/) });
    expect(sent(WRITE).sort()).toEqual([0, 1]);
  });

  test('is hung up on after maxQuerySeconds', async () => {
    const { gateway, links, sent } = await startGateway(2, { maxQuerySeconds: 1 });
    failOnce(links, 'hang');
    expect((await gateway.error('SELECT 2')).desc).toContain('maxQuerySeconds');
    await vi.waitFor(() => expect(links[0].abandoned + links[1].abandoned).toBe(1), PATIENTLY);
    expect(sent('SELECT 2').sort()).toEqual([0, 1]);
  });

  test('is hung up on when the client leaves', async () => {
    const { gateway, links, sent } = await startGateway(1);
    failOnce(links, 'hang');
    const client = new AbortController();
    const request = gateway.post('/rest/sql', 'SELECT 2', { signal: client.signal });
    await vi.waitFor(() => expect(sent('SELECT 2')).toEqual([1]), PATIENTLY);
    client.abort();
    await expect(request).rejects.toThrow();
    await vi.waitFor(() => expect(links[0].abandoned).toBe(1), PATIENTLY);
  });
});

describe.each([
  ['relayed', {}],
  ['decoded', { restfulRowLimit: 1_000_000 }],
])('a %s answer', (_, settings) => {
  test.each([
    ['a broken connection', { cutAfter: 500 }],
    ['an early end', { cutAfter: 500, cleanly: true }],
    ['an empty body', { status: 200, body: '' }],
    ["a proxy's error page", { status: 502, body: '<html>' }],
    ['an adapter short of memory', { status: 503, body: '' }],
    [
      'an adapter that has lost its cluster',
      { status: 200, body: '{"code":11,"desc":"Unable to establish connection"}' },
    ],
  ])('is asked for again after %s, if none of it was passed on', async (_, fault) => {
    const { gateway, links, sent } = await startGateway(2, settings);
    failOnce(links, fault);
    expect(await gateway.rows(LONG_QUERY)).toHaveLength(LONG_ROWS);
    expect(sent(LONG_QUERY)).toEqual([1, 1]);
  });

  test.each([{ cutAfter: -1000 }, { cutAfter: -1000, cleanly: true }, { cutAfter: -1, cleanly: true }])(
    'never looks complete to the client after %j',
    async (fault) => {
      const { gateway, links } = await startGateway(1, settings);
      failOnce(links, fault);
      await expect(gateway.rows(LONG_QUERY)).rejects.toThrow(/terminated|0xb /);
    },
  );

  test('to a write that is cut off is not asked for again', async () => {
    const { gateway, links, sent } = await startGateway(2, settings);
    failOnce(links, { cutAfter: 20 });
    expect(await gateway.error(WRITE)).toEqual({ code: 0xb, desc: expect.stringContaining('may have run') });
    expect(sent(WRITE).sort()).toEqual([0, 1]);
  });
});

test('a decoded answer with fewer rows than it counts is a failure', async () => {
  const { gateway, links } = await startGateway(1, { restfulRowLimit: 10 });
  failOnce(links, { status: 200, body: '{"code":0,"column_meta":[["v","INT",4]],"data":[[1]],"rows":2}' });
  expect((await gateway.error('SELECT v FROM t')).desc).toContain('it counts 2 rows');
});

test('an https upstream is trusted only with its certificate', async () => {
  const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'upstream' }], {
    keyType: 'ec',
    extensions,
  });
  const link = await startLink(upstream, createTlsServer({ cert, key }), 'https');
  const upstreamCaFile = join(folderForTest(), 'ca.pem');
  writeFileSync(upstreamCaFile, cert);

  const doubting = await startServer({ upstream: link.url });
  expect(await doubting.error('SELECT 1')).toEqual({ code: 0xb, desc: expect.stringContaining('certificate') });
  expect(link.statements).toEqual([]);
  expect(await (await startServer({ upstream: link.url, upstreamCaFile })).value('SELECT 1')).toBe(1);
});
