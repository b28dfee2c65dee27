import fs from 'node:fs';
import { relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { Model, run } from './model.js';
import { dump } from './reading.js';
import { crashImage, createModelDatabase, filesOf, JOURNALS, open, overwrite, writeSome } from './stores.js';

const SEEDS = Array.from({ length: rounds(2, 200) }, (_, index) => index + 1);
const SYNC_ALWAYS = { walLevel: 2, walFsyncPeriodMs: 0 };
const SLOW = { timeout: SOAK_TIMEOUT_MS };

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });

/** Notes how much of each file an fsync has covered. */
function watchSyncs() {
  const disk = { syncedSizes: new Map(), journalSyncs: 0, failsJournalSyncs: false };
  const realOpen = fs.promises.open;
  vi.spyOn(fs.promises, 'open').mockImplementation(async (path, ...rest) => {
    const handle = await realOpen(path, ...rest);
    if (!/journal-\d+$/.test(path)) return handle;
    const realSync = handle.sync.bind(handle);
    handle.sync = async () => {
      if (disk.failsJournalSyncs) throw systemError('EIO');
      const { size } = fs.fstatSync(handle.fd);
      await realSync();
      disk.syncedSizes.set(path, size);
      disk.journalSyncs++;
    };
    return handle;
  });
  return disk;
}

/** A copy of the folder in which the journal's unsynced bytes are lost, cut short, or have a hole. */
function afterPowerCut(store, disk, dice, names = [undefined]) {
  const copy = crashImage(store.dataDir);
  for (const path of names.flatMap((name) => filesOf(copy, JOURNALS, name))) {
    const synced = disk.syncedSizes.get(`${store.dataDir}/${relative(copy, path)}`) ?? 0;
    const unsynced = fs.statSync(path).size - synced;
    const at = synced + dice.below(unsynced);
    const hole = Buffer.alloc(Math.min(512, synced + unsynced - at), dice.pick([0, 0xa5]));
    dice.pick([
      () => (synced === 0 ? fs.rmSync(path) : fs.truncateSync(path, synced)),
      () => fs.truncateSync(path, at),
      () => overwrite(path, at, hole),
    ])();
  }
  return copy;
}

test.each(SEEDS)('a power cut costs only whole statements of the last three seconds (seed %i)', SLOW, async (seed) => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const disk = watchSyncs();
  const store = await open();
  const model = await createModelDatabase(store, seed);
  await writeSome(store, model, 10);
  if (model.below(2)) await store.flush(model.database);
  await writeSome(store, model, 10);
  const syncsBefore = disk.journalSyncs;
  vi.advanceTimersByTime(3000);
  vi.useRealTimers();
  await vi.waitFor(() => expect(disk.journalSyncs).toBeGreaterThan(syncsBefore), { timeout: 30_000 });

  const states = [model.dump()];
  for (let step = 0; step < 10; step++) {
    await writeSome(store, model, 1);
    states.push(model.dump());
  }
  const recovered = await open(afterPowerCut(store, disk, model));
  const found = await dump(recovered);
  expect(states.some((state) => isDeepStrictEqual(state, found))).toBe(true);
  expect(recovered.errors()).toEqual([]);
});

test.each(SEEDS)('with WAL_LEVEL 2 and WAL_FSYNC_PERIOD 0 it costs nothing (seed %i)', SLOW, async (seed) => {
  const disk = watchSyncs();
  const store = await open();
  const model = await createModelDatabase(store, seed, SYNC_ALWAYS);
  await writeSome(store, model, 5);
  if (model.below(2)) await store.flush(model.database);
  const syncsBefore = disk.journalSyncs;
  await Promise.all(Array.from({ length: 50 }, () => writeSome(store, model, 1)));

  expect(disk.journalSyncs - syncsBefore).toBeLessThan(5);
  expect(await dump(await open(afterPowerCut(store, disk, model)))).toEqual(model.dump());
});

test.each(SEEDS)('a statement on two databases is in both or in neither (seed %i)', SLOW, async (seed) => {
  const disk = watchSyncs();
  const store = await open();
  const names = ['east', 'west'];
  const models = [];
  for (const name of names) models.push(await createModelDatabase(store, seed, { name, ...SYNC_ALWAYS }));

  const states = [[]];
  const acknowledgements = Array.from({ length: 8 }, () => {
    const changes = models.flatMap((model) => model.next({ mayDelete: false }).changes);
    states.push(models[0].dump());
    return run(store, { changes });
  });
  const copy = afterPowerCut(store, disk, models[0], names);
  await Promise.all(acknowledgements);

  const recovered = await open(copy);
  const east = await dump(recovered, { name: 'east' });
  expect(await dump(recovered, { name: 'west' })).toEqual(east);
  expect(states).toContainEqual(east);
});

test.each(SEEDS)('a write that fails part way stores nothing, and later ones work (seed %i)', SLOW, async (seed) => {
  const store = await open();
  const model = await createModelDatabase(store, seed);
  const dice = new Model(model.random);
  const realWrite = fs.writeSync;
  for (let step = 0; step < 20; step++) {
    const statement = model.next({ mayDelete: false });
    if (step % 3 === 0) {
      const before = await dump(store);
      vi.spyOn(fs, 'writeSync')
        .mockImplementationOnce((file, bytes, from, length, at) => realWrite(file, bytes, from, dice.below(length), at))
        .mockImplementationOnce(() => {
          throw systemError('ENOSPC');
        });
      await expect(run(store, statement)).rejects.toMatchObject({ code: ErrorCode.diskFull });
      vi.restoreAllMocks();
      expect(await dump(store)).toEqual(before);
    }
    await run(store, statement);
  }
  const recovered = await open(crashImage(store.dataDir));
  expect(await dump(recovered)).toEqual(model.dump());
  expect(recovered.warnings()).toEqual([]);
});

test('a statement whose fsync fails is made safe by a flush before it is acknowledged', async () => {
  const disk = watchSyncs();
  const store = await open();
  const model = await createModelDatabase(store, 1, SYNC_ALWAYS);
  disk.failsJournalSyncs = true;
  await writeSome(store, model, 2);
  disk.failsJournalSyncs = false;
  await writeSome(store, model, 2);

  expect(store.errors()[0].message).toBe('Could not sync database plant');
  expect(await dump(await open(afterPowerCut(store, disk, model)))).toEqual(model.dump());
});
