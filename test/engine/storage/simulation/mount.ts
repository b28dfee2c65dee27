import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

const real = { ...fs };

/** Lets the operations that are asked for without blocking end in a seeded order, one in each turn of the event loop. */
class Queue {
  #waiting = [];

  constructor(dice) {
    this.dice = dice;
  }

  async run(operation) {
    await new Promise((resolve) => {
      if (this.#waiting.push(resolve) === 1) setImmediate(() => this.#releaseOne());
    });
    return operation();
  }

  async idle() {
    do await nextTurn();
    while (this.#waiting.length > 0);
  }

  #releaseOne() {
    const [release] = this.#waiting.splice(this.dice.below(this.#waiting.length), 1);
    if (this.#waiting.length > 0) setImmediate(() => this.#releaseOne());
    release();
  }
}

function blockingCalls(disk) {
  return {
    openSync: (...args) => disk.open(...args),
    closeSync: (descriptor) => disk.close(descriptor),
    writeSync: (...args) => disk.write(...args),
    ftruncateSync: (...args) => disk.truncate(...args),
    fsyncSync: (descriptor) => disk.sync(descriptor),
    mkdirSync: (...args) => disk.makeFolder(...args),
  };
}

/** Those that streams use. */
function callbackCalls(disk, queue) {
  const later =
    (operation) =>
    (...args) => {
      const done = args.pop();
      queue.run(() => operation(...args)).then((result) => done(null, result, args[1]), done);
    };
  return {
    open: later((...args) => disk.open(...args)),
    read: later(real.readSync),
    write: later((...args) => disk.write(...args)),
    writev: later((descriptor, buffers) => disk.write(descriptor, Buffer.concat(buffers))),
    fsync: later((descriptor) => disk.sync(descriptor)),
    close: (descriptor, done) => done(disk.close(descriptor)),
  };
}

function promisedCalls(disk, queue) {
  const later =
    (operation) =>
    (...args) =>
      queue.run(() => operation(...args));

  async function open(...args) {
    const fd = await queue.run(() => disk.open(...args));
    const write = later((...rest) => ({ bytesWritten: disk.write(fd, ...rest) }));
    return {
      fd,
      write,
      read: later((...rest) => ({ bytesRead: real.readSync(fd, ...rest) })),
      stat: later(() => real.fstatSync(fd)),
      sync: later(() => disk.sync(fd)),
      truncate: later((size) => disk.truncate(fd, size)),
      close: async () => disk.close(fd),
      async writeFile(content) {
        const bytes = Buffer.from(content);
        for (let done = 0; done < bytes.length; ) done += (await write(bytes, done)).bytesWritten;
      },
    };
  }

  async function using(path, flags, work) {
    const file = await open(path, flags);
    await work(file).finally(file.close);
  }

  return {
    open,
    writeFile: (path, content, { flag = 'w', flush } = {}) =>
      using(path, flag, async (file) => {
        await file.writeFile(content);
        if (flush) await file.sync();
      }),
    truncate: (path, size) => using(path, 'r+', (file) => file.truncate(size)),
    mkdir: later((...args) => disk.makeFolder(...args)),
    rename: later((...args) => disk.rename(...args)),
    rm: later((...args) => disk.remove(...args)),
    unlink: later((path) => disk.remove(path)),
    rmdir: later((path) => disk.remove(path)),
    readdir: later((...args) => disk.list(...args)),
    readFile: later(real.readFileSync),
    stat: later(real.statSync),
    lstat: later(real.lstatSync),
  };
}

/** Sends to the disk what `fs` is asked to do in its folder. */
export function mount(disk) {
  const queue = new Queue(disk.dice);
  const isOnDisk = (target) => (typeof target === 'string' ? disk.platter.has(target) : disk.isOpen(target));
  const undoings = [];
  let isAside = false;
  for (const [owner, calls] of [
    [fs, blockingCalls(disk)],
    [fs, callbackCalls(disk, queue)],
    [fs.promises, promisedCalls(disk, queue)],
  ]) {
    for (const [name, call] of Object.entries(calls)) {
      const original = owner[name];
      owner[name] = (...args) => (!isAside && isOnDisk(args[0]) ? call : original)(...args);
      undoings.push(() => Object.assign(owner, { [name]: original }));
    }
  }
  return {
    /** Resolves once no operation is waiting. */
    idle: () => queue.idle(),
    cutPower() {
      isAside = true;
      disk.platter.cutPower(disk.dice);
      isAside = false;
    },
    unmount() {
      for (const undo of undoings) undo();
    },
  };
}
