import fs from 'node:fs';
import { expect, test } from 'vitest';
import { vectorOf } from '../../../src/core/batch.js';
import { BIGINT } from '../../../src/core/types.js';
import { DATABASE, EPOCH, read, run, tableDefinition } from './model.js';
import { createModelDatabase, filesOf, open } from './stores.js';

const [SUBTABLES, STEPS, READINGS] = [120, 2100, 6];
const table = tableDefinition(0, Array(READINGS).fill(BIGINT), []);

/** A counter that rises by 0 or 1, and is far from those of other subtables. */
const readingAt = (subtableId, step) => BigInt(subtableId) * 10n ** 15n + BigInt(Math.floor(step / 3));

function rowsOfSteps(first, count) {
  const subtableIds = Uint32Array.from({ length: count * SUBTABLES }, (_, row) => row % SUBTABLES);
  const cellsOf = (cellAt) => Array.from(subtableIds, (id, row) => cellAt(id, first + Math.floor(row / SUBTABLES)));
  const times = cellsOf((_, step) => EPOCH + BigInt(step) * 10n ** 9n);
  const readings = vectorOf(BIGINT, cellsOf(readingAt));
  const columns = new Map(table.columns.map(({ id, type }) => [id, id === 0 ? vectorOf(type, times) : readings]));
  return { kind: 'writeRows', tableId: 0, subtableIds, columns };
}

test('after a compaction, slowly changing readings take under two bytes each', async () => {
  const store = await open();
  const model = await createModelDatabase(store, 1);
  const commit = (...changes) => run(store, model.statement(...changes));
  const subtableOf = (_, id) => ({ name: `t${id}`, createdAt: Date.now(), ttlDays: 0, comment: null });
  const subtables = Array.from({ length: SUBTABLES }, subtableOf);
  await commit(
    { kind: 'defineTable', table },
    { kind: 'createSubtables', tableId: 0, firstId: 0, subtables, tags: new Map() },
  );
  for (const first of [0, STEPS / 2]) {
    await commit(rowsOfSteps(first, STEPS / 2));
    await store.flush(DATABASE.name);
  }
  await store.compact(DATABASE.name);

  const [file] = filesOf(store.dataDir, /\.duckdb$/);
  expect(fs.statSync(file).size).toBeLessThan(2 * SUBTABLES * STEPS * READINGS);
  const rows = await read(store, table.columns.slice(0, 2), (reader) => reader.rows({ database: DATABASE, table }, {}));
  expect(rows).toHaveLength(SUBTABLES * STEPS);
  const isRight = ([id, time, reading]) => reading === readingAt(id, Number((time - EPOCH) / 10n ** 9n));
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
});
