import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BIGINT, DOUBLE, decimal, INT, varchar } from '../../../src/core/types.js';
import { SegmentWriter } from '../../../src/engine/storage/files/segment-writer.js';
import { openStore } from '../../../src/engine/storage/open.js';
import { databaseFolder, fileIn, flipByte, hashesOf, statesDuring } from '../../support/files.js';
import { folderForTest } from '../../support/folder.js';
import { recordingLog } from '../../support/log.js';
import { spawnTidegate } from '../../support/process.js';
import { startServer } from '../../support/server.js';
import { copyOfFormat, oldFolderWith, runInOldFile, storing, tableOf } from './old-folders.js';

const START = 1_700_000_000_000;
const DAMAGED = 0x104;

const oldFileIn = (dataDir, database = 'plant') => join(databaseFolder(dataDir, database), 'data-1.duckdb');
const hasOldFiles = (dataDir) => Object.keys(hashesOf(dataDir)).some((path) => path.includes('duckdb'));

/** Resolves to the errors that a start logs. */
async function openAndClose(dataDir) {
  const log = recordingLog({ printErrors: false });
  await (await openStore({ dataDir, log })).close();
  return log.entries.filter(({ level }) => level === 'error').map(({ message }) => message);
}

async function answersOf(dataDir, ...queries) {
  const server = await startServer({ dataDir });
  const answers = [];
  for (const query of queries) answers.push(await server.rows(query));
  await server.stop();
  return answers;
}

/** The fixture, with a row that only DuckDB's log has, and the leftovers of a compaction. */
async function killedFolder() {
  const dataDir = copyOfFormat(1);
  const path = oldFileIn(dataDir).replace('data-1', 'data-2');
  for (const copy of [path, `${path.replace('data-2', 'data-3')}.draft`]) fs.cpSync(oldFileIn(dataDir), copy);
  await runInOldFile(path, `INSERT INTO rows_0 (run, sid, c0, c4) VALUES (9, 0, ${START + 5000}, 55)`);
  expect(fs.statSync(`${path}.wal`).size).toBeGreaterThan(0);
  return dataDir;
}

function manyRows(rowCount) {
  const table = tableOf(0, 's', { n: BIGINT, note: varchar(300) }, { site: INT });
  const shuffled = `SELECT range * 7919 % ${rowCount} AS n FROM range(${rowCount})`;
  return storing(table, {
    nextSubtableId: 7,
    subtables: "SELECT range, 'd' || range, range FROM range(7)",
    rows: `SELECT n % 7, ${START} + n * 30000, n, repeat('x', 200) || n FROM (${shuffled})`,
  });
}

test('a kill at any step of the upgrade loses nothing', async () => {
  const dataDir = await killedFolder();
  const queries = ['SELECT *, tbname FROM plant.meters ORDER BY tbname, ts', 'SELECT * FROM plant.events'];
  const states = await statesDuring(dataDir, () => openAndClose(dataDir));
  const expected = await answersOf(dataDir, ...queries);
  expect(expected[0]).toHaveLength(6);
  expect(states.length).toBeGreaterThan(8);
  for (const state of states) {
    expect(await answersOf(state, ...queries)).toEqual(expected);
    expect(hasOldFiles(state)).toBe(false);
  }
});

test('a table of many slices, in no order, survives a kill among them', async () => {
  const rowCount = 150_000;
  const dataDir = await oldFolderWith(manyRows(rowCount));
  const run = spawnTidegate(['serve', '--data-dir', dataDir, '--http-port', '0']);
  const hasRows = () => fs.readdirSync(databaseFolder(dataDir, 'old')).some((name) => name.startsWith('rows-'));
  await vi.waitUntil(hasRows, { timeout: 50_000, interval: 5 });
  await run.kill();
  expect(run.output).toContain('Upgrading database old');

  const isRight = `note = concat(repeat('x', 200), cast(n AS VARCHAR(9))) AND site = n % 7
    AND cast(ts AS BIGINT) = ${START} + n * 30000`;
  const [rows] = await answersOf(dataDir, `SELECT count(*), sum(n) FROM old.s WHERE ${isRight}`);
  expect(rows).toEqual([[rowCount, (rowCount * (rowCount - 1)) / 2]]);
}, 180_000);

