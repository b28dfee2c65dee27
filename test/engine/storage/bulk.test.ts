import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { vectorOf } from '../../../src/core/batch.js';
import { BIGINT, decimal, INT, TIMESTAMP, varchar } from '../../../src/core/types.js';
import { DATABASE, dump, EPOCH, read, run, tableDefinition } from './model.js';
import { createModelDatabase, fileSize, filesOf, JOURNALS, open, overwrite } from './stores.js';

afterEach(() => vi.useRealTimers());

const SUBTABLES = 300;
const DAY_MS = 86_400_000;
const table = tableDefinition(0, [INT, varchar(40), decimal(38, 2)], []);
const stored = { database: DATABASE, table };
const cellsAt = (n) => [EPOCH + BigInt(n) * 10n ** 9n, n % 7 ? n : null, n % 5 ? 'x'.repeat(n % 30) : null, `${n}.50`];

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

const readAll = (store, range = {}) => read(store, table.columns, (reader) => reader.rows(stored, range));

async function expectRows(store, count, range) {
  const rows = await readAll(store, range);
  expect(rows).toHaveLength(count);
  const expectedFor = ([, time]) => Number((time - EPOCH) / 10n ** 9n);
  const isRight = (row) => String(row) === String([expectedFor(row) % SUBTABLES, ...cellsAt(expectedFor(row))]);
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
}

test('rows that fill many pages and row groups come back whole, with writes during the flush', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 45_000);
  const flush = store.flush(DATABASE.name);
  await vi.waitFor(() => expect(filesOf(store.dataDir, /\.duckdb$/)).toHaveLength(1), { interval: 1, timeout: 30_000 });
  await write(40_000, 20_000);
  await flush;
  await expectRows(store, 60_000);

  await store.compact(DATABASE.name);
  await expectRows(store, 60_000);
  await expectRows(store, 58_000, { subtableIds: Array.from({ length: 290 }, (_, id) => id) });
  expect(filesOf(store.dataDir, JOURNALS)).toEqual([]);
}, 60_000);

test('a query keeps its view to the end, through a delete, a compaction and a drop', async () => {
  const { store, write, commit } = await storeWithTable();
  await write(0, 20_000);
  await store.flush(DATABASE.name);
  await write(20_000, 10_000);
  const plan = (reader) => ({ sql: `SELECT c0 FROM (${reader.rows(stored, {})}), range(40)`, types: [TIMESTAMP] });
  const { batches } = await store.query(plan, new AbortController().signal);

  expect(await run(store, { table, range: {} })).toBe(30_000);
  await store.compact(DATABASE.name);
  await commit({ kind: 'dropDatabase' });
  let rowCount = 0;
  for await (const batch of batches) rowCount += batch.rowCount;
  expect(rowCount).toBe(40 * 30_000);
  expect(fs.readdirSync(`${store.dataDir}/databases`)).toEqual([]);
}, 60_000);

/** Deletes every row while a query is running, and gives the function that ends the query. */
async function deleteUnderQuery(store) {
  const plan = (reader) => ({ sql: `SELECT c0 FROM (${reader.rows(stored, {})}), range(40)`, types: [TIMESTAMP] });
  const { batches } = await store.query(plan, new AbortController().signal);
  await run(store, { table, range: {} });
  return () => batches.return();
}

test('a compaction gives back the space of rows that were deleted under a running query', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 60_000);
  await store.flush(DATABASE.name);
  const fullSize = fileSize(store);

  const endQuery = await deleteUnderQuery(store);
  await store.compact(DATABASE.name).finally(endQuery);
  expect(fileSize(store)).toBeLessThan(fullSize / 2);
}, 60_000);

test('rows that were deleted under a running query leave the file by themselves once it ends', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 60_000);
  await store.flush(DATABASE.name);
  const endQuery = await deleteUnderQuery(store);
  const sql = "SELECT estimated_size FROM duckdb_tables() WHERE table_name = 'rows_0'";
  const storedRowCount = async () => {
    const [batch] = await store.read(() => ({ sql, types: [BIGINT] }), new AbortController().signal);
    return batch.columns[0].values[0];
  };
  const countUnderQuery = await storedRowCount().finally(endQuery);

  expect(countUnderQuery).toBe(60_000n);
  await expect.poll(storedRowCount, { interval: 200, timeout: 30_000 }).toBe(0n);
  await store.close();
  await expectRows(await open(store.dataDir), 0);
}, 60_000);

test('rows past KEEP are hidden at once, and their space comes back', async () => {
  const { store, write, commit } = await storeWithTable();
  await write(0, 60_000);
  await store.flush(DATABASE.name);
  const { definition } = store.catalog.database(DATABASE.name);
  const fullSize = fileSize(store);

  vi.useFakeTimers({ toFake: ['Date'], now: Number(EPOCH / 1_000_000n) + 59_900_000 + DAY_MS });
  await commit({ kind: 'defineDatabase', definition: { ...definition, keepMinutes: 1440 } });
  await expectRows(store, 100);
  expect(await read(store, table.columns, (reader) => reader.newestRows(stored))).toHaveLength(100);

  await store.expire(DATABASE.name);
  await commit({ kind: 'defineDatabase', definition });
  await expectRows(store, 100);
  await store.compact(DATABASE.name);
  expect(fileSize(store)).toBeLessThan(fullSize / 2);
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
  const [[, subtables, rows]] = await dump(await open(store.dataDir));
  expect([subtables.length, rows.length]).toEqual([200, 400]);
});

test('a block that fails its checksum fails the queries that read it, naming the database', async () => {
  const { store, write } = await storeWithTable();
  await write(0, 30_000);
  await store.close();
  const [file] = filesOf(store.dataDir, /\.duckdb$/);
  const bytes = fs.readFileSync(file);
  // The DECIMAL column is the one that is stored uncompressed.
  const cell = Buffer.from(BigInt64Array.of(1_234_550n, 0n).buffer);
  overwrite(file, bytes.indexOf(cell), Buffer.from('!'));

  const reopened = await open(store.dataDir);
  await expect(readAll(reopened)).rejects.toThrow(/^The file of database plant is damaged/);
  expect(await read(reopened, [], (reader) => reader.subtables(stored))).toHaveLength(SUBTABLES);
}, 60_000);

test('a sort larger than the memory limit spills to disk', async () => {
  const store = await open(undefined, { maxMemoryMB: 64, threads: 1 });
  const sql = 'SELECT a FROM (SELECT (hash(range) >> 1)::BIGINT a FROM range(4000000)) ORDER BY a, -a';
  const { batches } = await store.query(() => ({ sql, types: [BIGINT] }), new AbortController().signal);
  expect(fs.readdirSync(`${store.dataDir}/spill`)).not.toEqual([]);
  let rowCount = 0;
  for await (const batch of batches) rowCount += batch.rowCount;
  expect(rowCount).toBe(4_000_000);
}, 60_000);
