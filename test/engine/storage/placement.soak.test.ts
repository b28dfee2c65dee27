import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { DATABASE, run } from './model.js';
import { newestRowsIn, rowsIn, subtablesIn } from './reading.js';
import { crashImage, createModelDatabase, open } from './stores.js';

const SEEDS = Array.from({ length: rounds(6, 300) }, (_, index) => index + 1);
const STEPS = 100;

/** Returns what compares a view of now with the model of now, however much later it is called. */
function laterComparison(store, model) {
  const table = model.pick(model.tables.values());
  if (table === undefined) return () => {};
  const { columns, tags } = table.definition;
  const range = model.range(table);
  const [rows, newest] = [model.rows(table, range), model.newestRows(table, range.subtableIds)];
  const subtables = model.subtables(table);
  const view = store.view({ database: DATABASE, table: table.definition });
  return () => {
    expect(rowsIn(view, columns, range)).toEqual(rows);
    expect(newestRowsIn(view, columns, range.subtableIds)).toEqual(newest);
    expect(subtablesIn(view, tags)).toEqual(subtables);
    view.release();
  };
}

test.each(SEEDS)(
  'an answer does not depend on where the rows lie (seed %i)',
  { timeout: SOAK_TIMEOUT_MS },
  async (seed) => {
    let store = await open();
    const model = await createModelDatabase(store, seed);

    // Flushes and compactions are not waited for, so statements and queries meet them at every stage.
    const underWay = [];
    const comparisons = [];
    for (let step = 0; step < STEPS; step++) {
      await run(store, model.next());
      const draw = model.below(100);
      if (draw < 12) underWay.push(store.flush(DATABASE.name));
      else if (draw < 15) underWay.push(store.compact(DATABASE.name));
      else if (draw < 19) underWay.push(store.expire(DATABASE.name));
      else if (draw < 22) {
        await Promise.all(underWay);
        const old = store;
        const dataDir = model.below(2) ? crashImage(old.dataDir) : old.dataDir;
        await old.close();
        expect(old.errors()).toEqual([]);
        store = await open(dataDir);
      }
      laterComparison(store, model)();
      comparisons.push(laterComparison(store, model));
      if (comparisons.length > 10) comparisons.shift()();
      await nextTurn();
    }
    for (const compare of comparisons) compare();
    await Promise.all(underWay);
    await store.close();
    expect(store.errors()).toEqual([]);
  },
);
