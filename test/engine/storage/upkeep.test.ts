import { expect, test, vi } from 'vitest';
import { DOUBLE } from '../../../src/core/types.js';
import { countRows } from '../../../src/engine/storage/scan/count.js';
import { DATABASE, DAY, databaseDefinition, rangeDeletion, run, tableDefinition } from './model.js';
import { viewing } from './reading.js';
import { withMachine } from './simulation/machine.js';
import { filesOf, gaugeOf, ROW_FILES, rowBytes, sizeOf } from './stores.js';

// Nothing here asks for a merge: only the clock moves.

const SUBTABLES = 4;
const HOUR_MS = 3_600_000;
const tables = [0, 1].map((id) => tableDefinition(id, [DOUBLE, DOUBLE], []));
const definition = databaseDefinition(DATABASE.name, { keepMinutes: 45 * 1440 });

function withTables(work) {
  return withMachine(1, async (machine) => {
    await machine.start();
    const store = Object.assign(machine.store, { dataDir: machine.dataDir });
    const commit = (change) => run(store, { changes: [{ database: DATABASE.name, ...change }] });
    await commit({ kind: 'defineDatabase', definition });
    for (const table of tables) {
      const subtableOf = (_, id) => ({ name: `t${table.id}_${id}`, createdAt: 0, ttlDays: 0, comment: null });
      const subtables = Array.from({ length: SUBTABLES }, subtableOf);
      await commit({ kind: 'defineTable', table });
      await commit({ kind: 'createSubtables', tableId: table.id, firstId: 0, subtables, tags: new Map() });
    }
    const now = BigInt(Date.now()) * 10n ** 6n;
    const fixed = (values) => ({ kind: 'fixed', values, validity: undefined });

    /** Gives each subtable of each table rows of random digits, so many days ago. */
    async function write(daysAgo) {
      const subtableIds = Uint32Array.from({ length: SUBTABLES * daysAgo.length }, (_, row) => row % SUBTABLES);
      const timeAt = (_, row) => now - BigInt(Math.round(daysAgo[Math.floor(row / SUBTABLES)] * Number(DAY)));
      const noise = () => fixed(Float64Array.from(subtableIds, () => machine.dice.random() / 3));
      for (const { id: tableId } of tables) {
        const columns = new Map([fixed(BigInt64Array.from(subtableIds, timeAt)), noise(), noise()].entries());
        await commit({ kind: 'writeRows', tableId, subtableIds, columns });
      }
    }

    async function wait(seconds) {
      for (let left = seconds; left > 0; left--) {
        vi.advanceTimersByTime(1000);
        await machine.settle();
      }
    }
    const count = (table) =>
      viewing(store, { database: DATABASE, table }, (view) => countRows(view.source(view.subtables.ids)));
    await work({ store, commit, write, wait, count, now });
    expect(machine.log.entries).toEqual([]);
  });
}

const FORTY_DAYS = Array.from({ length: 2000 }, (_, index) => 40 - index / 50);

test('merges keep up with two hundred flushes by themselves', () =>
  withTables(async ({ store, write, wait, count }) => {
    let most = 0;
    for (let flush = 0; flush < 200; flush++) {
      await write([(200 - flush) / 1e8]);
      await store.flush(DATABASE.name);
      await wait(1);
      most = Math.max(most, await gaugeOf(store, 'tidegate_segments'));
    }
    expect(most).toBeLessThan(10);
    expect(filesOf(store.dataDir, /./).length).toBeLessThan(12);
    expect(count(tables[0])).toBe(200 * SUBTABLES);
  }));

const ALL = [0, 1, 2, 3];
const eachTable = (changeOf) => (now) => tables.map((table) => changeOf(table, now));

test.each([
  ['DELETE', eachTable(({ id }, now) => rangeDeletion(id, ALL, { to: now - 20n * DAY - 10n ** 9n })), 4000],
  ['DELETE of subtables', eachTable(({ id }) => rangeDeletion(id, [1, 2])), 4000],
  ['DROP of a table', () => [{ kind: 'dropTable', tableId: 1 }], 8000],
  ['DROP of subtables', eachTable(({ id }) => ({ kind: 'dropSubtables', tableId: id, subtableIds: [0, 3] })), 4000],
  [
    'DROP of a column',
    eachTable((old) => ({ kind: 'defineTable', table: { ...old, columns: old.columns.slice(0, 2) } })),
    8000,
  ],
])('the disk comes back within seconds of a %s', (_, changesAt, rowCount) =>
  withTables(async ({ store, commit, write, wait, count, now }) => {
    await write(FORTY_DAYS);
    await store.flush(DATABASE.name);
    await wait(2);
    const before = rowBytes(store);
    for (const change of changesAt(now)) await commit(change);
    await wait(3);

    expect(rowBytes(store) / before).toBeLessThan(0.65);
    expect(count(tables[0])).toBe(rowCount);
  }),
);

test('the disk comes back as rows pass KEEP, and within seconds of a shorter one', () =>
  withTables(async ({ store, commit, write, wait }) => {
    await write(FORTY_DAYS);
    await store.flush(DATABASE.name);
    await wait(2);
    const before = rowBytes(store);
    await commit({ kind: 'defineDatabase', definition: { ...definition, keepMinutes: 20 * 1440 } });
    await wait(3);
    expect(rowBytes(store) / before).toBeLessThan(0.65);

    vi.setSystemTime(Date.now() + 15 * 24 * HOUR_MS);
    await wait(3);
    expect(rowBytes(store) / before).toBeLessThan(0.2);
    vi.setSystemTime(Date.now() + 6 * 24 * HOUR_MS);
    await wait(3);
    expect(filesOf(store.dataDir, ROW_FILES)).toEqual([]);
  }));

test('a flush that adds one subtable writes little of a large catalog', () =>
  withTables(async ({ store, commit }) => {
    let nextId = SUBTABLES;
    async function addSubtables(count) {
      const [before, firstId] = [filesOf(store.dataDir, /^catalog-/), nextId];
      const subtableOf = () => ({ name: `more${nextId++}`, createdAt: 0, ttlDays: 0, comment: null });
      const subtables = Array.from({ length: count }, subtableOf);
      await commit({ kind: 'createSubtables', tableId: 0, firstId, subtables, tags: new Map() });
      await store.flush(DATABASE.name);
      return sizeOf(filesOf(store.dataDir, /^catalog-/).filter((path) => !before.includes(path)));
    }
    const wholeBytes = await addSubtables(5000);
    await addSubtables(800);
    let bytes = 0;
    for (let flush = 0; flush < 50; flush++) bytes += await addSubtables(1);

    expect(bytes / 50).toBeLessThan(wholeBytes / 10);
    expect(filesOf(store.dataDir, /^catalog-/).length).toBeLessThan(10);
  }));
