import fs from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';

const SECTOR_BYTES = 512;

function resized(bytes, size) {
  const copy = Buffer.alloc(size);
  bytes.copy(copy);
  return copy;
}

class File {
  /** Each is `{ at, bytes }`, or `{ size }` for a truncation. */
  unsynced = [];

  constructor(synced = Buffer.alloc(0)) {
    this.synced = synced;
  }

  sync() {
    for (const change of this.unsynced.splice(0)) this.#apply(change);
  }

  /** Any sector of a write may be lost, and new room may show what it held before. */
  lose(dice) {
    const isAllLost = dice.below(3) === 0;
    for (const change of this.unsynced.splice(0)) {
      const fate = isAllLost ? 'lost' : dice.pick(['lost', 'kept', 'kept', 'cut short', 'torn']);
      if (fate === 'lost') continue;
      const { at, bytes } = change;
      if (fate === 'kept' || bytes === undefined) this.#apply(change);
      else if (fate === 'cut short') this.#apply({ at, bytes: bytes.subarray(0, dice.below(bytes.length)) });
      else this.#tear(change, dice);
    }
  }

  #tear({ at, bytes }, dice) {
    const [oldSize, end] = [this.synced.length, at + bytes.length];
    this.synced = resized(this.synced, Math.max(oldSize, end)).fill(dice.pick([0, 0xa5]), oldSize);
    for (let start = at; start < end; ) {
      const next = Math.min(end, start - (start % SECTOR_BYTES) + SECTOR_BYTES);
      if (dice.below(2)) bytes.copy(this.synced, start, start - at, next - at);
      start = next;
    }
  }

  #apply({ at, bytes, size }) {
    this.synced = resized(this.synced, size ?? Math.max(this.synced.length, at + bytes.length));
    bytes?.copy(this.synced, at);
  }
}

class Folder {
  names = new Map();
  synced = new Map();
}

function setName(names, name, node) {
  if (node) names.set(name, node);
  else names.delete(name);
}

/**
 * What a power cut would leave of a real folder, given every change that is made to it. It promises no more than POSIX
 * does: a file's bytes are safe after its fsync, a name after its folder's, and a rename is whole or absent.
 */
export class Platter {
  #top;
  /** Each is the `{ folder, name, node }` that one operation set. */
  #unsyncedNames = [];

  constructor(root) {
    this.root = root;
    this.#top = this.#read(root);
  }

  has(path) {
    return path === this.root || path.startsWith(this.root + sep);
  }

  nodeAt(path) {
    const names = path === this.root ? [] : path.slice(this.root.length + 1).split(sep);
    return names.reduce((node, name) => node?.names?.get(name), this.#top);
  }

  createFile(path) {
    this.#setNames([path, new File()]);
  }

  createFolder(path) {
    this.#setNames([path, new Folder()]);
  }

  rename(from, to) {
    this.#setNames([to, this.nodeAt(from)], [from, undefined]);
  }

  remove(path) {
    this.#setNames([path, undefined]);
  }

  sync(node) {
    if (node instanceof File) return node.sync();
    const isOfFolder = (entries) => entries.some(({ folder }) => folder === node);
    this.#settle(this.#unsyncedNames.filter(isOfFolder));
    this.#unsyncedNames = this.#unsyncedNames.filter((entries) => !isOfFolder(entries));
  }

  /** Leaves the real folder as it might be found. */
  cutPower(dice) {
    const keptShare = dice.pick([0, 0.5, 0.5, 0.9]);
    this.#settle(this.#unsyncedNames.splice(0).filter(() => dice.random() < keptShare));
    for (const name of fs.readdirSync(this.root)) fs.rmSync(join(this.root, name), { recursive: true });
    this.#write(this.root, this.#top, dice);
  }

  /** The real files that it was not told of. */
  unknownPaths() {
    const paths = fs.readdirSync(this.root, { recursive: true });
    return paths.filter((path) => this.nodeAt(join(this.root, path)) === undefined);
  }

  #setNames(...pairs) {
    const entries = pairs.map(([path, node]) => ({ folder: this.nodeAt(dirname(path)), name: basename(path), node }));
    for (const { folder, name, node } of entries) setName(folder.names, name, node);
    this.#unsyncedNames.push(entries);
  }

  #settle(operations) {
    for (const { folder, name, node } of operations.flat()) setName(folder.synced, name, node);
  }

  #read(path) {
    if (!fs.statSync(path).isDirectory()) return new File(fs.readFileSync(path));
    const folder = new Folder();
    for (const name of fs.readdirSync(path).sort()) folder.names.set(name, this.#read(join(path, name)));
    folder.synced = new Map(folder.names);
    return folder;
  }

  #write(path, folder, dice) {
    folder.names = new Map(folder.synced);
    for (const [name, node] of folder.names) {
      if (node instanceof File) {
        node.lose(dice);
        fs.writeFileSync(join(path, name), node.synced);
      } else {
        fs.mkdirSync(join(path, name));
        this.#write(join(path, name), node, dice);
      }
    }
  }
}
