import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Client } from '../../client/client.js';
import { isQuery } from '../../client/request.js';
import type { Outcome, ResultSet } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Zone } from '../../core/time/zone.js';
import { nameOf, tokenize } from '../../sql/syntax/tokens.js';
import { spellerOf } from '../cell-text.js';
import { ToolFailure } from '../failure.js';
import { insertPartsIn, type Redirection, redirectionIn, subtablesFromFileIn } from './file-clauses.js';
import { createFromFile, insertFromFiles } from './load-file.js';
import { saveResult } from './save-file.js';
import { scriptIn } from './script.js';
import type { Entry } from './splitter.js';
import { printable, tableRenderer, verticalRenderer } from './table.js';

export interface ShellOptions {
  readonly zone: Zone;
  /** Whether a script goes on after a statement fails. */
  readonly keepGoing?: boolean | undefined;
}

const HELP = `A statement ends with ; and may span lines. End it with \\G to see one value a line.
  USE db;        look for bare table names in that database
  SOURCE file;   run the statements of a file
  … >> file;     write a query's rows to a file, which INSERT INTO table FILE 'file'; reads
  quit           leave, as do exit, q and Ctrl-D
Tab completes keywords and names. Up and Down go through the history.
Ctrl-C cancels the running query, or drops what was typed.
`;

/** The shell's own commands, which need no terminator when they are alone on a line. */
export const BARE_COMMAND = /^\s*(quit|exit|q|help)\s*$/i;
const SOURCE = /^source\s+(['"]?)(.+)\1$/is;
const MAX_SOURCE_DEPTH = 16;
const HAS_LIMIT = /\blimit\s+\d+/i;

/** Runs what is typed or read, prints the answers, and remembers the database. */
export class ShellSession {
  hasQuit = false;
  /** The most rows shown of a SELECT that has no LIMIT. */
  rowLimit = Number.POSITIVE_INFINITY;
  readonly #options: ShellOptions;
  #sourceDepth = 0;

  constructor(
    public client: Client,
    options: ShellOptions,
  ) {
    this.#options = options;
  }

  /** Resolves to whether all of them succeeded. `origin` is the name of their file, for messages. */
  async runAll(
    entries: Iterable<Entry> | AsyncIterable<Entry>,
    signal?: AbortSignal,
    origin?: string,
  ): Promise<boolean> {
    let allSucceeded = true;
    for await (const entry of entries) {
      const succeeded = await this.#attempt(entry, signal, origin === undefined ? '' : `${origin}:${entry.line}: `);
      allSucceeded &&= succeeded;
      if (this.hasQuit || signal?.aborted || !(succeeded || this.#options.keepGoing)) break;
    }
    return allSucceeded;
  }

  async #attempt(entry: Entry, signal: AbortSignal | undefined, place: string): Promise<boolean> {
    const started = performance.now();
    const elapsed = (): string => `(${((performance.now() - started) / 1000).toFixed(6)}s)`;
    try {
      const path = SOURCE.exec(entry.text)?.[2];
      if (path !== undefined) return await this.#source(path, signal);
      if (/^help$/i.test(entry.text)) await print(HELP);
      else if (BARE_COMMAND.test(entry.text)) this.hasQuit = true;
      else await print(`${await this.#run(entry, signal)} ${elapsed()}\n\n`);
      return true;
    } catch (error) {
      const reason = signal?.aborted ? cancellationOf(entry) : printable(messageOf(error));
      process.stderr.write(`${place}${reason} ${elapsed()}\n\n`);
      return false;
    }
  }

  async #source(path: string, signal: AbortSignal | undefined): Promise<boolean> {
    if (this.#sourceDepth === MAX_SOURCE_DEPTH) throw new ToolFailure('files SOURCE each other in a circle');
    this.#sourceDepth++;
    try {
      return await this.runAll(scriptIn(path), signal, path);
    } finally {
      this.#sourceDepth--;
    }
  }

  /** Resolves to the summary line. */
  async #run({ text, isVertical }: Entry, signal: AbortSignal | undefined): Promise<string> {
    const client = this.client.with({ signal });
    const redirection = redirectionIn(text);
    if (redirection !== undefined) return this.#save(client, redirection);
    const outcome = await outcomeOf(client, text);
    if (outcome.kind === 'rows') {
      const isCut = /^\W*(select|with)\b/i.test(text) && !HAS_LIMIT.test(text);
      return this.#show(outcome, isVertical, isCut ? this.rowLimit : Number.POSITIVE_INFINITY, signal);
    }
    if (!/^use\b/i.test(text)) return `Query OK, ${outcome.rowCount} row(s) affected`;
    // The REST API keeps no sessions: the server has only checked that the database exists.
    this.client = this.client.with({ database: nameOf(tokenize(text)[1]) });
    return 'Database changed';
  }

  async #save(client: Client, { query, path }: Redirection): Promise<string> {
    if (!isQuery(Buffer.from(query))) throw new ToolFailure('>> follows a query, whose rows it writes to the file');
    const rowCount = await saveResult(await client.query(query), path, this.#options.zone);
    return `Query OK, ${rowCount} row(s) in set`;
  }

  async #show(result: ResultSet, isVertical: boolean, limit: number, signal: AbortSignal | undefined): Promise<string> {
    const spell = spellerOf(result, { zone: this.#options.zone, style: 'wallClock' });
    const render = (isVertical ? verticalRenderer : tableRenderer)(result.columns);
    let rowCount = 0;
    for await (const batch of result.batches) {
      const room = limit - rowCount;
      await print(render(spell({ ...batch, rowCount: Math.min(batch.rowCount, room) })));
      if (batch.rowCount > room) {
        return `These are the first ${limit} rows. Add LIMIT to see more, or use tidegate export`;
      }
      rowCount += batch.rowCount;
      // A terminal is written to without waiting, and Ctrl-C needs a turn to be read.
      await nextTurn();
      signal?.throwIfAborted();
    }
    if (rowCount === 0) await print(render([]));
    return `Query OK, ${rowCount} row(s) in set`;
  }
}

/** The files that a statement names are the client's, so they are read here. */
async function outcomeOf(client: Client, statement: string): Promise<Outcome> {
  const parts = insertPartsIn(statement);
  if (parts !== undefined) return { kind: 'affected', rowCount: await insertFromFiles(client, parts) };
  const creation = subtablesFromFileIn(statement);
  if (creation === undefined) return client.run(statement);
  await createFromFile(client, creation);
  return { kind: 'affected', rowCount: 0 };
}

async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

function cancellationOf({ text }: Entry): string {
  return isQuery(Buffer.from(text)) ? 'Cancelled' : 'Cancelled, but the server may have run the statement';
}

function messageOf(error: unknown): string {
  if (error instanceof SqlError) return `DB error: ${error.message} [0x${error.code.toString(16).padStart(4, '0')}]`;
  if (error instanceof ToolFailure || (error as NodeJS.ErrnoException).syscall !== undefined) {
    return (error as Error).message;
  }
  throw error;
}
