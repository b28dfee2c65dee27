import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { folderForTest } from '../support/folder.js';
import { listeningUrl, spawnTidegate, startProcess } from '../support/process.js';
import { openRequest, readResponse } from '../support/raw-http.js';

test('serves as a taos.cfg says, with one notice of the keys that do not apply', async () => {
  const file = join(folderForTest(), 'taos.cfg');
  writeFileSync(file, 'firstEp localhost:6030\nnumOfCommitThreads 4\nhttpPort 0\ntimezone UTC-8\n');
  const run = spawnTidegate(['serve', '-c', file], { env: { TAOS_ROOT_PASSWORD: 'From-env-1' } });
  const client = new Client(await listeningUrl(run), { password: 'From-env-1' });
  expect(await client.value("SELECT CAST('1970-01-02 08:00:00' AS TIMESTAMP)")).toBe('1970-01-02T00:00:00.000Z');
  expect((await client.with({ password: 'taosdata' }).error('SELECT 1')).code).toBe(855);
  expect(run.output.split('\n').filter((line) => line.includes('firstEp'))).toHaveLength(1);
  expect(run.output).not.toContain('From-env-1');
});

test('will not listen beyond loopback while root has the default password', async () => {
  const run = spawnTidegate(['serve', '--http-host=0.0.0.0', '--http-port=0']);
  expect(await run.exited).toBe(1);
  expect(run.output).toContain('TAOS_ROOT_PASSWORD');
  expect(run.output).not.toContain('    at ');
});

test('SIGTERM lets a running write finish, and the next start has its row', async () => {
  const server = await startProcess();
  const db = await server.createDatabase('power');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
  const { request, response } = openRequest(`${server.url}/rest/sql/power`, { headers: { expect: '100-continue' } });
  await new Promise((resolve) => request.on('continue', resolve).flushHeaders());

  const exited = server.kill('SIGTERM');
  await vi.waitFor(() => expect(server.process.output).toContain('Finishing running requests'), 30_000);
  request.end('INSERT INTO t VALUES (now, 7)');
  expect(JSON.parse((await readResponse(await response)).text).data).toEqual([[1]]);
  expect(await exited).toBe(0);

  const restarted = await startProcess({ dataDir: server.dataDir });
  expect(await restarted.rows('SELECT v FROM power.t')).toEqual([[7]]);
});

test('a Node.js that lacks what the server needs is told so', async () => {
  const preload = join(folderForTest(), 'older.cjs');
  writeFileSync(preload, "delete require('node:zlib').crc32;");
  const run = spawnTidegate(['serve', '--http-port=0'], { env: { NODE_OPTIONS: `--require ${preload}` } });
  expect(await run.exited).toBe(1);
  expect(run.output).toMatch(/^tidegate: Node.js .* is too old/);
});
