import fs from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp } from '../../src/engine/storage/backup/back-up.js';
import { checkFolder } from '../../src/engine/storage/check/index.js';
import { copyOfFormat } from '../engine/storage/old-folders.js';
import { databaseFolder, fileIn, flipByte, hashesOf } from '../support/files.js';
import { folderForTest } from '../support/folder.js';
import { recordingLog } from '../support/log.js';
import { spawnTidegate } from '../support/process.js';
import { startServer } from '../support/server.js';

async function check(...args) {
  const run = spawnTidegate(['check', ...args]);
  return { status: await run.exited, output: run.output };
}

/** Its database has a file of each kind. */
async function runningServer() {
  const server = await startServer();
  await server.run(
    'CREATE DATABASE a',
    'CREATE TABLE a.t (ts TIMESTAMP, n INT, note VARCHAR(9))',
    "INSERT INTO a.t VALUES (now, 1, 'one') (now + 1s, 5, NULL) (now + 5s, 2, 'two')",
    'FLUSH DATABASE a',
    "INSERT INTO a.t VALUES (now + 9s, 3, 'three')",
  );
  return server;
}

async function killedFolder() {
  const [server, dataDir] = [await runningServer(), folderForTest()];
  fs.cpSync(server.dataDir, dataDir, { recursive: true, filter: (path) => !/\.(lock|sock)$/.test(path) });
  return dataDir;
}

test('a sound folder passes and is not changed, and a damaged one fails by database, table and file', async () => {
  const dataDir = await killedFolder();
  const before = hashesOf(dataDir);
  expect(await check('--data-dir', dataDir)).toEqual({
    status: 0,
    output: `Checked 6 files of ${dataDir}: no faults\n`,
  });
  expect(hashesOf(dataDir)).toEqual(before);

  const rows = fileIn(dataDir, 'a', 'rows-');
  flipByte(rows, 6);
  const { status, output } = await check(dataDir);
  expect(status).toBe(1);
  expect(output).toContain(`Database a, table t: ${basename(rows)} cannot be read at byte`);
});

test.each(['rows-', 'catalog-', 'manifest-', 'journal-'])('any changed byte of a %s file is found', async (prefix) => {
  const dataDir = await killedFolder();
  const path = fileIn(dataDir, 'a', prefix);
  const step = prefix === 'rows-' ? 1 : 7;
  for (let offset = 0; offset < fs.statSync(path).size; offset += step) {
    flipByte(path, offset);
    const [fault] = (await checkFolder(dataDir)).faults;
    expect(fault, `byte ${offset}`).toMatchObject({ database: 'a', problem: expect.stringContaining(basename(path)) });
    flipByte(path, offset);
  }
});

test.each(['rows-', 'catalog-', 'manifest-'])('a missing %s file is found', async (prefix) => {
  const dataDir = await killedFolder();
  fs.rmSync(fileIn(dataDir, 'a', prefix));
  expect((await checkFolder(dataDir)).faults).toMatchObject([{ database: 'a' }]);
});

test('a server that writes, flushes and merges meanwhile gives no fault', async () => {
  const server = await runningServer();
  let isDone = false;
  const checks = (async () => {
    const faults = [];
    while (!isDone) faults.push(...(await checkFolder(server.dataDir)).faults);
    return faults;
  })();
  for (let round = 0; round < 20; round++) {
    await server.run(`INSERT INTO a.t (ts, n) VALUES (now + ${round}m, 1)`, `CREATE DATABASE d${round}`);
    await server.run(round % 3 ? 'FLUSH DATABASE a' : 'COMPACT DATABASE a', `DROP DATABASE d${round}`);
  }
  isDone = true;
  expect(await checks).toEqual([]);
});

test('a backup is checked against its index too', async () => {
  const [server, backup] = [await runningServer(), folderForTest()];
  await backUp(server.dataDir, backup, recordingLog());
  expect(await checkFolder(backup)).toEqual({ fileCount: 6, faults: [] });
  fs.appendFileSync(join(backup, 'users.json'), ' ');
  fs.rmSync(fileIn(backup, 'a', 'journal-'));
  expect((await checkFolder(backup)).faults).toEqual([
    { database: 'a', problem: expect.stringMatching(/journal-\d+ is missing/) },
    { problem: 'users.json has changed since it was copied' },
  ]);
});

test('a folder of format 1 is checked, and not upgraded', async () => {
  const dataDir = copyOfFormat(1);
  const before = hashesOf(dataDir);
  expect(await checkFolder(dataDir)).toEqual({ fileCount: 5, faults: [] });
  expect(hashesOf(dataDir)).toEqual(before);
  fs.truncateSync(join(databaseFolder(dataDir, 'plant'), 'data-1.duckdb'), 30_000);
  const problem = expect.stringContaining('data-1.duckdb cannot be read');
  expect((await checkFolder(dataDir)).faults).toEqual([{ database: 'plant', problem }]);
});

test('a folder that holds neither data nor a backup is refused', async () => {
  await expect(checkFolder(folderForTest())).rejects.toThrow('is neither a data folder');
});
