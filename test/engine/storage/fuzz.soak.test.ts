import fs from 'node:fs';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { allValid, FIXED_ARRAYS, isNull, setNull, vectorOf } from '../../../src/core/batch.js';
import * as types from '../../../src/core/types.js';
import { CellsBuilder } from '../../../src/engine/cells/builder.js';
import { cellsOfVector } from '../../../src/engine/cells/vectors.js';
import { ByteReader, ByteWriter, DamagedBytes } from '../../../src/engine/storage/encoding/bytes.js';
import { readCells, writeCells } from '../../../src/engine/storage/encoding/cells.js';
import { seededRandom } from '../../support/random.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { DATABASE, databaseDefinition, EPOCH, Model, run, tableDefinition } from './model.js';
import { batchesIn, dump, vectorsOf, viewing } from './reading.js';
import { withMachine } from './simulation/machine.js';
import { createModelDatabase, filesOf, writeSome } from './stores.js';

const SLOW = { timeout: SOAK_TIMEOUT_MS };
const seeds = (brief, long) => Array.from({ length: rounds(brief, long) }, (_, index) => index + 1);

const TYPES = [
  ...Object.keys(FIXED_ARRAYS).map((name) => ({ name, length: FIXED_ARRAYS[name].BYTES_PER_ELEMENT })),
  types.varchar(600),
  types.varbinary(600),
  types.decimal(38, 2),
].filter(({ name }) => name !== 'NULL');

const FLOATS = [0, -0, Infinity, -Infinity, Number.MIN_VALUE, Number.MAX_VALUE, 1e-45, 2 ** 50, 2 ** 53, 0.1 + 0.2];
const WHOLES = [0, 7, 8, 15, 16, 31, 32, 50, 51, 52, 53, 54, 62, 63, 64].flatMap((bits) =>
  [-1n, 0n, 1n].flatMap((step) => [2n ** BigInt(bits) + step, step - 2n ** BigInt(bits)]),
);

/** Ways to fill an array, each of which leads the encoders to another form. */
function fillerOf(values, dice) {
  const bytes = new Uint8Array(values.buffer);
  const width = values.BYTES_PER_ELEMENT;
  const anyBits = (row) => {
    for (let at = row * width; at < (row + 1) * width; at++) bytes[at] = dice.below(256);
  };
  const setting = (valueAt) => (row) => {
    values[row] = valueAt(row);
  };
  if (values instanceof Float32Array || values instanceof Float64Array) {
    const [range, power] = [10 ** dice.below(17), 10 ** dice.below(17)];
    const nan = (row) => {
      anyBits(row);
      bytes[(row + 1) * width - 1] |= 0x7f;
      bytes[(row + 1) * width - 2] |= width === 4 ? 0x80 : 0xf0;
    };
    const digits = setting(() => Math.round((dice.random() - 0.3) * range) / power);
    return dice.pick([anyBits, nan, digits, digits, setting(() => dice.pick(FLOATS)), setting(() => dice.random())]);
  }
  const whole = (valueAt) => setting((row) => (width === 8 ? valueAt(row) : Number(BigInt.asIntN(32, valueAt(row)))));
  const [base, step] = [dice.pick([...WHOLES, EPOCH]), dice.pick([0n, 1n, -1000n, 10n ** 9n, 2n ** 44n])];
  const noisy = whole((row) => base + BigInt(row) * step + BigInt(dice.below(3)));
  return dice.pick([anyBits, whole(() => dice.pick(WHOLES)), whole((row) => base + BigInt(row) * step), noisy]);
}

