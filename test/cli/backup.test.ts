import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp } from '../../src/engine/storage/backup/back-up.js';
import { requestHold } from '../../src/engine/storage/backup/control.js';
import { restore } from '../../src/engine/storage/backup/restore.js';
import { checkFolder } from '../../src/engine/storage/check/index.js';
import { copyOfFormat } from '../engine/storage/old-folders.js';
import { databaseFolder, fileIn, flipByte, hashesOf, statesDuring } from '../support/files.js';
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

const quietly = () => recordingLog({ printErrors: false });

async function restored(backup) {
  const dataDir = folderForTest();
  await restore(backup, dataDir);
  return startServer({ dataDir });
}

async function valuesIn(backup, table = 'a.t') {
  const server = await restored(backup);
  const values = (await server.rows(`SELECT n FROM ${table}`)).flat();
  await server.stop();
  return values;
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

  const copy = await startServer({ dataDir });
  const [[count, last]] = await copy.rows('SELECT count(*), max(n) FROM a.t');
  expect(count).toBeGreaterThanOrEqual(25);
  expect(last).toBe(count - 1);
  expect(await copy.rows('SELECT count(*), max(n) FROM b.t')).toEqual([[count, last]]);
  expect(await copy.with({ user: 'ada', password: 'Correct-horse1' }).value('SELECT current_user()')).toMatch('ada');
  await copy.stop();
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
  await expect(hold.confirm()).rejects.toThrow('The server stopped while its files were being read');
});

