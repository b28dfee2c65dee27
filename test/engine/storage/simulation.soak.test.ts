import { expect, test } from 'vitest';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { faultsOf, nameOf } from './simulation/faults.js';
import { withMachine } from './simulation/machine.js';
import { disturbUpgrade, undisturbedUpgrade } from './simulation/upgrading.js';
import { Workload } from './simulation/workload.js';

// Each seed aims one fault at one operation, and lets others strike by chance. To run one alone, set SEED.

const NEW_FILES = 'rows catalog manifest';
const APPENDING = {
  create: 'journal',
  write: 'journal',
  truncate: 'journal',
  'sync file': 'journal',
  'sync folder': 'folder',
};
const COMMITTING = {
  create: NEW_FILES,
  write: NEW_FILES,
  'sync file': NEW_FILES,
  rename: 'manifest',
  'sync folder': 'folder',
};

/** By phase and by kind of operation, the kinds of file that it is done to. */
const OPERATIONS = {
  create: { ...APPENDING, 'make folder': 'folder' },
  write: APPENDING,
  delete: APPENDING,
  wait: { 'sync file': 'journal', 'sync folder': 'folder' },
  flush: { ...COMMITTING, remove: 'journal catalog manifest' },
  merge: { ...COMMITTING, remove: NEW_FILES },
  drop: { create: 'dropped', 'sync folder': 'folder', remove: `journal ${NEW_FILES} dropped folder` },

  backup: {
    'make folder': 'folder',
    create: 'journal rows backup',
    write: 'journal rows backup',
    'sync file': 'journal rows backup',
    rename: 'journal manifest backup',
    remove: 'journal manifest folder',
    'sync folder': 'folder',
  },
  recovery: {
    'make folder': 'folder',
    create: 'format torn',
    write: 'format torn journal',
    'sync file': 'format torn journal',
    rename: 'format torn',
    truncate: 'journal',
    remove: 'journal',
    'sync folder': 'folder',
  },
  upgrade: {
    create: `format ${NEW_FILES}`,
    write: `format ${NEW_FILES}`,
    'sync file': `format ${NEW_FILES}`,
    rename: 'format manifest',
    remove: 'data',
    'sync folder': 'folder',
  },
};

/** Any work on a running store may set off a sync or a flush, and an upgrade is followed by a recovery. */
const SETS_OFF = { backup: [], recovery: [], upgrade: ['recovery'] };

const SEED_COUNT = 10_000;
const SEEDS_PER_TEST = 500;
/** An upgrade costs several times what the others do, so most rounds leave it out. */
const ROUNDS_PER_UPGRADE = 8;

const operations = Object.entries(OPERATIONS).flatMap(([phase, kinds]) =>
  Object.entries(kinds).flatMap(([kind, files]) => files.split(' ').map((file) => ({ phase, kind, file }))),
);

/** By seed. The first have each operation once, and the rest have each with every fault, round after round. */
function allTargets() {
  const faultsFor = (operation) => faultsOf(operation.kind).map((fault) => ({ ...operation, fault }));
  const targets = operations.map(faultsFor).map((choices, index) => choices[index % choices.length]);
  for (let round = 0; targets.length < SEED_COUNT; round++) {
    const isDue = ({ phase }) => phase !== 'upgrade' || round % ROUNDS_PER_UPGRADE === 0;
    targets.push(...operations.filter(isDue).flatMap(faultsFor));
  }
  return targets;
}

function isAimedAt(seen) {
  const [phase, kind] = seen.split(': ');
  return [phase, ...(SETS_OFF[phase] ?? ['write', 'flush'])].some((each) => kind in OPERATIONS[each]);
}

const targets = allTargets();
const firstSeed = Number(process.env.SEED ?? 1);
const lastSeed = process.env.SEED ? firstSeed : rounds(operations.length, SEED_COUNT);
const batches = [];
for (let first = firstSeed; first <= lastSeed; first += SEEDS_PER_TEST) {
  batches.push([first, Math.min(lastSeed, first + SEEDS_PER_TEST - 1)]);
}

test.each(batches)(
  'no fault loses a synced row or half applies a statement (seeds %i to %i)',
  { timeout: SOAK_TIMEOUT_MS },
  async (first, last) => {
    const upgraded = await undisturbedUpgrade();
    for (let seed = first; seed <= last; seed++) {
      const target = targets[seed - 1];
      const { struck, seen } = await (target.phase === 'upgrade'
        ? disturbUpgrade(seed, target, upgraded)
        : withMachine(seed, (machine) => new Workload(machine).run(target)));
      expect(struck, `the faults of seed ${seed}`).toContain(nameOf(target));
      const missed = [...seen].filter((each) => !isAimedAt(each));
      expect(missed, `the operations of seed ${seed} that no seed aims at`).toEqual([]);
    }
  },
);
