import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import * as lock from '../../../../src/engine/storage/folder/lock.js';
import { openStore } from '../../../../src/engine/storage/open.js';
import { threads } from '../../../../src/engine/threads/pool.js';
import { makeFolder, removeFolder } from '../../../support/folder.js';
import { recordingLog } from '../../../support/log.js';
import { seededRandom } from '../../../support/random.js';
import { Model } from '../model.js';
import { Disk } from './disk.js';
import { Faults } from './faults.js';
import { mount } from './mount.js';

/** A store on a simulated disk, with a clock that moves only when it is told to. */
export class Machine {
  store;
  log = recordingLog({ printErrors: false });
  #underWay = [];

  constructor(seed, root) {
    this.root = root;
    this.dataDir = join(root, 'data');
    this.dice = new Model(seededRandom(seed));
    this.faults = new Faults(this.dice);
    this.disk = new Disk(root, this.dice);
    this.disk.interfere = (kind, path) => this.faults.interfere(kind, path);
    this.mounted = mount(this.disk);
  }

  /** Begins work that only a fault may fail. Resolves to whether it worked, and said so before the process died. */
  begin(phase, work) {
    const hasWorked = this.faults.during(phase, work).then(
      () => this.faults.death === undefined,
      (error) => {
        if (this.faults.death === undefined && !isInjected(error)) throw error;
        return false;
      },
    );
    this.#underWay.push(hasWorked);
    return hasWorked;
  }

  async settle() {
    while (this.#underWay.length > 0) await Promise.all(this.#underWay.splice(0));
    await this.mounted.idle();
    this.faults.mayFailSync = true;
  }

  /** Leaves `store` undefined if a fault keeps it from opening. */
  start(phase) {
    return this.begin(phase, async () => {
      this.store = await openStore({ dataDir: this.dataDir, log: this.log });
    });
  }

  /** Ends the process, if a fault has not. Resolves to what ended it. */
  async crash(how) {
    this.faults.death ??= how;
    const { death } = this.faults;
    await this.settle();
    await this.store?.close();
    await this.settle();
    this.store = undefined;
    vi.clearAllTimers();
    expect(this.disk.openPaths, 'files left open').toEqual([]);
    if (death === 'power cut') this.mounted.cutPower();
    this.faults.revive();
    return death;
  }
}

function isInjected(error) {
  return /injected|dataDir is full/.test(error.message) || (error.cause !== undefined && isInjected(error.cause));
}

/** `prepare` is given the disk's folder first. What it puts there is synced. */
export async function withMachine(seed, work, prepare = () => {}) {
  const root = makeFolder();
  prepare(root);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'] });
  // Taking the real lock would cost more than the rest of a seed.
  const locking = vi.spyOn(lock, 'lockFolder').mockResolvedValue(() => {});
  // The disk would not see what another thread writes.
  const jobs = vi.spyOn(threads, 'run').mockImplementation((job, input) => nextTurn().then(() => job.run(input)));
  const machine = new Machine(seed, root);
  try {
    await work(machine);
    await machine.crash('kill');
    expect(machine.disk.platter.unknownPaths(), 'files made behind the back of the disk').toEqual([]);
    return machine.faults;
  } catch (error) {
    error.message = `Seed ${seed}, after [${machine.faults.struck.join('; ')}]: ${error.message}`;
    throw error;
  } finally {
    machine.faults.stop();
    machine.mounted.unmount();
    locking.mockRestore();
    jobs.mockRestore();
    vi.useRealTimers();
    removeFolder(root);
  }
}
