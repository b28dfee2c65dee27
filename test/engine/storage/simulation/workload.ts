import fs from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { backUp } from '../../../../src/engine/storage/backup/back-up.js';
import { restore } from '../../../../src/engine/storage/backup/restore.js';
import { openStore } from '../../../../src/engine/storage/open.js';
import { databaseDefinition, Model } from '../model.js';
import { expectContents, History, markOf, progressAt, progressOf } from './history.js';

const NAMES = ['east', 'west', 'north'];
const WARM_STEPS = 4;
const STEPS = 11;
const MAX_STEPS = 2000;
const WEIGHTS = { write: 22, delete: 4, flush: 6, merge: 4, wait: 2, create: 1, drop: 1, backup: 1, recovery: 2 };
const PHASES = Object.entries(WEIGHTS).flatMap(([phase, weight]) => Array(weight).fill(phase));
/** By a target's phase and file, the steps that give it something to strike. */
const PRELUDES = {
  'backup folder': ['drop', 'create'],
  backup: ['write', 'flush'],
  drop: ['write', 'flush'],
  merge: ['write', 'write', 'delete'],
  recovery: ['write', 'write'],
};

/** Statements and upkeep on three databases, many at once, compared with their models after every fault and start. */
export class Workload {
  #histories = NAMES.map((name) => new History(name));
  #statementCount = 0;
  /** The statements on several databases. */
  #shared = [];
  /** Each state that the backup may hold, as the last entry of each database that could be used. */
  #backup = { states: [], isComplete: false, isRunning: false, isChecked: true };
  #faultsAtStart = 0;
  #faultsCompared = 0;

  constructor(machine) {
    this.machine = machine;
    this.dice = machine.dice;
  }

  async run(target) {
    const { machine, dice } = this;
    const { faults } = machine;
    if (target.phase === 'recovery' && (target.file === 'format' || target.kind === 'make folder'))
      faults.aimAt(target, 0);
    await this.#start();
    for (let step = 0; step < STEPS || faults.target; step++) {
      if (step === WARM_STEPS) this.#arm(target);
      if (step === MAX_STEPS) throw new Error('its target was never reached');
      if (step === STEPS) faults.rate = 0;
      const isHunting = step >= WARM_STEPS && faults.target && dice.below(3) > 0;
      await (isHunting ? this.#hunt(target) : this.#step(dice.pick(PHASES)));
      if (dice.below(2) || step >= STEPS) await this.#settle();
      else for (let turns = dice.below(12); turns > 0; turns--) await nextTurn();
      if (faults.death) await this.#restart();
    }
    faults.rate = 0;
    await this.#restart('power cut');
  }

  #arm(target) {
    const { faults } = this.machine;
    const isRare = ['make folder', 'truncate', 'remove'].includes(target.kind) || target.file === 'torn';
    faults.rate = this.dice.pick([0, 0.02, 0.05]);
    if (faults.target === undefined && faults.struck.length === 0)
      faults.aimAt(target, isRare ? 0 : this.dice.below(2));
  }

