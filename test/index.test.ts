import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startServer } from '../src/index.js';
import { Client } from './support/client.js';
import { folderForTest } from './support/folder.js';

async function started(options?) {
  const server = await startServer(options);
  onTestFinished(() => server.stop());
  return Object.assign(new Client(server.url), server);
}

function watchTemporaryFolder() {
  const folder = folderForTest();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => readdirSync(folder);
}

test('each server has its own port and data, and leaves nothing behind', async () => {
  const leftovers = watchTemporaryFolder();
  const [one, other] = await Promise.all([started(), started({ timezone: undefined })]);
  expect(one.url).toBe(`http://127.0.0.1:${one.port}`);
  await one.run('CREATE DATABASE mine');
  expect((await other.rows('SHOW DATABASES')).flat()).not.toContain('mine');
  expect(leftovers()).toHaveLength(2);

  await Promise.all([one.stop(), other.stop()]);
  expect(leftovers()).toEqual([]);
});

test('data in a given folder is kept, and settings apply', async () => {
  const dataDir = folderForTest();
  const first = await started({ dataDir });
  await first.run('CREATE DATABASE kept');
  await first.stop();
  const second = await started({ dataDir, timezone: 'Asia/Tokyo' });
  expect((await second.rows('SHOW DATABASES')).flat()).toContain('kept');
  expect(await second.value('SELECT TIMEZONE()')).toContain('Asia/Tokyo');
});

test('a misspelt setting is refused', async () => {
  const leftovers = watchTemporaryFolder();
  await expect(startServer({ timezon: 'UTC' })).rejects.toThrow('did you mean `timezone`');
  expect(leftovers()).toEqual([]);
});
