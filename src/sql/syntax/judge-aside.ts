import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Slots } from '../../core/slots.js';
import type { GrammarSource, Verdict } from './grammar.js';
import type { Shape } from './shape.js';

export interface Hearing {
  readonly source: GrammarSource;
  readonly shape: Shape;
  readonly rule: string;
}

/** A thread runs compiled code, even where this module is run from its source. */
const THREAD_FILE = new URL('../../../dist/sql/syntax/judge-thread.js', import.meta.url);
/** That of the main thread, which has to walk the match. */
const STACK_MB = 1;

/** Ohm's notes on the longest shape take hundreds of megabytes, so there is one thread, and it ends with its match. */
const oneAtATime = new Slots(1);

export function judgeAside(hearing: Hearing, signal: AbortSignal | undefined): Promise<Verdict> {
  return oneAtATime.run(async () => {
    signal?.throwIfAborted();
    const options = { workerData: hearing, env: {}, execArgv: [], resourceLimits: { stackSizeMb: STACK_MB } };
    const thread = new Worker(THREAD_FILE, options);
    try {
      const [verdict] = await once(thread, 'message', { signal });
      return verdict;
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      await thread.terminate();
    }
  });
}