test('odd values, times before 1970 and the gaps among subtables stay as they were', async () => {
  const table = tableOf(3, 's', { d: DOUBLE, gone: null, part: decimal(4, 4) }, { site: varchar(9) });
  const statements = storing(table, {
    nextSubtableId: 50_000,
    subtables: "VALUES (40000, 'far', 'é'), (1, 'near', NULL), (2, 'next', '')",
    rows: `VALUES (1, -1, '-0.0'::DOUBLE, -0.5), (1, -864000000000000, 5e-324, 0), (1, 0, NULL, NULL),
      (40000, 1700000000000000001, 1e308, 0.9999)`,
  });
  const dataDir = await oldFolderWith(statements, { precision: 'ns' });
  const store = await openStore({ dataDir, log: recordingLog() });
  const catalog = store.catalog.database('old');
  expect([[...catalog.subtablesOf(3).ids], catalog.nextSubtableId(3), catalog.nextTableId]).toEqual([
    [1, 2, 40000],
    50_000,
    9,
  ]);
  await store.close();

  expect(await answersOf(dataDir, 'SELECT *, tbname FROM old.s ORDER BY ts')).toEqual([
    [
      ['1969-12-22T00:00:00.000000000Z', 5e-324, '0.0000', null, 'near'],
      ['1969-12-31T23:59:59.999999999Z', -0, '-0.5000', null, 'near'],
      ['1970-01-01T00:00:00.000000000Z', null, null, null, 'near'],
      ['2023-11-14T22:13:20.000000001Z', 1e308, '0.9999', 'é', 'far'],
    ],
  ]);
});

test('each member of a family gets its own columns, whatever it added or dropped', async () => {
  const members = [tableOf(0, 'a', { renamed: INT, more: DOUBLE }), tableOf(2, 'b', { v: null, more: varchar(9) })];
  const shared = tableOf(0, 'family', { '1 INTEGER': INT, '2 VARCHAR': varchar(9), '2 DOUBLE': DOUBLE });
  const family = {
    ...shared,
    columns: shared.columns.with(0, { ...shared.columns[0], name: '0 BIGINT' }),
    tags: [{ id: 0, name: 'definition', type: varchar(0) }],
  };
  const dataDir = await oldFolderWith([
    ...storing(family, {
      nextSubtableId: 3,
      subtables: `VALUES ${members.map((table) => `(${table.id}, '${table.name}', '${JSON.stringify(table)}')`)}`,
      rows: `VALUES (2, ${START}, 8, 'text', NULL), (0, ${START}, 1, NULL, 2.5)`,
    }),
    ...storing(tableOf(1, 'between', { n: INT }, { site: INT }), {
      nextSubtableId: 1,
      subtables: "VALUES (0, 'c', 4)",
      rows: `VALUES (0, ${START}, 3)`,
    }),
  ]);
  const queries = ['SELECT renamed, more FROM old.a', 'SELECT more FROM old.b', 'SELECT n, site FROM old.c'];
  expect(await answersOf(dataDir, ...queries)).toEqual([[[1, 2.5]], [['text']], [[3, 4]]]);
});

test('a table wider than one statement reads keeps each value in its row', async () => {
  const columns = Array.from({ length: 300 }, (_, place) => `v${place}`);
  const table = tableOf(0, 's', Object.fromEntries(columns.map((name) => [name, INT])), { site: INT });
  const rows = `SELECT 0, ${START} - range, ${columns.map((_, place) => `range * 1000 + ${place}`)} FROM range(50)`;
  const dataDir = await oldFolderWith(storing(table, { nextSubtableId: 1, subtables: "VALUES (0, 'd', 1)", rows }));
  const expected = Array.from({ length: 50 }, (_, row) => columns.map((_, place) => row * 1000 + place));
  expect(await answersOf(dataDir, `SELECT ${columns} FROM old.s ORDER BY ts DESC`)).toEqual([expected]);
});

test('a database whose first flush never succeeded comes from its journal', async () => {
  const dataDir = copyOfFormat(1);
  await runInOldFile(oldFileIn(dataDir, 'lab'), 'CREATE TABLE records (id BIGINT, json VARCHAR)');
  expect(await answersOf(dataDir, 'SELECT n FROM lab.p1')).toEqual([[[1]]]);
  expect(hasOldFiles(dataDir)).toBe(false);
});

test("an old database's folder converts in a data folder of the new format, through a link too", async () => {
  const server = await startServer();
  await server.stop();
  const old = databaseFolder(copyOfFormat(1), 'plant');
  fs.symlinkSync(old, join(server.dataDir, 'databases', basename(old)), 'junction');
  expect(await answersOf(server.dataDir, 'SELECT count(*) FROM plant.meters')).toEqual([[[5]]]);
  expect(hasOldFiles(old)).toBe(false);
});

const DAMAGE = {
  'a bad block': (dataDir) => {
    for (let offset = 20_000; offset < fs.statSync(oldFileIn(dataDir)).size; offset += 65_536) {
      flipByte(oldFileIn(dataDir), offset);
    }
  },
  'a file that is cut short': (dataDir) => fs.truncateSync(oldFileIn(dataDir), 30_000),
  'a log without its file': (dataDir) => fs.renameSync(oldFileIn(dataDir), `${oldFileIn(dataDir)}.wal`),
  'a journal that follows a later file': (dataDir) =>
    runInOldFile(
      oldFileIn(dataDir),
      `UPDATE records SET json = regexp_replace(json, '"sequence":\\d+', '"sequence":3')`,
    ),
};

