import { expect, test } from 'vitest';
import { vectorOf } from '../../../src/core/batch.js';
import { BIGINT } from '../../../src/core/types.js';
import { DATABASE, EPOCH, read, run, tableDefinition } from './model.js';
import { createModelDatabase, fileSize, filesOf, open } from './stores.js';

const MIB = 1024 * 1024;
const [SUBTABLES, READINGS] = [120, 6];
const table = tableDefinition(0, Array(READINGS).fill(BIGINT), []);
const stored = { database: DATABASE, table };

/** `flushSteps` gives each subtable a row a second, whose readings are all `readingAt(subtableId, step)`. */
async function storeOfReadings(readingAt, options) {
  const store = await open(undefined, options);
  const model = await createModelDatabase(store, 1);
  const commit = (...changes) => run(store, model.statement(...changes));
  const subtableOf = (_, id) => ({ name: `t${id}`, createdAt: Date.now(), ttlDays: 0, comment: null });
  const subtables = Array.from({ length: SUBTABLES }, subtableOf);
  await commit(
    { kind: 'defineTable', table },
    { kind: 'createSubtables', tableId: 0, firstId: 0, subtables, tags: new Map() },
  );

  async function flushSteps(first, count) {
    const subtableIds = Uint32Array.from({ length: count * SUBTABLES }, (_, row) => row % SUBTABLES);
    const cellsOf = (cellAt) => Array.from(subtableIds, (id, row) => cellAt(id, first + Math.floor(row / SUBTABLES)));
    const times = cellsOf((_, step) => EPOCH + BigInt(step) * 10n ** 9n);
    const readings = vectorOf(BIGINT, cellsOf(readingAt));
    const columns = new Map(table.columns.map(({ id, type }) => [id, id === 0 ? vectorOf(type, times) : readings]));
    await commit({ kind: 'writeRows', tableId: 0, subtableIds, columns });
    await store.flush(DATABASE.name);
  }
  return { store, commit, flushSteps };
}

const noiseOf = (number) => BigInt.asIntN(64, number * number * 0x9e3779b97f4a7c15n);

async function askDuckDb(store, sqlOf) {
  const [batch] = await store.read((reader) => ({ sql: sqlOf(reader), types: [BIGINT] }), new AbortController().signal);
  return Number(batch.columns[0].values[0]);
}

test('after a compaction, slowly changing readings take under two bytes each', async () => {
  const steps = 2100;
  const counterAt = (subtableId, step) => BigInt(subtableId) * 10n ** 15n + BigInt(Math.floor(step / 3));
  const { store, flushSteps } = await storeOfReadings(counterAt);
  for (const first of [0, steps / 2]) await flushSteps(first, steps / 2);
  await store.compact(DATABASE.name);

  expect(fileSize(store)).toBeLessThan(2 * SUBTABLES * steps * READINGS);
  const rows = await read(store, table.columns.slice(0, 2), (reader) => reader.rows(stored, {}));
  expect(rows).toHaveLength(SUBTABLES * steps);
  const isRight = ([id, time, reading]) => reading === counterAt(id, Number((time - EPOCH) / 10n ** 9n));
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
});

test('a file of millions of rows is copied to a smaller one with each of them once', async () => {
  const { store, commit } = await storeOfReadings();
  const [parts, partRows] = [9, 500_000];
  for (let part = 0; part < parts; part++) {
    const times = new BigInt64Array(partRows).map((_, row) => EPOCH + BigInt(part * partRows + row));
    const columns = new Map([[0, { kind: 'fixed', values: times, validity: undefined }]]);
    await commit({ kind: 'writeRows', tableId: 0, subtableIds: new Uint32Array(partRows).fill(part), columns });
  }
  await store.flush(DATABASE.name);
  // A running query keeps the deleted rows in the file, so that it is always worth a copy.
  const plan = (reader) => ({ sql: `SELECT c0 FROM (${reader.rows(stored, {})})`, types: [BIGINT] });
  const { batches } = await store.query(plan, new AbortController().signal);
  await run(store, { table, range: { subtableIds: [0] } });
  await store.compact(DATABASE.name).finally(() => batches.return());
  expect(filesOf(store.dataDir, /data-2\.duckdb$/)).toHaveLength(1);

  const ofRows = (value) => askDuckDb(store, (reader) => `SELECT ${value} FROM (${reader.rows(stored, {})})`);
  expect(await ofRows('count(*)')).toBe((parts - 1) * partRows);
  expect(await ofRows('count(DISTINCT c0)')).toBe((parts - 1) * partRows);
});

test('flushed rows do not stay in memory, and queries keep all of maxMemoryMB', async () => {
  const { store, flushSteps } = await storeOfReadings((id, step) => noiseOf(BigInt(id + step)), { maxMemoryMB: 96 });
  // A fourth run would start a merge.
  for (const first of [0, 2600, 5200]) await flushSteps(first, 2600);
  expect(fileSize(store)).toBeGreaterThan(40 * MIB);

  const cached = "SELECT memory_usage_bytes FROM duckdb_memory() WHERE tag = 'BASE_TABLE'";
  expect(await askDuckDb(store, () => cached)).toBeLessThan(30 * MIB);
  const limit = "SELECT parse_formatted_bytes(current_setting('memory_limit'))::BIGINT";
  expect(await askDuckDb(store, () => limit)).toBe(96 * MIB);
});