test('a stopped server is backed up too; nothing is overwritten, and damage is refused', SLOW, async () => {
  const server = await serverWithRows({ dataDir: join(folderForTest(), 'long-name-'.repeat(12)) });
  await server.stop();
  const [backup, dataDir] = [folderForTest(), folderForTest()];
  const { files } = await backUp(server.dataDir, backup, recordingLog());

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

test('a later backup copies only the new files, and keeps only those that it needs', async () => {
  const server = await serverWithRows();
  await server.run('FLUSH DATABASE a', 'CREATE DATABASE gone');
  const backup = folderForTest();
  await backUp(server.dataDir, backup, quietly());
  const firstRows = fileIn(backup, 'a', 'rows-');
  const { ino } = fs.statSync(firstRows);

  await server.run('DROP DATABASE gone', 'INSERT INTO a.t VALUES (now + 1s, 2)');
  const { copied } = await backUp(server.dataDir, backup, quietly());
  const names = copied.map(({ path }) => basename(path).replace(/-\d+$/, ''));
  expect(names.sort()).toEqual(['format.json', 'journal', 'users.json']);
  expect(fs.statSync(firstRows).ino).toBe(ino);
  expect(fs.readdirSync(join(backup, 'databases'))).toHaveLength(1);

  await server.run('COMPACT DATABASE a');
  const { files } = await backUp(server.dataDir, backup, quietly());
  expect(fs.existsSync(firstRows)).toBe(false);
  const listed = [...files.map(({ path }) => path), 'backup.json', 'tidegate.lock'];
  expect(Object.keys(hashesOf(backup)).sort()).toEqual(listed.sort());
  expect(await valuesIn(backup)).toEqual([1, 2]);
});

test('a backup that is killed at any step leaves the earlier one or itself, and can be run again', async () => {
  const server = await serverWithRows();
  await server.run('FLUSH DATABASE a', 'INSERT INTO a.t VALUES (now + 1s, 2)');
  const backup = folderForTest();
  const ofFirst = await statesDuring(backup, () => backUp(server.dataDir, backup, quietly()));
  await server.run(
    'COMPACT DATABASE a',
    'INSERT INTO a.t VALUES (now + 2s, 3)',
    "CREATE USER ada PASS 'Correct-horse1'",
  );
  const ofSecond = await statesDuring(backup, () => backUp(server.dataDir, backup, quietly()));

  const outcomes = new Set();
  for (const state of ofSecond) {
    expect((await checkFolder(state)).faults).toEqual([]);
    const copy = await restored(state);
    outcomes.add(
      `${await copy.value('SELECT count(*) FROM a.t')} rows, ${(await copy.rows('SHOW USERS')).length} users`,
    );
    await copy.stop();
  }
  expect([...outcomes]).toEqual(['2 rows, 1 users', '3 rows, 2 users']);
  for (const state of [...ofFirst, ...ofSecond]) {
    const { files } = await backUp(server.dataDir, state, quietly());
    expect(Object.keys(hashesOf(state))).toHaveLength(files.length + 2);
    expect((await checkFolder(state)).faults).toEqual([]);
  }
});

test.each(['manifest-', 'rows-'])('a database with a damaged %s file keeps its earlier copy', async (prefix) => {
  const server = await serverWithRows();
  await server.run('CREATE DATABASE b', 'CREATE TABLE b.t (ts TIMESTAMP, n INT)');
  const backup = folderForTest();
  const first = await backUp(server.dataDir, backup, quietly());
  await server.run('INSERT INTO a.t VALUES (now + 1s, 2) b.t VALUES (now, 7)');
  await server.stop();
  flipByte(fileIn(server.dataDir, 'a', prefix), 10);

  await backUp(server.dataDir, backup, quietly());
  const { status, output } = await tidegate('backup', backup, '--data-dir', server.dataDir);
  expect(status).toBe(1);
  expect(output).toContain(`database a was damaged, and the backup has it as of ${first.takenAt}`);
  expect([await valuesIn(backup), await valuesIn(backup, 'b.t')]).toEqual([[1], [7]]);

  const { damaged, flawed } = await backUp(server.dataDir, folderForTest(), quietly());
  expect({ damaged, flawed }).toEqual(
    prefix === 'rows-' ? { damaged: [], flawed: ['a'] } : { damaged: ['a'], flawed: [] },
  );
});

test('a database whose folder has lost all its files keeps its earlier copy', async () => {
  const [server, backup] = [await serverWithRows(), folderForTest()];
  await server.stop();
  await backUp(server.dataDir, backup, quietly());
  const folder = databaseFolder(server.dataDir, 'a');
  fs.rmSync(folder, { recursive: true });
  fs.mkdirSync(folder);
  expect((await backUp(server.dataDir, backup, quietly())).kept).toMatchObject([{ database: 'a' }]);
  expect(await valuesIn(backup)).toEqual([1]);
});

test('the empty folder of a creation that failed does not bring a dropped database back', async () => {
  const [server, backup] = [await serverWithRows(), folderForTest()];
  await backUp(server.dataDir, backup, quietly());
  await server.run('DROP DATABASE a');
  fs.mkdirSync(join(server.dataDir, 'databases', 'a.7'));
  const { kept, files } = await backUp(server.dataDir, backup, quietly());
  expect([kept, files.filter(({ path }) => path.startsWith('databases/a.'))]).toEqual([[], []]);
});

test('a folder with other files, or a backup of other data, is refused untouched', async () => {
  const [server, other] = [await serverWithRows(), await serverWithRows()];
  const [backup, own] = [folderForTest(), folderForTest()];
  await backUp(server.dataDir, backup, quietly());
  await other.stop();
  fs.writeFileSync(join(own, 'notes.txt'), 'mine');
  const before = [backup, own, other.dataDir].map(hashesOf);

  await expect(backUp(other.dataDir, backup, quietly())).rejects.toThrow('a backup of another data folder');
  await expect(backUp(server.dataDir, own, quietly())).rejects.toThrow('holds notes.txt, which is no part of a backup');
  await expect(backUp(server.dataDir, other.dataDir, quietly())).rejects.toThrow('no part of a backup');
  expect([backup, own, other.dataDir].map(hashesOf)).toEqual(before);

  const successor = await restored(backup);
  await expect(backUp(successor.dataDir, backup, quietly())).resolves.toMatchObject({ damaged: [] });
  await successor.stop();
});

test('two backups do not write to one folder at once', async () => {
  const server = await serverWithRows();
  const backup = folderForTest();
  const both = await Promise.allSettled([1, 2].map(() => backUp(server.dataDir, backup, quietly())));
  expect(both.flatMap(({ reason }) => reason?.message ?? [])).toEqual([expect.stringContaining('is in use')]);
  expect(await valuesIn(backup)).toEqual([1]);
});

test("one database's folder is put back from a restored backup", async () => {
  const server = await serverWithRows();
  await server.run('CREATE DATABASE b', 'CREATE TABLE b.t (ts TIMESTAMP, n INT)');
  const [backup, spare] = [folderForTest(), folderForTest()];
  await backUp(server.dataDir, backup, quietly());
  await server.run('INSERT INTO a.t VALUES (now + 1s, 2) b.t VALUES (now, 7)');
  await server.stop();

  await restore(backup, spare);
  const folder = databaseFolder(server.dataDir, 'a');
  fs.rmSync(folder, { recursive: true });
  fs.cpSync(join(spare, 'databases', basename(folder)), folder, { recursive: true });
  await server.start();
  expect([await server.rows('SELECT n FROM a.t'), await server.rows('SELECT n FROM b.t')]).toEqual([[[1]], [[7]]]);
});

test('a stopped folder of format 1 is backed up as it is, and its backup goes on after the upgrade', async () => {
  const [dataDir, backup] = [copyOfFormat(1), folderForTest()];
  const before = hashesOf(dataDir);
  await backUp(dataDir, backup, quietly());
  expect(hashesOf(dataDir)).toEqual(before);
  expect(hashesOf(backup)).toMatchObject(before);

  const server = await startServer({ dataDir });
  await server.run('INSERT INTO lab.p1 VALUES (1700000000000000002, 2)');
  await backUp(dataDir, backup, quietly());
  await server.stop();
  expect(Object.keys(hashesOf(backup)).join()).not.toContain('duckdb');
  expect(await valuesIn(backup, 'lab.p1')).toEqual([1, 2]);
});

test('a backup that format 1 wrote is restored, and converts at the start', async () => {
  const backup = copyOfFormat(1);
  const files = Object.keys(hashesOf(backup)).map((path) => {
    const bytes = fs.readFileSync(join(backup, path));
    return { path, size: bytes.length, sha256: createHash('sha256').update(bytes).digest('hex') };
  });
  fs.writeFileSync(join(backup, 'backup.json'), JSON.stringify({ takenAt: '2026-01-01', files, damaged: [] }));
  expect((await checkFolder(backup)).faults).toEqual([]);
  const server = await restored(backup);
  expect(await server.value('SELECT count(*) FROM plant.meters')).toBe(5);
  await server.stop();
});

test('a file that has the name of the socket is left alone', async () => {
  const dataDir = folderForTest();
  fs.writeFileSync(join(dataDir, 'control.sock'), 'mine');
  const server = await serverWithRows({ dataDir });
  await server.stop();
  await backUp(dataDir, folderForTest(), quietly());
  expect(fs.readFileSync(join(dataDir, 'control.sock'), 'utf8')).toBe('mine');
});

test("folders may have any of ? * [ ' # and % in their names", async () => {
  const parent = join(folderForTest(), "what?a=b*[c]'#%20");
  const server = await serverWithRows({ dataDir: join(parent, 'data?') });
  await server.restart();
  await backUp(server.dataDir, join(parent, 'backup?'), quietly());
  await server.stop();
  expect(await valuesIn(join(parent, 'backup?'))).toEqual([1]);
  expect(fs.readdirSync(dirname(parent))).toEqual([basename(parent)]);
});
