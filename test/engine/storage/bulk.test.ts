import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { vectorOf } from '../../../src/core/batch.js';
import { decimal, INT, varchar } from '../../../src/core/types.js';
import { DATABASE, EPOCH, rangeDeletion, run, tableDefinition } from './model.js';
import { dump, newestRowsIn, rowsIn, subtablesIn, viewing } from './reading.js';
import { createModelDatabase, filesOf, JOURNALS, open, overwrite, ROW_FILES, rowBytes } from './stores.js';

afterEach(() => vi.useRealTimers());

const SUBTABLES = 300;
const DAY_MS = 86_400_000;
const table = tableDefinition(0, [INT, varchar(40), decimal(38, 2)], []);
const stored = { database: DATABASE, table };
const cellsAt = (n) => [EPOCH + BigInt(n) * 10n ** 9n, n % 7 ? n : null, n % 5 ? 'x'.repeat(n % 30) : null, `${n}.50`];

const deleteAll = rangeDeletion(0, [...Array(SUBTABLES).keys()]);

async function storeWithTable(ttlDaysOf = () => 0) {
  const store = await open();
  const model = await createModelDatabase(store, 1);
  const subtables = Array.from({ length: SUBTABLES }, (_, id) => ({
    name: `t${id}`,
    createdAt: Date.now(),
    ttlDays: ttlDaysOf(id),
    comment: null,
  }));
  const commit = (...changes) => run(store, model.statement(...changes));
  await commit(
    { kind: 'defineTable', table },
    { kind: 'createSubtables', tableId: 0, firstId: 0, subtables, tags: new Map() },
  );

  /** Row `n` belongs to subtable `n % SUBTABLES`. */
  const write = (first, count) => {
    const rows = Array.from({ length: count }, (_, index) => cellsAt(first + index));
    const cellsOf = (id) => rows.map((row) => row[id]);
    const columns = new Map(table.columns.map(({ id, type }) => [id, vectorOf(type, cellsOf(id))]));
    const subtableIds = Uint32Array.from(rows, (_, index) => (first + index) % SUBTABLES);
    return commit({ kind: 'writeRows', tableId: 0, subtableIds, columns });
  };
  return { store, commit, write };
}

const readAll = (store, range) => viewing(store, stored, (view) => rowsIn(view, table.columns, range));

function expectRows(rows, count) {
  expect(rows).toHaveLength(count);
  const expectedFor = ([, time]) => Number((time - EPOCH) / 10n ** 9n);
  const isRight = (row) => String(row) === String([expectedFor(row) % SUBTABLES, ...cellsAt(expectedFor(row))]);
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
}

test('rows that fill many blocks and pages come back whole, with writes during the flush', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 45_000);
  const flush = store.flush(DATABASE.name);
  await vi.waitFor(() => expect(filesOf(store.dataDir, ROW_FILES)).toHaveLength(1), { interval: 1, timeout: 30_000 });
  await write(40_000, 20_000);
  await flush;
  expectRows(readAll(store), 60_000);

  await store.compact(DATABASE.name);
  expectRows(readAll(store), 60_000);
  expectRows(readAll(store, { subtableIds: [...Array(290).keys()] }), 58_000);
  expect(filesOf(store.dataDir, JOURNALS)).toEqual([]);
}, 60_000);

test('a query keeps its view to the end, through a rewrite, a delete, a flush, a merge and a drop', async () => {
  const { store, write, commit } = await storeWithTable();
  await write(0, 20_000);
  await store.flush(DATABASE.name);
  await write(20_000, 10_000);
  const view = store.view(stored);

  await write(25_000, 10_000);
  await commit(deleteAll);
  expect(readAll(store)).toEqual([]);
  await store.compact(DATABASE.name);
  // These would take the memory of the flushed buffer, if the view did not hold it.
  await write(50_000, 20_000);
  await commit({ kind: 'dropDatabase' });
  expectRows(rowsIn(view, table.columns), 30_000);
  view.release();
  expect(fs.readdirSync(`${store.dataDir}/databases`)).toEqual([]);
}, 60_000);

test.each([
  ['at a compaction', (store) => store.compact(DATABASE.name)],
  ['by themselves', (store) => expect.poll(() => rowBytes(store), { timeout: 30_000 }).toBe(0)],
])('rows that were deleted under a running query leave the files %s', async (_, wait) => {
  const { store, write, commit } = await storeWithTable();
  await write(0, 20_000);
  await store.flush(DATABASE.name);
  const view = store.view(stored);
  await commit(deleteAll);

  await wait(store);
  expect(rowBytes(store)).toBe(0);
  expectRows(rowsIn(view, table.columns), 20_000);
  view.release();
  await store.close();
  expect(readAll(await open(store.dataDir))).toEqual([]);
});

test('rows past KEEP are hidden at once, and their space comes back', async () => {
  const { store, write, commit } = await storeWithTable();
  await write(0, 60_000);
  await store.flush(DATABASE.name);
  const { definition } = store.catalog.database(DATABASE.name);
  const fullSize = rowBytes(store);

  vi.useFakeTimers({ toFake: ['Date'], now: Number(EPOCH / 1_000_000n) + 59_900_000 + DAY_MS });
  await commit({ kind: 'defineDatabase', definition: { ...definition, keepMinutes: 1440 } });
  expectRows(readAll(store), 100);
  expect(viewing(store, stored, (view) => newestRowsIn(view, table.columns))).toHaveLength(100);

  await store.expire(DATABASE.name);
  await commit({ kind: 'defineDatabase', definition });
  expectRows(readAll(store), 100);
  await store.compact(DATABASE.name);
  expect(rowBytes(store)).toBeLessThan(fullSize / 2);
}, 60_000);

test('subtables past their TTL go by themselves, with their rows', async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  const { store, write } = await storeWithTable((id) => id % 3);
  await write(0, 600);
  await store.flush(DATABASE.name);

  vi.setSystemTime(Date.now() + 1.5 * DAY_MS);
  vi.advanceTimersByTime(1000);
  expect(store.catalog.database(DATABASE.name).find('t1')).toBeUndefined();
  await store.close();
  const [[, subtables, rows]] = dump(await open(store.dataDir));
  expect([subtables.length, rows.length]).toEqual([200, 400]);
});

test('a block that fails its checksum fails the queries that read it, naming the database', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 30_000);
  await store.close();
  const [file] = filesOf(store.dataDir, ROW_FILES);
  overwrite(file, 1000, Buffer.from('!!!!'));

  const reopened = await open(store.dataDir);
  expect(() => readAll(reopened)).toThrow(/^Table table0 of database plant is damaged: .* its checksum is wrong/);
  expect(viewing(reopened, stored, (view) => subtablesIn(view, []))).toHaveLength(SUBTABLES);
}, 60_000);
