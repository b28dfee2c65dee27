import { expect, test } from 'vitest';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { DATABASE, held, read, run } from './model.js';
import { crashImage, createModelDatabase, open } from './stores.js';

const SEEDS = Array.from({ length: rounds(2, 60) }, (_, index) => index + 1);
const STEPS = 100;
const WITH_CACHE = { rowCacheMB: 16 };

const heldCounts = { rows: 0, newest: 0, subtables: 0 };

/** Takes the model's answers at once, so that they are those of the moment when the queries are planned. */
async function expectSameAnswers(store, model) {
  const table = model.pick(model.tables.values());
  if (table === undefined) return;
  const { columns, tags } = table.definition;
  const stored = { database: DATABASE, table: table.definition };
  const range = model.range(table);
  const expected = [
    model.rows(table, range),
    model.newestRows(table, range.subtableIds),
    model.subtables(table, range.subtableIds),
  ];
  const ranges = [range, { subtableIds: range.subtableIds }, { subtableIds: range.subtableIds }];
  const expectHeldAlike = () => {
    ['rows', 'newest', 'subtables'].forEach((kind, index) => {
      const rows = held(store, stored, { ...ranges[index], kind }, kind === 'subtables' ? tags : columns);
      if (rows) expect(rows, kind).toEqual(expected[index]);
      if (rows?.length > 0) heldCounts[kind]++;
    });
  };
  expectHeldAlike();
  let bounds;
  const answers = await Promise.all([
    read(store, columns, (reader) => {
      bounds = reader.timeBounds(stored, range.subtableIds);
      return reader.rows(stored, range);
    }),
    read(store, columns, (reader) => reader.newestRows(stored, range.subtableIds)),
    read(store, tags, (reader) => reader.subtables(stored, range.subtableIds)),
  ]);
  expect(answers).toEqual(expected);
  // By now, tiles that the first reading asked for have come.
  expectHeldAlike();
  expect(expected[0].filter(([, time]) => !(time >= bounds?.from && time <= bounds?.to))).toEqual([]);
}

test.each(SEEDS)(
  'an answer does not depend on where the rows lie (seed %i)',
  { timeout: SOAK_TIMEOUT_MS },
  async (seed) => {
    let store = await open(undefined, WITH_CACHE);
    const model = await createModelDatabase(store, seed);

    // Flushes and compactions are not waited for, so statements and queries meet them at every stage.
    const underWay = [];
    for (let step = 0; step < STEPS; step++) {
      const statement = model.next();
      expect(await run(store, statement)).toBe(statement.rowCount);
      const draw = model.below(100);
      if (draw < 12) underWay.push(store.flush(DATABASE.name));
      else if (draw < 15) underWay.push(store.compact(DATABASE.name));
      else if (draw < 18) {
        await Promise.all(underWay);
        const old = store;
        const dataDir = model.below(2) ? crashImage(old.dataDir) : old.dataDir;
        await old.close();
        expect(old.errors()).toEqual([]);
        store = await open(dataDir, WITH_CACHE);
      }
      await expectSameAnswers(store, model);
    }
    await Promise.all(underWay);
    await store.close();
    expect(store.errors()).toEqual([]);
  },
);

test('memory answered some reads of every kind', () => {
  expect(Math.min(...Object.values(heldCounts))).toBeGreaterThan(5);
});