test.each(Object.keys(DAMAGE))('a database with %s is left as it is, and the others open', async (kind) => {
  const dataDir = copyOfFormat(1);
  await DAMAGE[kind](dataDir);
  const before = hashesOf(databaseFolder(dataDir, 'plant'));
  expect(await openAndClose(dataDir)).toEqual([expect.stringContaining('Database plant is damaged')]);
  const server = await startServer({ dataDir });
  expect(await server.error('SELECT * FROM plant.meters')).toMatchObject({ code: DAMAGED });
  expect(await server.rows('SELECT n FROM lab.p1')).toEqual([[1]]);
  await server.stop();
  expect(hashesOf(databaseFolder(dataDir, 'plant'))).toEqual(before);
});

test('the old files stay if one new value differs from them', async () => {
  const dataDir = await oldFolderWith(manyRows(100));
  const before = hashesOf(databaseFolder(dataDir, 'old'));
  const { add } = SegmentWriter.prototype;
  const spy = vi.spyOn(SegmentWriter.prototype, 'add').mockImplementation(function (id, columns, start, end) {
    const wrong = { ...columns[1], numbers: columns[1].numbers.map((number) => (number === 77 ? 78 : number)) };
    add.call(this, id, columns.with(1, wrong), start, end);
  });
  const errors = await openAndClose(dataDir).finally(() => spy.mockRestore());
  expect(errors).toEqual([expect.stringContaining('differ from the old one in column n of s')]);
  expect(hashesOf(databaseFolder(dataDir, 'old'))).toEqual(before);
  expect(await answersOf(dataDir, 'SELECT count(*) FROM old.s')).toEqual([[[100]]]);
});

test('an old file that is copied in beside newer data removes neither', async () => {
  const dataDir = copyOfFormat(1);
  await openAndClose(dataDir);
  fs.cpSync(oldFileIn(copyOfFormat(1)), oldFileIn(dataDir));
  expect(await openAndClose(dataDir)).toEqual([expect.stringContaining('keep only one')]);
  expect([oldFileIn(dataDir), fileIn(dataDir, 'plant', 'rows-')].every(fs.existsSync)).toBe(true);
});

test('a disk without the room, which counts the subtables, is refused with nothing touched', async () => {
  const statements = storing(tableOf(0, 's', { n: INT }, { site: varchar(1000) }), {
    nextSubtableId: 20_000,
    subtables: "SELECT range, 'd' || range, repeat('x', 1000) FROM range(20000)",
    rows: `VALUES (0, ${START}, 1)`,
  });
  const dataDir = await oldFolderWith(statements);
  const before = hashesOf(dataDir);
  const spy = vi.spyOn(fs, 'statfsSync').mockReturnValue({ bavail: 80, bsize: 1e6 });
  onTestFinished(() => spy.mockRestore());
  await expect(openAndClose(dataDir)).rejects.toThrow(
    /upgrade of database old needs \d+ MB free in .*, which has 80 MB/,
  );
  expect(hashesOf(dataDir)).toEqual(before);
});

test('a folder whose old server is running is refused with nothing touched', async () => {
  const dataDir = copyOfFormat(1);
  const holdLock = `import { DuckDBInstance } from '@duckdb/node-api';
    globalThis.lock = await DuckDBInstance.create(process.argv[1]);
    console.log('locked');
    process.stdin.resume();`;
  const holder = spawn(process.execPath, ['--input-type=module', '-e', holdLock, join(dataDir, 'lock')]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const before = hashesOf(dataDir);
  await expect(openAndClose(dataDir)).rejects.toThrow(`in use by another Tidegate (process ${holder.pid})`);
  expect(hashesOf(dataDir)).toEqual(before);
});

test("a user's own files outlast the upgrade", async () => {
  const dataDir = copyOfFormat(1);
  const plant = databaseFolder(dataDir, 'plant');
  const own = [join(dataDir, 'lock'), join(dataDir, 'spill/notes'), join(plant, 'data-1.duckdb.copy')];
  fs.mkdirSync(join(dataDir, 'spill'));
  for (const path of own) fs.writeFileSync(path, 'mine');
  expect(await answersOf(dataDir, 'SELECT count(*) FROM plant.meters')).toEqual([[[5]]]);
  expect(own.map((path) => fs.readFileSync(path, 'utf8'))).toEqual(['mine', 'mine', 'mine']);
});

test('old data under a name with a ? is refused, and under other odd names converts', async () => {
  const [refused, odd] = ['why?', "a*[b]'#%20"].map((name) => join(folderForTest(), name));
  fs.renameSync(await killedFolder(), refused);
  const before = hashesOf(refused);
  await expect(openAndClose(refused)).rejects.toThrow('which has a "?"');
  expect(hashesOf(refused)).toEqual(before);
  fs.renameSync(refused, odd);
  expect(await answersOf(odd, 'SELECT count(*) FROM plant.meters')).toEqual([[[6]]]);
});
