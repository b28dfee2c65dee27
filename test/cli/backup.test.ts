import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { requestHold } from '../../src/engine/storage/backup/control.js';
import { backUp, restore } from '../../src/engine/storage/backup/index.js';
import { folderForTest } from '../support/folder.js';
import { recordingLog } from '../support/log.js';
import { spawnTidegate } from '../support/process.js';
import { startServer } from '../support/server.js';

const SLOW = { timeout: 60_000 };

async function tidegate(...args) {
  const run = spawnTidegate(args);
  return { status: await run.exited, output: run.output };
}

async function serverWithRows(settings) {
  const server = await startServer(settings);
  await server.run('CREATE DATABASE a', 'CREATE TABLE a.t (ts TIMESTAMP, n INT)', 'INSERT INTO a.t VALUES (now, 1)');
  return server;
}

test('a backup of a busy server is one instant of all its databases, with its users', SLOW, async () => {
  const server = await startServer();
  await server.run("CREATE USER ada PASS 'Correct-horse1'");
  for (const name of ['a', 'b']) {
    await server.run(`CREATE DATABASE ${name} KEEP 36500`, `CREATE TABLE ${name}.t (ts TIMESTAMP, n INT)`);
  }
  let written = 0;
  const write = async () => {
    const row = `(${1_700_000_000_000 + written}, ${written})`;
    await server.run(`INSERT INTO a.t VALUES ${row} b.t VALUES ${row}`);
    if (++written % 10 === 0) await server.run(written % 20 ? 'FLUSH DATABASE a' : 'COMPACT DATABASE a');
  };
  while (written < 25) await write();

  const [backup, dataDir] = [folderForTest(), folderForTest()];
  let taken;
  void tidegate('backup', backup, '--data-dir', server.dataDir).then((result) => {
    taken = result;
  });
  while (taken === undefined) await write();
  expect(taken).toMatchObject({ status: 0, output: expect.stringMatching(/^Backed up/) });
  expect(await tidegate('restore', backup, '--data-dir', dataDir)).toMatchObject({ status: 0 });

  const restored = await startServer({ dataDir });
  const [[count, last]] = await restored.rows('SELECT count(*), max(n) FROM a.t');
  expect(count).toBeGreaterThanOrEqual(25);
  expect(last).toBe(count - 1);
  expect(await restored.rows('SELECT count(*), max(n) FROM b.t')).toEqual([[count, last]]);
  expect(await restored.with({ user: 'ada', password: 'Correct-horse1' }).value('SELECT current_user()')).toMatch(
    'ada',
  );
  await restored.stop();
});

test('flushes, deletes and compactions leave held files fit to be copied', SLOW, async () => {
  const server = await serverWithRows();
  await server.run('FLUSH DATABASE a', 'INSERT INTO a.t VALUES (now + 1s, 2)');
  const hold = await requestHold(server.dataDir);
  await server.run('INSERT INTO a.t VALUES (now + 2s, 3)', 'DELETE FROM a.t', 'COMPACT DATABASE a');

  const dataDir = folderForTest();
  for (const { path, size } of hold.files) {
    fs.cpSync(join(server.dataDir, path), join(dataDir, path));
    if (size !== undefined) fs.truncateSync(join(dataDir, path), size);
  }
  await hold.confirm();
  const copy = await startServer({ dataDir });
  expect(await copy.rows('SELECT n FROM a.t')).toEqual([[1], [2]]);
  await copy.stop();
});

test('a backup fails if the server stops before it ends', async () => {
  const server = await serverWithRows();
  const hold = await requestHold(server.dataDir);
  await server.stop();
  await expect(hold.confirm()).rejects.toThrow('The server stopped during the backup');
});

test('a stopped server is backed up too; nothing is overwritten, and damage is refused', SLOW, async () => {
  const server = await serverWithRows({ dataDir: join(folderForTest(), 'long-name-'.repeat(12)) });
  await server.stop();
  const [backup, dataDir] = [folderForTest(), folderForTest()];
  const { files } = await backUp(server.dataDir, backup, recordingLog());

  await expect(backUp(server.dataDir, backup, recordingLog())).rejects.toThrow('is not empty');
  await expect(backUp(dataDir, folderForTest(), recordingLog())).rejects.toThrow('holds no data');
  await expect(restore(backup, server.dataDir)).rejects.toThrow('is not empty');
  await expect(restore(server.dataDir, dataDir)).rejects.toThrow('is not a complete backup');
  fs.appendFileSync(join(backup, files[0].path), '!');
  await expect(restore(backup, dataDir)).rejects.toThrow(`${files[0].path} is missing or has changed`);
  expect(fs.readdirSync(dataDir)).toEqual([]);
});

test('a second server on one dataDir is refused', SLOW, async () => {
  const server = await startServer();
  const { status, output } = await tidegate('serve', '--data-dir', server.dataDir, '--http-port', '0');
  expect(status).toBe(1);
  expect(output).toContain(`is in use by another Tidegate (process ${process.pid})`);
});
