import fs from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { run } from './model.js';
import { dump } from './reading.js';
import { systemError } from './simulation/disk.js';
import { withMachine } from './simulation/machine.js';
import { createModelDatabase, filesOf, JOURNALS, writeSome } from './stores.js';

// Chosen cases on the simulated disk. simulation.soak.test.ts tries the faults at random.

const SYNC_ALWAYS = { walLevel: 2, walFsyncPeriodMs: 0 };
const SEEDS = [1, 2, 3, 4, 5, 6];

function simulate(seed, work) {
  return withMachine(seed, async (machine) => {
    await machine.start();
    await work(machine);
  });
}

/** Makes the operations fail that `isHit` picks by kind and path, until the result is called. */
function failing({ disk }, isHit, code = 'EIO') {
  const { interfere } = disk;
  disk.interfere = (kind, path) => {
    if (isHit(kind, path)) throw systemError(code);
    return interfere(kind, path);
  };
  return () => Object.assign(disk, { interfere });
}

async function restart(machine, how = 'power cut') {
  await machine.crash(how);
  await machine.start();
  return machine.store;
}

async function twoDatabases({ store }, seed) {
  const models = [];
  for (const name of ['east', 'west']) models.push(await createModelDatabase(store, seed, { name, ...SYNC_ALWAYS }));
  for (const model of models) await writeSome(store, model, 5);
  return models;
}

const spanning = (models) => ({ changes: models.flatMap((model) => model.next({ mayDelete: false }).changes) });
const expectAsModel = (store, model) => expect(dump(store, { name: model.database })).toEqual(model.dump());

test('statements that wait together share an fsync, and a power cut costs none of them', () =>
  simulate(1, async (machine) => {
    const model = await createModelDatabase(machine.store, 1, SYNC_ALWAYS);
    const kinds = [];
    failing(machine, (kind) => void kinds.push(kind));
    await Promise.all(Array.from({ length: 50 }, () => writeSome(machine.store, model, 1)));

    expect(kinds.filter((kind) => kind === 'sync file').length).toBeLessThan(5);
    expectAsModel(await restart(machine), model);
  }));

test.each(SEEDS)('a power cut costs nothing that is three seconds old (seed %i)', (seed) =>
  simulate(seed, async (machine) => {
    const model = await createModelDatabase(machine.store, seed);
    await writeSome(machine.store, model, 10);
    vi.advanceTimersByTime(3000);
    await machine.settle();
    expectAsModel(await restart(machine), model);
  }),
);

test.each(SEEDS)('what a start has found after a kill outlasts a power cut (seed %i)', (seed) =>
  simulate(seed, async (machine) => {
    const model = await createModelDatabase(machine.store, seed);
    await writeSome(machine.store, model, 10);
    await restart(machine, 'kill');
    expectAsModel(await restart(machine), model);
  }),
);

test('a write that fails part way stores nothing, and later ones work', () =>
  simulate(1, async (machine) => {
    const { store, disk } = machine;
    const model = await createModelDatabase(store, 1);
    for (let step = 0; step < 10; step++) {
      const [before, statement] = [dump(store), model.next({ mayDelete: false })];
      let writes = 0;
      const mend = failing(machine, (kind) => kind === 'write' && writes > 0, 'ENOSPC');
      const { interfere } = disk;
      disk.interfere = (kind, path) => interfere(kind, path) ?? (kind === 'write' && ++writes && 'short');
      await expect(run(store, statement)).rejects.toMatchObject({ code: ErrorCode.diskFull });
      mend();
      expect(dump(store)).toEqual(before);
      await run(store, statement);
    }
    await machine.crash('kill');
    machine.log.entries.length = 0;
    await machine.start();
    expectAsModel(machine.store, model);
    expect(machine.log.entries).toEqual([]);
  }));