function randomVector(type, rowCount, dice) {
  const nullShare = dice.pick([0, 0, 0.1, 0.9, 1]);
  const isNullAt = Array.from({ length: rowCount }, () => dice.random() < nullShare);
  const ArrayOfType = FIXED_ARRAYS[type.name];
  if (ArrayOfType === undefined) {
    const [length, letters] = [dice.pick([1, 12, 600]), dice.pick([1, 4, 256])];
    const text = () => Buffer.from(Array.from({ length: dice.below(length) }, () => dice.below(letters)));
    const texts = Array.from({ length: dice.pick([1, 5, 60]) }, text);
    return vectorOf(
      type,
      isNullAt.map((isAbsent) => (isAbsent ? null : dice.pick(texts))),
    );
  }
  const values = new ArrayOfType(rowCount);
  const [usual, rare, rareShare] = [fillerOf(values, dice), fillerOf(values, dice), dice.pick([0, 0, 0.01, 0.5])];
  const validity = nullShare > 0 ? allValid(rowCount) : undefined;
  for (let row = 0; row < rowCount; row++) {
    (dice.random() < rareShare ? rare : usual)(row);
    if (isNullAt[row]) setNull(validity, row);
  }
  return { kind: 'fixed', values, validity };
}

/** Each cell's own bytes, in hex. */
function bitsOf({ kind, values, offsets, bytes, validity }, rowCount) {
  const all = kind === 'fixed' ? Buffer.from(values.buffer, values.byteOffset, values.byteLength) : bytes;
  const startOf = (row) => (kind === 'fixed' ? row * values.BYTES_PER_ELEMENT : offsets[row]);
  const cellAt = (_, row) => (isNull(validity, row) ? null : all.toString('hex', startOf(row), startOf(row + 1)));
  return Array.from({ length: rowCount }, cellAt);
}

async function roundTrip(machine) {
  const { dice } = machine;
  const table = tableDefinition(0, TYPES, []);
  const commit = (change) => run(machine.store, { changes: [{ database: DATABASE.name, ...change }] });
  await machine.start();
  await commit({ kind: 'defineDatabase', definition: databaseDefinition(DATABASE.name) });
  await commit({ kind: 'defineTable', table });
  const subtables = [{ name: 't', createdAt: 0, ttlDays: 0, comment: null }];
  await commit({ kind: 'createSubtables', tableId: 0, firstId: 0, subtables, tags: new Map() });

  const [start, step] = [dice.pick([EPOCH, -(10n ** 12n), 2n ** 63n - 10n ** 18n]), dice.pick([1n, 999n, 10n ** 13n])];
  const times = BigInt64Array.from({ length: dice.pick([1, 2, 63, 65, 300, 700]) }, (_, row) => {
    return start + 2n * BigInt(row) * step + BigInt(dice.below(2));
  });
  const expected = table.columns.map(() => Array(times.length).fill(null));
  const compare = (where) => {
    const read = (view) =>
      Array.from(batchesIn(view.source(view.subtables.ids)), (batch) =>
        vectorsOf(batch, table.columns).map((vector) => bitsOf(vector, batch.rowCount)),
      );
    const batches = viewing(machine.store, { database: DATABASE, table }, read);
    table.columns.forEach(({ type }, index) => {
      const found = batches.flatMap((batch) => batch[index]);
      if (!isDeepStrictEqual(found, expected[index])) expect(found, `${type.name} ${where}`).toEqual(expected[index]);
    });
  };

  // The later writes leave columns out, which must go on showing what the earlier ones gave.
  for (const leftOutShare of [0.1, 0.7, 0.7]) {
    const rowCount = leftOutShare < 0.5 ? times.length : 1 + dice.below(times.length);
    const columns = new Map([[0, { kind: 'fixed', values: times.slice(0, rowCount), validity: undefined }]]);
    for (const { id, type } of table.columns.slice(1)) {
      if (dice.random() >= leftOutShare) columns.set(id, randomVector(type, rowCount, dice));
    }
    for (const [id, vector] of columns) expected[id].splice(0, rowCount, ...bitsOf(vector, rowCount));
    await commit({ kind: 'writeRows', tableId: 0, subtableIds: new Uint32Array(rowCount), columns });
    compare('in the buffer');
    await machine.crash('kill');
    await machine.start();
    compare('from the journal');
    if (dice.below(4) > 0) await machine.store.flush(DATABASE.name);
    compare('after a flush');
  }
  await machine.store.compact(DATABASE.name);
  compare('after a merge');
}

