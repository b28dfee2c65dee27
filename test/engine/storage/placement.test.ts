import { expect, test } from 'vitest';
import { openStore } from '../../../src/engine/storage/open.js';
import { folderForTest } from '../../support/folder.js';
import { recordingLog } from '../../support/log.js';
import { seededRandom } from '../../support/random.js';
import { DATABASE, databaseDefinition, Model, read, run } from './model.js';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 2) }, (_, index) => index + 1);
const STEPS = 100;

/** Takes the model's answers at once, so that they are those of the moment when the queries are planned. */
async function expectSameAnswers(store, model) {
  const table = model.pick(model.tables.values());
  if (table === undefined) return;
  const { columns, tags } = table.definition;
  const stored = { database: DATABASE, table: table.definition };
  const range = model.range(table);
  const expected = [model.rows(table, range), model.newestRows(table, range.subtableIds), model.subtables(table)];
  let bounds;
  const answers = await Promise.all([
    read(store, columns, (reader) => {
      bounds = reader.timeBounds(stored, range.subtableIds);
      return reader.rows(stored, range);
    }),
    read(store, columns, (reader) => reader.newestRows(stored, range.subtableIds)),
    read(store, tags, (reader) => reader.subtables(stored)),
  ]);
  expect(answers).toEqual(expected);
  expect(expected[0].filter(([, time]) => !(time >= bounds?.from && time <= bounds?.to))).toEqual([]);
}

test.each(SEEDS)('an answer does not depend on where the rows lie (seed %i)', { timeout: 120_000 }, async (seed) => {
  const log = recordingLog();
  const options = { dataDir: folderForTest(), log, hostFunctions: [] };
  const model = new Model(seededRandom(seed));
  let store = await openStore(options);
  await run(store, model.statement({ kind: 'defineDatabase', definition: databaseDefinition(DATABASE.name) }));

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
      await store.close();
      store = await openStore(options);
    }
    await expectSameAnswers(store, model);
  }
  await Promise.all(underWay);
  await store.close();
  expect(log.entries.filter(({ level }) => level === 'error')).toEqual([]);
});
