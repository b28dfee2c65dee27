import fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { folderForTest } from '../../support/folder.js';
import { run } from './model.js';
import { dump } from './reading.js';
import { crashImage, createModelDatabase, filesOf, JOURNALS, open, overwrite, ROW_FILES, writeSome } from './stores.js';

afterEach(() => vi.restoreAllMocks());

const HARMS = [
  ['has its start changed', (path) => overwrite(path, 0, Buffer.alloc(64))],
  ['is cut short', (path) => fs.truncateSync(path, fs.statSync(path).size - 9)],
  ['is empty', (path) => fs.truncateSync(path, 0)],
  ['is missing', (path) => fs.rmSync(path)],
];

test('a torn tail is set aside and logged, and the journal goes on from before it', async () => {
  const store = await open();
  const model = await createModelDatabase(store, 1);
  await writeSome(store, model, 10);
  const copy = crashImage(store.dataDir);
  fs.appendFileSync(filesOf(copy, JOURNALS)[0], 'TGJ\x01 half a record');

  const recovered = await open(copy);
  expect(recovered.warnings()).toMatchObject([{ message: 'Set aside the torn end of a journal', bytes: 18 }]);
  expect(fs.readFileSync(filesOf(copy, /torn/)[0], 'latin1')).toBe('TGJ\x01 half a record');
  await writeSome(recovered, model, 10);
  expect(dump(await open(crashImage(copy)))).toEqual(model.dump());
});

test.each([
  ['a synced record of its journal is changed', JOURNALS, (path) => overwrite(path, 40, Buffer.from('!!'))],
  ...HARMS.map(([what, harm]) => [`its manifest ${what}`, /^manifest-/, harm]),
  ...HARMS.map(([what, harm]) => [`its catalog ${what}`, /^catalog-/, harm]),
  ['a file of its rows is missing', ROW_FILES, (path) => fs.rmSync(path)],
])('a database is named as damaged and left as it is, and others serve, when %s', async (_, pattern, harm) => {
  const store = await open();
  const harmed = await createModelDatabase(store, 1, { name: 'harmed', walLevel: 2, walFsyncPeriodMs: 0 });
  const sound = await createModelDatabase(store, 2);
  await writeSome(store, harmed, 5);
  await store.flush('harmed');
  await writeSome(store, harmed, 5);
  await writeSome(store, sound, 5);
  const copy = crashImage(store.dataDir);
  harm(filesOf(copy, pattern, 'harmed')[0]);
  const contents = () => filesOf(copy, /./, 'harmed').map((path) => fs.readFileSync(path, 'latin1'));
  const before = contents();

  const recovered = await open(copy);
  expect(recovered.errors()).toMatchObject([{ database: 'harmed' }]);
  expect(() => recovered.catalog.database('harmed')).toThrow(/^Database harmed is damaged/);
  await writeSome(recovered, sound, 5);
  expect(dump(recovered)).toEqual(sound.dump());
  await recovered.close();
  expect(contents().join() === before.join()).toBe(true);
});

test.each(HARMS.slice(0, -1))('a read fails, naming its table, when a file of rows %s', async (_, harm) => {
  const store = await open();
  await writeSome(store, await createModelDatabase(store, 1), 5);
  await store.close();
  harm(filesOf(store.dataDir, ROW_FILES)[0]);

  const reopened = await open(store.dataDir);
  expect(() => dump(reopened)).toThrow(/^Table table\d of database plant is damaged: rows-/);
});

test('neither of two folders of one database is chosen in silence', async () => {
  const store = await open();
  await writeSome(store, await createModelDatabase(store, 1), 5);
  const copy = crashImage(store.dataDir);
  fs.cpSync(join(filesOf(copy, JOURNALS)[0], '..'), join(copy, 'databases/plant.1'), { recursive: true });

  const recovered = await open(copy);
  expect(() => recovered.catalog.database('plant')).toThrow(/hold it; move one away/);
});

test('a merge that fails at its last step does not replace the files later', async () => {
  const store = await open();
  const model = await createModelDatabase(store, 1);
  for (let flushes = 0; flushes < 3; flushes++) {
    await writeSome(store, model, 5);
    await store.flush('plant');
  }
  const manifests = () => filesOf(store.dataDir, /^manifest-[\da-f-]+$/);
  const realOpen = fs.promises.open;
  const opening = vi.spyOn(fs.promises, 'open').mockImplementation((path, ...rest) => {
    if (manifests().length === 1) return realOpen(path, ...rest);
    opening.mockRestore();
    return Promise.reject(new Error('EMFILE: injected'));
  });
  await expect(store.compact('plant')).rejects.toThrow('injected');
  expect(manifests()).toHaveLength(1);
  await writeSome(store, model, 5);
  await store.close();
  expect(dump(await open(store.dataDir))).toEqual(model.dump());
});

test('a crash in the middle of a drop leaves no part of the database', async () => {
  const store = await open();
  await writeSome(store, await createModelDatabase(store, 1), 5);
  const copy = crashImage(store.dataDir);
  fs.writeFileSync(join(filesOf(copy, JOURNALS)[0], '../dropped'), '');

  expect((await open(copy)).catalog.database('plant')).toBeUndefined();
  expect(fs.readdirSync(join(copy, 'databases'))).toEqual([]);
});

test('a nearly full disk refuses rows, but serves reads and deletes, until there is space', async () => {
  const store = await open();
  const model = await createModelDatabase(store, 1);
  await writeSome(store, model, 10);
  vi.spyOn(fs, 'statfsSync').mockReturnValue({ bavail: 5000, bsize: 4096 });
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 2000);

  const [table] = model.tables.values();
  await run(store, model.deletion(table));
  const before = model.dump();
  const write = model.statement(model.write(table));
  await expect(run(store, write)).rejects.toMatchObject({ code: ErrorCode.diskFull, message: /free some space/ });
  expect(dump(store)).toEqual(before);

  vi.restoreAllMocks();
  await run(store, write);
  expect(dump(store)).toEqual(model.dump());
});

test('a folder of a newer format is refused untouched', async () => {
  const dataDir = folderForTest();
  fs.writeFileSync(join(dataDir, 'format.json'), '{"version": 3}');
  await expect(open(dataDir)).rejects.toThrow(/holds data of format 3, and this Tidegate reads formats up to 2/);
  expect(fs.readdirSync(dataDir)).toEqual(['format.json']);
});

test('a folder is refused while it is open, and a lock file that a crash cut short is no obstacle', async () => {
  const store = await open();
  await expect(open(store.dataDir)).rejects.toThrow(/is in use by another Tidegate/);
  await store.close();
  fs.truncateSync(join(store.dataDir, 'tidegate.lock'), 100);
  await expect(open(store.dataDir)).resolves.toBeDefined();
});