test('every type comes back bit for bit from the buffer, the journal, a flush and a merge', SLOW, async () => {
  for (const seed of seeds(25, 1500)) await withMachine(seed, roundTrip);
});

test('a block that is not what an encoder wrote is refused or decoded, even if its checksum is right', SLOW, () => {
  let refusals = 0;
  for (const seed of seeds(3000, 200_000)) {
    const dice = new Model(seededRandom(seed));
    const rowCount = 1 + dice.below(100);
    const writer = new ByteWriter();
    writeCells(writer, cellsOfVector(randomVector(dice.pick(TYPES), rowCount, dice), rowCount));
    writer.buffer[dice.below(dice.pick([8, writer.length])) % writer.length] = dice.below(256);
    const size = writer.seal(0);
    const target = new CellsBuilder();
    try {
      readCells(new ByteReader(writer.written).unseal(0, size), target, rowCount);
      expect(target.length).toBe(rowCount);
    } catch (error) {
      if (!(error instanceof DamagedBytes)) throw new Error(`Seed ${seed}: ${error.message}`, { cause: error });
      refusals++;
    }
  }
  expect(refusals).toBeGreaterThan(500);
});

function harmed(bytes, dice) {
  const [copy, at] = [Buffer.from(bytes), dice.below(bytes.length)];
  return dice.pick([
    () => copy.fill(bytes[at] ^ (1 << dice.below(8)), at, at + 1),
    () => copy.fill(bytes[at] ^ (1 + dice.below(255)), at, at + 1),
    () => copy.fill(dice.pick([0, 0xff]), at, Math.min(bytes.length, at + 512)),
    () => copy.subarray(0, at),
  ])();
}

/** Gives 'refused', 'whole', or 'set aside' for a journal whose end cannot be told from what a power cut leaves. */
function outcomeOf({ store }, states, path) {
  let found;
  try {
    found = dump(store);
  } catch (error) {
    expect(error.message).toMatch(/(Database|of database) plant is damaged/);
    return 'refused';
  }
  if (isDeepStrictEqual(found, states.at(-1))) return 'whole';
  expect(basename(path)).toMatch(/^journal-/);
  expect(states).toContainEqual(found);
  return 'set aside';
}

test('damage anywhere in any file gives an error, never a wrong value', SLOW, async () => {
  const outcomes = new Set();
  const damage = async (machine) => {
    const { dice, dataDir, log } = machine;
    await machine.start();
    const model = await createModelDatabase(machine.store, dice.below(1e9), { walLevel: 2, walFsyncPeriodMs: 0 });
    for (const count of [25, 4]) {
      for (let left = count; left > 0; left--) await run(machine.store, model.next());
      await machine.store.flush(model.database);
    }
    const states = [model.dump()];
    while (states.length < 4) {
      await writeSome(machine.store, model, 1);
      states.push(model.dump());
    }
    await machine.crash('kill');
    const files = filesOf(dataDir, /./).map((path) => [path, fs.readFileSync(path)]);
    for (let round = 0; round < 40; round++) {
      const [path, bytes] = dice.pick(files);
      const changed = harmed(bytes, dice);
      await fs.promises.writeFile(path, changed);
      log.entries.length = 0;
      await machine.start();
      const outcome = outcomeOf(machine, states, path);
      // A journal that is cut between two records has no torn end.
      if (outcome === 'set aside' && changed.length === bytes.length) {
        expect(log.entries).toMatchObject([{ message: 'Set aside the torn end of a journal' }]);
      }
      outcomes.add(`${basename(path).split('-')[0]} ${outcome}`);
      await machine.crash('kill');
      await fs.promises.writeFile(path, bytes);
    }
  };
  for (const seed of seeds(8, 500)) await withMachine(seed, damage);
  const refusals = ['catalog', 'journal', 'manifest', 'rows'].map((file) => `${file} refused`);
  expect([...outcomes]).toEqual(expect.arrayContaining(refusals));
});
