import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { errorOf, type Job, type Reply, type Request } from './job.js';

/** A thread runs compiled code, even where this module is run from its source. */
const THREAD_FILE = new URL('../../../dist/engine/threads/thread.js', import.meta.url);
/** A thread's garbage is arrays that die young, so a small nursery costs no time, and saves memory. */
const YOUNG_GENERATION_MB = 12;
/** A new thread takes some hundred milliseconds to reach full speed, so one is ended only after a long rest. */
const IDLE_MS = 10 * 60_000;

/** Its callers bound how many jobs run at once; there is a thread for each. */
class ThreadPool {
  private readonly idle: { readonly thread: Worker; readonly timer: NodeJS.Timeout }[] = [];

  async run<Input, Output>({ module, run }: Job<Input, Output>, input: Input): Promise<Output> {
    const thread = this.take();
    thread.postMessage({ module, name: run.name, input } satisfies Request);
    const [reply] = (await once(thread, 'message')) as [Reply];
    this.putBack(thread);
    if ('failure' in reply) throw errorOf(reply.failure);
    return reply.output as Output;
  }

  private take(): Worker {
    const idle = this.idle.pop();
    clearTimeout(idle?.timer);
    const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
    const thread = idle?.thread ?? new Worker(THREAD_FILE, { env: {}, execArgv: [], resourceLimits });
    thread.ref();
    return thread;
  }

  /** The thread that was used last is used next, so the oldest timer is always the first's. */
  private putBack(thread: Worker): void {
    const retire = (): void => {
      this.idle.shift();
      void thread.terminate();
    };
    thread.unref();
    this.idle.push({ thread, timer: setTimeout(retire, IDLE_MS).unref() });
  }
}

/** Scans, flushes and merges share them, and with them their compiled code, their caches and their memory. */
export const threads = new ThreadPool();
