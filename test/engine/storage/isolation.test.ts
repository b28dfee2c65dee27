import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { folderForTest } from '../../support/folder.js';
import { startServer } from '../../support/server.js';
import { systemError } from './simulation/disk.js';
import { filesOf, JOURNALS, overwrite, ROW_FILES } from './stores.js';

afterEach(() => vi.restoreAllMocks());

const EPOCH = 1_700_000_000_000;
const SOON = { timeout: 30_000, interval: 100 };

const rowsFrom = (first, count) =>
  Array.from({ length: count }, (_, row) => `(${EPOCH + first + row}, ${(first + row) ** 2 % 9973})`).join('');

async function serverWith(names, settings) {
  const server = await startServer(settings);
  vi.spyOn(console, 'error').mockImplementation(() => {});
  for (const name of names) {
    await server.run(`CREATE DATABASE ${name} KEEP 36500`, `CREATE TABLE ${name}.t (ts TIMESTAMP, v INT)`);
  }
  return server;
}

async function faultsOf(server) {
  const response = await server.post('/metrics', undefined, { method: 'GET' });
  return (await response.text()).split('\n').filter((line) => line.startsWith('tidegate_storage_faults{'));
}

const errorsOf = ({ log }) => log.entries.filter(({ level }) => level === 'error');

test('a bad block fails only the reads of its table, is named everywhere, and stops no other merge', async () => {
  const server = await serverWith(['plant', 'lab']);
  await server.run('CREATE TABLE plant.sound (ts TIMESTAMP, v INT)');
  await server.run(`INSERT INTO plant.t VALUES ${rowsFrom(0, 200)} plant.sound VALUES ${rowsFrom(0, 200)}`);
  await server.stop();
  const [file] = filesOf(server.dataDir, ROW_FILES);
  overwrite(file, 50, Buffer.from('!!!!'));
  await server.start();

  expect((await server.error('SELECT * FROM plant.t')).desc).toMatch(/: Table t of database plant is damaged: rows-/);
  expect(errorsOf(server)).toMatchObject([{ database: 'plant', table: 't', file: basename(file) }]);
  expect(await faultsOf(server)).toEqual(['tidegate_storage_faults{kind="block",database="plant",table="t"} 1']);
  for (const first of [200, 400, 600, 800]) {
    const clauses = ['plant.t', 'plant.sound', 'lab.t'].map((table) => `${table} VALUES ${rowsFrom(first, 200)}`);
    await server.run(`INSERT INTO ${clauses.join(' ')}`, 'FLUSH DATABASE plant', 'FLUSH DATABASE lab');
  }
  await expect.poll(() => filesOf(server.dataDir, ROW_FILES, 'lab').length, SOON).toBeLessThan(3);
  await expect.poll(() => filesOf(server.dataDir, ROW_FILES).length, SOON).toBeLessThan(4);
  expect(await server.rows('SELECT * FROM plant.sound')).toHaveLength(1000);
  expect(await server.rows(`SELECT * FROM plant.t WHERE ts >= ${EPOCH + 200}`)).toHaveLength(800);

  await server.run('DROP TABLE plant.t', 'COMPACT DATABASE plant');
  expect(await faultsOf(server)).toEqual([]);
  expect(await server.rows('SELECT * FROM plant.sound')).toHaveLength(1000);
});