test.each(SEEDS)('a statement whose journal cannot be synced is flushed before it is acknowledged (seed %i)', (seed) =>
  simulate(seed, async (machine) => {
    const model = await createModelDatabase(machine.store, seed, SYNC_ALWAYS);
    const mend = failing(machine, (kind, path) => kind === 'sync file' && path.includes('journal-'));
    await writeSome(machine.store, model, 2);
    mend();
    await writeSome(machine.store, model, 2);

    expect(machine.log.entries).toContainEqual(expect.objectContaining({ message: 'Could not sync database plant' }));
    expectAsModel(await restart(machine), model);
  }),
);

test.each(SEEDS)('a disk that fails every fsync costs a database on another nothing (seed %i)', (seed) =>
  simulate(seed, async (machine) => {
    const [east, west] = await twoDatabases(machine, seed);
    const mend = failing(machine, (kind, path) => kind.startsWith('sync') && path.includes('west.'));
    await expect(run(machine.store, spanning([east, west]))).rejects.toThrow('may not survive a power cut');
    await writeSome(machine.store, east, 3);
    await machine.crash('power cut');
    mend();
    await machine.start();
    expectAsModel(machine.store, east);
  }),
);

test.each(SEEDS)(
  'a database that is put back after a crash leaves whole one that shared a statement (seed %i)',
  (seed) =>
    simulate(seed, async (machine) => {
      const [east, west] = await twoDatabases(machine, seed);
      const [journal] = filesOf(machine.dataDir, JOURNALS, 'west');
      const [copy, westBefore] = [fs.readFileSync(journal), west.copy()];
      await Promise.all([run(machine.store, spanning([east, west])), writeSome(machine.store, east, 1)]);
      await machine.crash('power cut');

      await fs.promises.writeFile(journal, copy);
      await machine.start();
      expectAsModel(machine.store, east);
      expectAsModel(machine.store, westBefore);
    }),
);

// Few power cuts keep a write and lose the truncation that followed it.
const MANY_SEEDS = Array.from({ length: 30 }, (_, index) => index + 1);

test.each(MANY_SEEDS)('the part of a refused statement does not come back beside a later one (seed %i)', (seed) =>
  simulate(seed, async (machine) => {
    const [east, west] = await twoDatabases(machine, seed);
    const mend = failing(machine, (kind, path) => kind === 'write' && path.includes('west.'));
    await expect(run(machine.store, spanning([east.copy(), west.copy()]))).rejects.toThrow('EIO');
    mend();
    await writeSome(machine.store, west, 1);
    await restart(machine);
    for (const model of [east, west]) expectAsModel(machine.store, model);
  }),
);

test('a database whose drop fails half way takes no rows that the next start would remove', () =>
  simulate(1, async (machine) => {
    const model = await createModelDatabase(machine.store, 1, SYNC_ALWAYS);
    const folder = dirname(filesOf(machine.dataDir, JOURNALS)[0]);
    const mend = failing(machine, (kind, path) => kind === 'sync folder' && path === folder);
    await expect(run(machine.store, model.statement({ kind: 'dropDatabase' }))).rejects.toThrow('EIO');
    mend();
    await expect(writeSome(machine.store, model, 1)).rejects.toThrow('cannot be used until the server is restarted');
  }));

test('rows that are dropped during their flush leave the disk by themselves', () =>
  simulate(1, async (machine) => {
    const { store, dataDir } = machine;
    const model = await createModelDatabase(store, 1);
    await writeSome(store, model, 10);
    const tick = () => vi.advanceTimersByTime(1000) && machine.settle();
    await tick();
    const flush = store.flush(model.database);
    await nextTurn();
    await run(store, model.statement(...Array.from(model.tables.values(), (table) => model.dropTable(table))));
    vi.advanceTimersByTime(1000);
    await flush;
    expect(filesOf(dataDir, /^rows-/)).toHaveLength(1);

    await tick();
    expect(filesOf(dataDir, /^rows-/)).toEqual([]);
  }));
