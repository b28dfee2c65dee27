import { effect, signal } from '@preact/signals';
import type { Statement } from '../editor/statements.js';
import { Failure } from '../server/answer.js';
import type { Result } from '../server/client.js';
import { NAME, readName } from '../server/quoting.js';
import { currentDatabase, forgetCatalog } from './catalog.js';
import { remember } from './history.js';
import { zone } from './preferences.js';
import { ask } from './session.js';

interface Attempt {
  /** A refresh keeps the id, and with it the scrolling and the zoom. */
  readonly id: number;
  readonly statement: Statement;
  readonly database: string | undefined;
  /** Its place among the statements that were run together, from 1. */
  readonly position: number;
  readonly total: number;
}

export type Run = Attempt & {
  readonly zone: string;
  readonly milliseconds: number;
} & ({ readonly result: Result; readonly failure?: never } | { readonly failure: Failure; readonly result?: never });

const ONLY_READS = /^[\s(]*(?:select|with|show|describe|desc|explain(?!.*\b(?:insert|delete)\b))\b/is;
const USE = new RegExp(`^use\\s+(${NAME})$`, 'iu');

export const lastRun = signal<Run | undefined>(undefined);
export const running = signal<AbortController | undefined>(undefined);
/** 0 is off. */
export const refreshSeconds = signal(0);

let lastId = 0;
let isWriting = false;

export function onlyReads({ sql }: Statement): boolean {
  return ONLY_READS.test(sql);
}

/** Runs statements in order, up to the first that fails. It takes over from a query, but never from a write. */
export async function runStatements(statements: readonly Statement[]): Promise<void> {
  if (statements.length === 0 || isWriting) return;
  await exclusively(async (cancelled) => {
    isWriting = !statements.every(onlyReads);
    for (const [index, statement] of statements.entries()) {
      const database = currentDatabase.value;
      remember(statement.sql, database);
      const run = await perform(
        { id: ++lastId, statement, database, position: index + 1, total: statements.length },
        cancelled,
      );
      if (running.value?.signal !== cancelled) return;
      lastRun.value = run;
      if (run.failure !== undefined) return;
      const used = USE.exec(statement.sql)?.[1];
      if (used !== undefined) currentDatabase.value = readName(used);
    }
  });
}

export function cancel(): void {
  refreshSeconds.value = 0;
  running.value?.abort();
}

/** Runs the last statement again, if that changes nothing. */
export async function refresh(): Promise<void> {
  const previous = lastRun.peek();
  if (previous === undefined || !onlyReads(previous.statement) || isWriting) return;
  const { id, statement, database, position, total } = previous;
  await exclusively(async (cancelled) => {
    const run = await perform({ id, statement, database, position, total }, cancelled);
    if (!cancelled.aborted) lastRun.value = run;
  });
}

async function exclusively(work: (cancelled: AbortSignal) => Promise<void>): Promise<void> {
  running.peek()?.abort();
  const controller = new AbortController();
  running.value = controller;
  try {
    await work(controller.signal);
  } finally {
    if (running.peek() === controller) running.value = undefined;
    if (isWriting && running.peek() === undefined) {
      isWriting = false;
      forgetCatalog();
    }
  }
}

async function perform(attempt: Attempt, cancelled: AbortSignal): Promise<Run> {
  const started = performance.now();
  const options = { database: attempt.database, zone: zone.peek(), signal: cancelled };
  const finished = () => ({ ...attempt, zone: options.zone, milliseconds: performance.now() - started });
  try {
    const result = await ask(attempt.statement.sql, options);
    return { ...finished(), result };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const isUncertain = error.code === undefined && !onlyReads(attempt.statement);
    const failure = isUncertain ? new Failure(`${error.message}. The statement may still have taken effect.`) : error;
    return { ...finished(), failure };
  }
}

// A slow query or a hidden tab skips its turn, so refreshes never pile up.
effect(() => {
  if (refreshSeconds.value === 0) return undefined;
  const timer = setInterval(() => {
    if (!document.hidden && running.peek() === undefined) void refresh();
  }, refreshSeconds.value * 1000);
  return () => clearInterval(timer);
});
