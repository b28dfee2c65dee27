import { expect, test } from 'vitest';
import { vectorOf } from '../../../src/core/batch.js';
import { BIGINT } from '../../../src/core/types.js';
import { countRows } from '../../../src/engine/storage/scan/count.js';
import { DATABASE, DAY, EPOCH, rangeDeletion, run, tableDefinition } from './model.js';
import { batchesIn, rowsIn, viewing } from './reading.js';
import { createModelDatabase, filesOf, gaugeOf, open, ROW_FILES, rowBytes } from './stores.js';

const [SUBTABLES, READINGS] = [120, 6];
const table = tableDefinition(0, Array(READINGS).fill(BIGINT), []);
const stored = { database: DATABASE, table };

/** `flushSteps` gives each subtable a row a second, whose readings are all `readingAt(subtableId, step)`. */
async function storeOfReadings(readingAt) {
  const store = await open();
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

test('after a compaction, slowly changing readings take under two bytes each', async () => {
  const steps = 2100;
  const counterAt = (subtableId, step) => BigInt(subtableId) * 10n ** 15n + BigInt(Math.floor(step / 3));
  const { store, flushSteps } = await storeOfReadings(counterAt);
  for (const first of [0, steps / 2]) await flushSteps(first, steps / 2);
  await store.compact(DATABASE.name);

  expect(rowBytes(store)).toBeLessThan(2 * SUBTABLES * steps * READINGS);
  const rows = viewing(store, stored, (view) => rowsIn(view, table.columns.slice(0, 2)));
  expect(rows).toHaveLength(SUBTABLES * steps);
  const isRight = ([id, time, reading]) => reading === counterAt(id, Number((time - EPOCH) / 10n ** 9n));
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
});

test('millions of rows are merged into one file with each of them once', async () => {
  const { store, commit } = await storeOfReadings();
  const [parts, partRows] = [9, 500_000];
  for (let part = 0; part < parts; part++) {
    const times = new BigInt64Array(partRows).map((_, row) => EPOCH + BigInt(part * partRows + row));
    const columns = new Map([[0, { kind: 'fixed', values: times, validity: undefined }]]);
    await commit({ kind: 'writeRows', tableId: 0, subtableIds: new Uint32Array(partRows).fill(part), columns });
  }
  await store.flush(DATABASE.name);
  await commit(rangeDeletion(0, [0]));
  await store.compact(DATABASE.name);
  expect(filesOf(store.dataDir, ROW_FILES)).toHaveLength(1);

  viewing(store, stored, (view) => {
    expect(countRows(view.source(view.subtables.ids))).toBe((parts - 1) * partRows);
    let [next, wrongCount] = [Number(EPOCH % (10n * DAY)) + partRows, 0];
    for (const batch of batchesIn(view.source(view.subtables.ids))) {
      for (const offset of batch.stored(0).numbers) if (offset !== next++) wrongCount++;
    }
    expect(wrongCount).toBe(0);
  });
});

test('flushed rows do not stay in memory', async () => {
  const { store, flushSteps } = await storeOfReadings((id, step) => BigInt(id * step));
  for (const first of [0, 300, 600]) await flushSteps(first, 300);

  expect(await gaugeOf(store, 'tidegate_unflushed_bytes')).toBe(0);
  const source = viewing(store, stored, (view) => view.source(view.subtables.ids));
  expect(source.buffers).toEqual([]);
  expect(source.segments.reduce((total, { rowCount }) => total + rowCount, 0)).toBe(900 * SUBTABLES);
});