test('a flush that cannot finish affects only its database, is named everywhere, and is tried again', async () => {
  const server = await serverWith(['plant', 'lab']);
  const { open } = fs.promises;
  const opening = vi.spyOn(fs.promises, 'open').mockImplementation((path, ...rest) => {
    return /plant\.\d+.rows-/.test(path) ? Promise.reject(systemError('EIO')) : open(path, ...rest);
  });
  const insert = (first) => `INSERT INTO plant.t VALUES ${rowsFrom(first, 10)} lab.t VALUES ${rowsFrom(first, 10)}`;
  await server.run(insert(0));

  expect((await server.error('FLUSH DATABASE plant')).desc).toMatch(/database plant.*EIO/);
  expect(await faultsOf(server)).toEqual(['tidegate_storage_faults{kind="flush",database="plant",table=""} 1']);
  const isNamed = ({ database, message }) => database === 'plant' && message === 'Could not flush database plant';
  await expect.poll(() => errorsOf(server).some(isNamed), SOON).toBe(true);
  await server.run(insert(10), 'FLUSH DATABASE lab');
  for (const name of ['plant', 'lab']) expect(await server.value(`SELECT count(*) FROM ${name}.t`)).toBe(20);

  opening.mockRestore();
  await expect.poll(() => faultsOf(server), SOON).toEqual([]);
  await server.restart();
  expect(await server.value('SELECT count(*) FROM plant.t')).toBe(20);
});

test('a DELETE of negative values beside an INSERT that rewrites the row to 5 leaves the 5', async () => {
  const server = await serverWith(['plant']);
  for (let round = 0; round < 30; round++) {
    await server.run(`INSERT INTO plant.t VALUES (${EPOCH + round}, -1)`);
    const statements = ['DELETE FROM plant.t WHERE v < 0', `INSERT INTO plant.t VALUES (${EPOCH + round}, 5)`];
    await Promise.all((round % 5 ? statements : statements.reverse()).map((sql) => server.run(sql)));
  }
  expect((await server.rows('SELECT v FROM plant.t')).flat()).toEqual(Array(30).fill(5));
});

test("a user's own files in the data folder survive a start", async () => {
  const dataDir = folderForTest();
  const own = ['lock', 'spill/notes', 'spill/duckdb_temp_storage-0.tmp', 'notes.txt'];
  fs.mkdirSync(join(dataDir, 'spill'));
  for (const path of own) fs.writeFileSync(join(dataDir, path), path);
  const server = await serverWith(['plant'], { dataDir });
  const inDatabase = join(dirname(filesOf(dataDir, JOURNALS)[0]), 'rows-to-check.txt');
  fs.writeFileSync(inDatabase, 'mine');
  await server.restart();
  await server.run('COMPACT DATABASE plant');
  await server.stop();

  expect(own.map((path) => fs.readFileSync(join(dataDir, path), 'utf8'))).toEqual(own);
  expect(fs.readFileSync(inDatabase, 'utf8')).toBe('mine');
});

test("a database's folder may be a link, and a drop removes only the store's files from where it leads", async () => {
  const server = await serverWith(['plant']);
  await server.run(`INSERT INTO plant.t VALUES ${rowsFrom(0, 10)}`);
  await server.stop();
  const [folder, elsewhere] = [dirname(filesOf(server.dataDir, ROW_FILES)[0]), join(folderForTest(), 'disk')];
  fs.renameSync(folder, `${elsewhere}.away`);
  fs.symlinkSync(elsewhere, folder, 'junction');
  await server.start();
  expect((await server.error('SELECT * FROM plant.t')).desc).toMatch(/: Database plant is damaged/);
  expect(await faultsOf(server)).toEqual(['tidegate_storage_faults{kind="open",database="plant",table=""} 1']);

  fs.renameSync(`${elsewhere}.away`, elsewhere);
  for (const name of ['journal-2024.txt', 'notes']) fs.writeFileSync(join(elsewhere, name), 'mine');
  await server.restart();
  await server.run(`INSERT INTO plant.t VALUES ${rowsFrom(10, 10)}`, 'COMPACT DATABASE plant');
  await server.restart();
  expect(await server.value('SELECT count(*) FROM plant.t')).toBe(20);
  await server.run('DROP DATABASE plant');
  expect(fs.readdirSync(elsewhere).sort()).toEqual(['journal-2024.txt', 'notes']);
  expect(fs.readdirSync(dirname(folder))).toEqual([]);
});
