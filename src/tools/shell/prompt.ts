import type { CompleterResult } from 'node:readline';
import { createInterface, type Interface } from 'node:readline/promises';
import { completionsOf } from './completion.js';
import { HISTORY_SIZE, History } from './history.js';
import { BARE_COMMAND, type ShellSession } from './session.js';
import { Splitter } from './splitter.js';
import { printable } from './table.js';

/** As in the taos shell: a bare SELECT of a large table must not flood the terminal. */
const ROWS_SHOWN = 100;

/** The shell at a terminal. */
export class Prompt {
  readonly #session: ShellSession;
  readonly #history = new History();
  /** Readline's own list, to which it adds each line, where the history is of whole statements. */
  readonly #recallable: string[] = [];
  readonly #splitter = new Splitter();
  readonly #terminal: Interface;
  /** The lines of the statement that is being typed. */
  #typed: string[] = [];
  #running: AbortController | undefined;
  #isClosed = false;

  constructor(session: ShellSession) {
    this.#session = session;
    session.rowLimit = ROWS_SHOWN;
    this.#terminal = createInterface({
      input: process.stdin,
      output: process.stdout,
      history: this.#recallable,
      historySize: HISTORY_SIZE,
      completer: (line: string) => this.#complete(line),
    });
    this.#terminal.on('SIGINT', () => this.#interrupt());
    this.#terminal.on('close', () => {
      this.#isClosed = true;
    });
  }

  async run(): Promise<void> {
    this.#ask();
    for await (const line of this.#terminal) {
      await this.#take(line);
      if (this.#session.hasQuit) break;
      this.#ask();
    }
    if (!this.#session.hasQuit) process.stdout.write('\n');
    this.#terminal.close();
  }

  async #take(line: string): Promise<void> {
    const isCommand = this.#splitter.isEmpty && BARE_COMMAND.test(line);
    const entries = this.#splitter.add(isCommand ? `${line};` : line);
    this.#typed.push(line);
    if (this.#splitter.isEmpty) {
      if (!isCommand) this.#history.add(this.#typed.join('\n'));
      this.#typed = [];
    }
    this.#running = new AbortController();
    await this.#session.runAll(entries, this.#running.signal);
    this.#running = undefined;
  }

  #ask(): void {
    if (this.#isClosed) return;
    this.#recallable.splice(0, Number.POSITIVE_INFINITY, ...this.#history.entries);
    const name = printable(this.#session.client.session.database ?? 'tidegate');
    this.#terminal.setPrompt(this.#splitter.isEmpty ? `${name}> ` : `${'-'.padStart(name.length)}> `);
    this.#terminal.prompt(true);
  }

  #interrupt(): void {
    if (this.#running !== undefined) {
      this.#running.abort();
      return;
    }
    this.#splitter.finish();
    this.#typed = [];
    this.#terminal.write(null, { ctrl: true, name: 'e' });
    this.#terminal.write(null, { ctrl: true, name: 'u' });
    process.stdout.write('^C\n');
    this.#ask();
  }

  #complete(line: string): Promise<CompleterResult> {
    const { pending } = this.#splitter;
    return completionsOf(this.#session.client, pending + line, pending + this.#terminal.line);
  }
}
