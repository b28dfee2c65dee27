import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { SqlError } from '../../core/errors.js';
import { Slots } from '../../core/slots.js';
import { parseNsdb } from '../../sql/nsdb/parse.js';
import type { Statement } from '../../sql/nsdb/statement-tree.js';

export type Parsed = { readonly statement: Statement } | { readonly code: number; readonly message: string };

/** Ohm takes some 20 µs a character. */
const MAX_LENGTH_ON_EVENT_LOOP = 512;
/** A thread runs compiled code, even where this module is run from its source. */
const THREAD_FILE = new URL('../../../dist/api/nsdb/parse-thread.js', import.meta.url);
/** That of the main thread, which has to walk the tree. */
const STACK_MB = 1;
/** Starting the thread takes far longer than a statement, so it stays for the next one of a dashboard. */
const IDLE_MS = 60_000;

const oneAtATime = new Slots(1);
let idle: { readonly thread: Worker; readonly expiry: NodeJS.Timeout } | undefined;

/** A long statement is parsed in another thread, while the server goes on. */
export async function parseAside(text: string, signal: AbortSignal): Promise<Statement> {
  if (text.length <= MAX_LENGTH_ON_EVENT_LOOP) return parseNsdb(text);
  const parsed = await oneAtATime.run(() => {
    signal.throwIfAborted();
    return askThread(text);
  });
  if ('statement' in parsed) return parsed.statement;
  throw new SqlError(parsed.code, parsed.message);
}

/** A thread that fails has ended, and is not kept. */
async function askThread(text: string): Promise<Parsed> {
  const options = { env: {}, execArgv: [], resourceLimits: { stackSizeMb: STACK_MB } };
  const thread = idle?.thread ?? new Worker(THREAD_FILE, options);
  clearTimeout(idle?.expiry);
  idle = undefined;

  thread.ref();
  thread.postMessage(text);
  const [parsed] = await once(thread, 'message');
  thread.unref();
  const expiry = setTimeout(() => {
    idle = undefined;
    void thread.terminate();
  }, IDLE_MS).unref();
  idle = { thread, expiry };
  return parsed;
}