  async #hunt({ phase, file }) {
    for (const prelude of PRELUDES[`${phase} ${file}`] ?? PRELUDES[phase] ?? ['write']) await this.#step(prelude);
    if (phase === 'backup' || phase === 'drop') await this.#settle();
    await this.#step(phase);
  }

  #usable() {
    return this.#histories.filter(({ name }) => progressOf(this.machine.store, name) !== 'unusable');
  }

  #step(phase) {
    const present = this.#usable().filter(({ last }) => last.model);
    const history = this.dice.pick(present);
    if (phase === 'recovery') return this.#restart(this.dice.pick(['power cut', 'power cut', 'kill', 'stop']));
    if (phase === 'create' || history === undefined || (present.length === 1 && this.dice.below(2)))
      return this.#create();
    if (phase === 'write') return this.#write(present.filter((other) => other === history || this.dice.below(3) === 0));
    if (phase === 'delete') return this.#delete(history);
    if (phase === 'drop') return this.#drop(history);
    if (phase === 'flush') return void this.#flush(history);
    if (phase === 'merge') return this.#merge(history);
    return phase === 'wait' ? this.#wait() : this.#backUp();
  }

  #create() {
    const history = this.#usable().find(({ last }) => last.model === undefined);
    if (history === undefined) return this.#usable().length > 0 && this.#drop(this.#usable()[0]);
    const model = new Model(this.dice.random, history.name);
    model.syncsAlways = this.dice.below(2) === 0;
    const definition = databaseDefinition(history.name, model.syncsAlways ? { walLevel: 2, walFsyncPeriodMs: 0 } : {});
    this.#commit('create', [{ history, model, ...model.statement({ kind: 'defineDatabase', definition }) }]);
  }

  #drop(history) {
    this.#commit('drop', [{ history, changes: [{ database: history.name, kind: 'dropDatabase' }] }]);
  }

  #write(histories) {
    const partOf = (history) => {
      const model = history.last.model.copy();
      return { history, model, ...model.next({ mayDelete: false }) };
    };
    this.#commit('write', histories.map(partOf));
  }

  #delete(history) {
    const model = history.last.model.copy();
    const table = model.pick([...model.tables.values()].filter(({ subtables }) => subtables.size > 0));
    if (table === undefined) this.#write([history]);
    else this.#commit('delete', [{ history, model, ...model.deletion(table) }]);
  }

  #commit(phase, parts) {
    const { store } = this.machine;
    const number = ++this.#statementCount;
    const changes = parts.flatMap((part) => [
      ...part.changes,
      ...(part.model ? [markOf(part.history.name, number)] : []),
    ]);
    const answer = this.machine.begin(phase, () => store.commit(() => ({ changes })));
    const hasEffect = ({ history, model }) => {
      const progress = progressOf(store, history.name);
      return model ? progress === number : progress !== history.last.number;
    };
    const applied = parts.filter(hasEffect);
    expect([0, parts.length], `the parts of statement ${number} in memory`).toContain(applied.length);
    for (const { history, model } of applied) history.entries.push({ number, model });
    if (applied.length > 1) this.#shared.push({ number, histories: parts.map(({ history }) => history) });
    if (this.#backup.isRunning) this.#noteBackupState();
    void answer.then((isAcknowledged) => {
      if (!isAcknowledged) return;
      for (const { history, model } of parts)
        history.promise(number, phase === 'delete' || (model?.syncsAlways ?? true));
    });
  }

  async #flush(history) {
    const { number } = history.last;
    const isFlushed = await this.machine.begin('flush', () => this.machine.store.flush(history.name));
    const isStillThere = history.last.model && this.#usable().includes(history);
    if (isFlushed && isStillThere && history.has(number)) history.promise(number, true);
  }

  /** The flush comes first, so that the faults of this phase strike the merge itself. */
  async #merge(history) {
    await this.#flush(history);
    if (!this.#usable().includes(history)) return;
    const { store } = this.machine;
    const ways = [
      () => store.compact(history.name),
      () => store.expire(history.name),
      async () => vi.advanceTimersByTime(1000),
    ];
    void this.machine.begin('merge', this.dice.pick(ways));
  }

  /** Three seconds make safe all that was acknowledged. */
  async #wait() {
    await this.#settle();
    const { faults } = this.machine;
    faults.during('wait', () => vi.advanceTimersByTime(3000));
    await this.#settle();
    if (faults.struck.length > this.#faultsAtStart) return;
    for (const history of this.#usable()) if (history.last.model) history.promise(history.acknowledged, true);
  }

  #backUp() {
    const backup = this.#backup;
    if (backup.isRunning) return;
    const { dataDir, root, log } = this.machine;
    const firstState = backup.states.length;
    Object.assign(backup, { isRunning: true, isChecked: false });
    this.#noteBackupState();
    void this.machine
      .begin('backup', () => backUp(dataDir, join(root, 'backup'), log))
      .then((isComplete) => {
        backup.isRunning = false;
        if (isComplete) Object.assign(backup, { isComplete, states: backup.states.slice(firstState) });
      });
  }

  #noteBackupState() {
    const usable = this.#usable();
    this.#backup.states.push(this.#histories.map((history) => (usable.includes(history) ? history.last : undefined)));
  }

  /** The last backup that was complete, or a later one, can be restored as it was at one instant. */
  async #checkBackup(hasLostPower) {
    const { root, log } = this.machine;
    const { states, isComplete, isChecked } = this.#backup;
    if (isChecked || !isComplete) return;
    this.#backup.isChecked = hasLostPower;
    const dataDir = join(root, 'restored');
    await restore(join(root, 'backup'), dataDir);
    const store = await openStore({ dataDir, log });
    const found = NAMES.map((name) => progressOf(store, name));
    const isFound = (entry, index) => entry === undefined || progressAt(entry) === found[index];
    const state = states.find((entries) => entries.every(isFound));
    expect(state, `a moment of the backup with the statements ${found}`).toBeDefined();
    for (const [index, entry] of state.entries()) if (entry?.model) expectContents(store, NAMES[index], entry.model);
    await store.close();
    await fs.promises.rm(dataDir, { recursive: true });
    await fs.promises.open(root).then((folder) => folder.sync().finally(folder.close));
  }

  /** A fault that the process outlives changes no answer. */
  async #settle() {
    const { faults, store } = this.machine;
    await this.machine.settle();
    if (faults.struck.length === this.#faultsCompared) return;
    this.#faultsCompared = faults.struck.length;
    for (const { name, last } of this.#usable()) if (last.model) expectContents(store, name, last.model);
  }

  async #restart(how) {
    if (how === 'stop') await this.#stop();
    const death = await this.machine.crash(how === 'stop' ? 'power cut' : how);
    if (death === 'power cut') for (const history of this.#histories) history.notePowerCut();
    await this.#start(death);
  }

  async #stop() {
    const { machine } = this;
    await this.#settle();
    await machine.begin('flush', () => machine.store.close());
    if (machine.faults.struck.length > this.#faultsAtStart) return;
    for (const history of this.#histories) if (history.last.model) history.promise(history.last.number, true);
  }

  async #start(death) {
    const { machine } = this;
    const { faults } = machine;
    this.#faultsAtStart = faults.struck.length;
    await machine.start('recovery');
    if (faults.death || machine.store === undefined) return this.#restart('kill');
    const usable = this.#usable();
    if (faults.struck.length === this.#faultsAtStart)
      expect(usable, machine.log.entries.at(-1)?.message).toHaveLength(NAMES.length);
    for (const history of usable) history.rejoin(machine.store);
    for (const { number, histories } of this.#shared) {
      const answers = histories.filter((history) => usable.includes(history)).map((history) => history.has(number));
      expect(answers.includes(true) && answers.includes(false), `statement ${number} is half applied`).toBe(false);
    }
    await machine.settle();
    if (faults.death) return this.#restart();
    await this.#checkBackup(death === 'power cut');
  }
}
