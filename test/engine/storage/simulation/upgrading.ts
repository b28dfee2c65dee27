import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { dump } from '../reading.js';
import { withMachine } from './machine.js';

const OLD_FOLDER = join(import.meta.dirname, '../../../fixtures/formats/1');

const withOldFolder = (seed, work) =>
  withMachine(seed, work, (root) => fs.cpSync(OLD_FOLDER, join(root, 'data'), { recursive: true }));

function contentsOf({ store, log }) {
  expect(log.entries.filter(({ level }) => level === 'error')).toEqual([]);
  return Array.from(store.catalog.databases(), ({ definition }) => [definition, dump(store, definition)]);
}

/** What an upgrade gives when nothing disturbs it. stored-formats.test.ts compares that with the folder's statements. */
export async function undisturbedUpgrade() {
  let contents;
  await withOldFolder(1, async (machine) => {
    await machine.start();
    contents = contentsOf(machine);
  });
  expect(contents.flatMap(([, tables]) => tables.flatMap(([, , rows]) => rows)).length).toBeGreaterThan(5);
  return contents;
}

/** Starts on a folder of format 1 under the target's fault, perhaps again under others, and then in peace. */
export function disturbUpgrade(seed, target, expected) {
  return withOldFolder(seed, async (machine) => {
    const { faults, dice, log, dataDir } = machine;
    faults.aimAt(target, target.file === 'folder' ? dice.below(7) : 0);
    for (let starts = 1 + dice.below(2); starts > 0; starts--) {
      await machine.start('upgrade');
      await machine.crash(dice.pick(['kill', 'power cut']));
      faults.rate = 0.05;
    }
    log.entries.length = 0;
    await machine.start();
    expect(contentsOf(machine)).toEqual(expected);
    expect(fs.readdirSync(dataDir, { recursive: true }).filter((path) => path.includes('.duckdb'))).toEqual([]);
  });
}
