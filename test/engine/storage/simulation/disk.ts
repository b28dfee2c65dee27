import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Platter } from './platter.js';

const real = { ...fs };

export const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });

/**
 * The operations that change a real folder, each of which is told to a `Platter` and may be made to fail. No fsync
 * reaches the real disk.
 */
export class Disk {
  /** Is given each operation's kind and path before it is done. It may throw, or answer 'short' to a write. */
  interfere = () => undefined;
  #opened = new Map();

  constructor(root, dice) {
    this.platter = new Platter(root);
    this.dice = dice;
  }

  get openPaths() {
    return Array.from(this.#opened.values(), ({ path }) => path);
  }

  isOpen(descriptor) {
    return this.#opened.has(descriptor);
  }

  open(path, flags = 'r', mode = undefined) {
    const isNew = /[wa]/.test(flags) && !real.existsSync(path);
    const truncates = flags === 'w' && !isNew;
    if (isNew || truncates) this.interfere('create', path);
    const descriptor = real.openSync(path, flags, mode);
    if (isNew) this.platter.createFile(path);
    const node = this.platter.nodeAt(path);
    if (truncates) node.unsynced.push({ size: 0 });
    this.#opened.set(descriptor, { path, node, position: 0 });
    return descriptor;
  }

  close(descriptor) {
    this.#opened.delete(descriptor);
    real.closeSync(descriptor);
  }

  write(descriptor, buffer, offset = 0, length = buffer.length - offset, position = undefined) {
    const file = this.#opened.get(descriptor);
    const count = this.interfere('write', file.path) === 'short' ? Math.ceil(length * this.dice.random()) : length;
    const [at, bytes] = [
      Number.isInteger(position) ? position : file.position,
      Buffer.from(buffer.subarray(offset, offset + count)),
    ];
    real.writeSync(descriptor, bytes, 0, count, at);
    file.node.unsynced.push({ at, bytes });
    if (at !== position) file.position += count;
    return count;
  }

  truncate(descriptor, size = 0) {
    const { path, node } = this.#opened.get(descriptor);
    this.interfere('truncate', path);
    real.ftruncateSync(descriptor, size);
    node.unsynced.push({ size });
  }

  sync(descriptor) {
    const { path, node } = this.#opened.get(descriptor);
    try {
      this.interfere(node.names ? 'sync folder' : 'sync file', path);
    } catch (error) {
      // Linux goes on showing what a failed fsync did not write, and no later fsync writes it.
      if (error.code === 'EIO') node.lose?.(this.dice);
      throw error;
    }
    this.platter.sync(node);
  }

  makeFolder(path, { recursive } = {}) {
    if (recursive && real.existsSync(path)) return undefined;
    const first = recursive ? this.makeFolder(dirname(path), { recursive }) : undefined;
    this.interfere('make folder', path);
    real.mkdirSync(path);
    this.platter.createFolder(path);
    return first ?? path;
  }

  rename(from, to) {
    this.interfere('rename', from);
    real.renameSync(from, to);
    this.platter.rename(from, to);
  }

  remove(path, { force, recursive } = {}) {
    const stats = real.lstatSync(path, { throwIfNoEntry: !force });
    if (stats === undefined) return;
    if (stats.isDirectory() && recursive)
      for (const name of this.list(path)) this.remove(join(path, name), { recursive });
    const isKnown = this.platter.nodeAt(path) !== undefined;
    if (isKnown) this.interfere('remove', path);
    (stats.isDirectory() ? real.rmdirSync : real.unlinkSync)(path);
    if (isKnown) this.platter.remove(path);
  }

  /** In the order of their making, so that names drawn at random do not change the course of a seed. */
  list(path, options) {
    const known = [...(this.platter.nodeAt(path)?.names.keys() ?? [])];
    const placeOf = (entry) => known.indexOf(entry.name ?? entry);
    return real.readdirSync(path, options).sort((a, b) => placeOf(a) - placeOf(b));
  }
}
