import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { Slots } from '../../core/slots.js';
import type { EngineOptions } from '../options.js';
import type { Job, Outcome } from './program.js';

/** A thread runs compiled code, even where this module is run from its source. */
const WORKER_FILE = new URL('../../../dist/engine/lua/worker.js', import.meta.url);
/** One query keeps a worker busy for each core. The rest are for others while that one loops. */
const MAX_WORKERS = 2 * availableParallelism() + 4;
/** WebAssembly never gives memory back, so a worker is ended when it has been idle this long. */
const IDLE_MS = 30_000;
const MIB = 1024 * 1024;

export type LuaLimits = Pick<EngineOptions, 'luaMaxMillis' | 'luaMaxMemoryMB'>;

/** The threads that run Lua. One whose job outlasts the limit is ended, whatever it is doing. */
export class Workers {
  readonly #limits: LuaLimits;
  readonly #slots = new Slots(MAX_WORKERS);
  readonly #all = new Set<Worker>();
  readonly #idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout }[] = [];

  constructor(limits: LuaLimits) {
    this.#limits = limits;
  }

  /** Rejects only when no worker can be started. */
  run(job: Omit<Job, 'maxBytes'>): Promise<Outcome> {
    const { luaMaxMillis, luaMaxMemoryMB } = this.#limits;
    return this.#slots.run(async () => {
      const worker = await this.#take();
      const deadline = new AbortController();
      // If this thread was held up, an answer may be waiting: it is read first.
      const timer = setTimeout(() => setImmediate(() => deadline.abort()), luaMaxMillis).unref();
      try {
        worker.postMessage({ ...job, maxBytes: luaMaxMemoryMB * MIB } satisfies Job);
        const [outcome] = await once(worker, 'message', { signal: deadline.signal });
        this.#putBack(worker);
        return outcome;
      } catch {
        void this.#end(worker);
        const isLate = deadline.signal.aborted;
        return {
          failure: isLate ? `it ran for more than the ${luaMaxMillis} ms of luaMaxMillis` : 'it overflowed the stack',
        };
      } finally {
        clearTimeout(timer);
      }
    });
  }

  async close(): Promise<void> {
    for (const { timer } of this.#idle.splice(0)) clearTimeout(timer);
    await Promise.all([...this.#all].map((worker) => this.#end(worker)));
  }

  async #take(): Promise<Worker> {
    const idle = this.#idle.pop();
    clearTimeout(idle?.timer);
    if (idle !== undefined) return idle.worker;
    const worker = new Worker(WORKER_FILE, { env: {}, execArgv: [] });
    this.#all.add(worker);
    // An error counts only while a job waits, and is seen there.
    worker.on('error', () => this.#all.delete(worker));
    await once(worker, 'message');
    return worker;
  }

  /** The worker that was used last is used next, so the oldest timer is always the first's. */
  #putBack(worker: Worker): void {
    const retire = (): void => {
      this.#idle.shift();
      void this.#end(worker);
    };
    this.#idle.push({ worker, timer: setTimeout(retire, IDLE_MS).unref() });
  }

  async #end(worker: Worker): Promise<void> {
    this.#all.delete(worker);
    await worker.terminate();
  }
}
