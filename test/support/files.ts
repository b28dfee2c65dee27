import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { folderForTest } from './folder.js';

function filesIn(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter((path) => fs.lstatSync(join(folder, path)).isFile());
}

/** By path, of every file under the folder. */
export function hashesOf(folder) {
  const hashOf = (path) => createHash('sha256').update(fs.readFileSync(join(folder, path)));
  return Object.fromEntries(filesIn(folder).map((path) => [path, hashOf(path).digest('hex')]));
}

export function databaseFolder(dataDir, database) {
  const parent = join(dataDir, 'databases');
  const name = fs.readdirSync(parent).find((entry) => entry.startsWith(`${database}.`));
  return join(parent, name);
}

/** The last, by name, of a database's files that start so. */
export function fileIn(dataDir, database, prefix) {
  const folder = databaseFolder(dataDir, database);
  const names = fs.readdirSync(folder).filter((name) => name.startsWith(prefix));
  return join(folder, names.sort().at(-1));
}

/** A second call undoes it. */
export function flipByte(path, offset) {
  const bytes = fs.readFileSync(path);
  bytes[offset] ^= 0x10;
  fs.writeFileSync(path, bytes);
}

/** Copies of the folder as a kill would have left it before each step of the work, where that step finds it changed. */
export async function statesDuring(folder, work) {
  const states = [];
  let lastListing;
  const noteState = () => {
    const paths = filesIn(folder).filter((path) => !path.endsWith('.lock'));
    const listing = paths.map((path) => `${path} ${fs.statSync(join(folder, path)).size}`).join();
    if (listing === lastListing) return;
    lastListing = listing;
    const state = folderForTest();
    for (const path of paths) fs.cpSync(join(folder, path), join(state, path));
    states.push(state);
  };
  const spies = ['open', 'writeFile', 'mkdir', 'rename', 'rm', 'unlink', 'rmdir'].map((name) => {
    const real = fs.promises[name];
    return vi.spyOn(fs.promises, name).mockImplementation((...args) => {
      noteState();
      return real(...args);
    });
  });
  try {
    await work();
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return states;
}
