import fs from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openStore } from '../../../src/engine/storage/open.js';
import { folderForTest } from '../../support/folder.js';
import { recordingLog } from '../../support/log.js';
import { seededRandom } from '../../support/random.js';
import { DATABASE, databaseDefinition, Model, run } from './model.js';

/** A store that is closed when the running test ends. */
export async function open(dataDir = folderForTest()) {
  const log = recordingLog({ printErrors: false });
  const store = await openStore({ dataDir, log });
  onTestFinished(() => store.close());
  const logged = (wanted) => () => log.entries.filter(({ level }) => level === wanted);
  return Object.assign(store, { dataDir, errors: logged('error'), warnings: logged('warn') });
}

export async function createModelDatabase(store, seed, { name = DATABASE.name, ...options } = {}) {
  const model = new Model(seededRandom(seed), name);
  await run(store, model.statement({ kind: 'defineDatabase', definition: databaseDefinition(name, options) }));
  return model;
}

/** Runs the model's next statements, none of them a delete, which would sync. */
export async function writeSome(store, model, count) {
  for (let done = 0; done < count; done++) await run(store, model.next({ mayDelete: false }));
}

/** A copy of an idle store's folder: what `kill -9` would leave. */
export function crashImage(dataDir) {
  const copy = folderForTest();
  fs.cpSync(dataDir, copy, { recursive: true, filter: (path) => !path.endsWith('.sock') });
  return copy;
}

/** The paths of a database's files whose names match. */
export function filesOf(dataDir, pattern, name = DATABASE.name) {
  const parent = join(dataDir, 'databases');
  const folder = fs.readdirSync(parent).find((entry) => entry.startsWith(`${name}.`));
  const names = folder === undefined ? [] : fs.readdirSync(join(parent, folder)).sort();
  return names.filter((file) => pattern.test(file)).map((file) => join(parent, folder, file));
}

export const JOURNALS = /^journal-\d+$/;
export const ROW_FILES = /^rows-/;

export function sizeOf(paths) {
  return paths.reduce((total, path) => total + (fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);
}

export const rowBytes = (store) => sizeOf(filesOf(store.dataDir, ROW_FILES));

export async function metricOf(store, wanted) {
  return (await store.metrics()).find(({ name }) => name === wanted).values;
}

export const gaugeOf = async (store, name) => (await metricOf(store, name))[0].value;

export function overwrite(path, offset, bytes) {
  const file = fs.openSync(path, 'r+');
  fs.writeSync(file, bytes, 0, bytes.length, offset);
  fs.closeSync(file);
}
