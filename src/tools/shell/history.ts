import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const HISTORY_SIZE = 1000;
const HOLDS_A_PASSWORD = /\bpass\s*['"]/i;
/** A line break and the comment before it, unless it is in quotes, which the first alternatives pass over. */
const LINE_BREAKS = /('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)|(?:\s*--[^\n]*)?\s*(?:\n\s*|$)/gs;

/** Earlier statements, one a line, in a file that only its owner can read. Without the file, the shell still works. */
export class History {
  /** The newest first, as `readline` keeps them. */
  readonly entries: string[];
  readonly #path = process.env.TIDEGATE_HISTORY ?? join(homedir(), '.tidegate_history');

  constructor() {
    let lines: string[] = [];
    this.#trying(() => {
      lines = readFileSync(this.#path, 'utf8').split('\n').filter(Boolean);
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(this.#path, `${lines.slice(-HISTORY_SIZE).join('\n')}\n`);
    });
    this.entries = lines.slice(-HISTORY_SIZE).reverse();
  }

  add(statement: string): void {
    const line = statement.replace(LINE_BREAKS, (_, quoted?: string) => quoted?.replaceAll('\n', '\\n') ?? ' ').trim();
    if (line === '' || line === this.entries[0]) return;
    this.entries.unshift(line);
    if (!HOLDS_A_PASSWORD.test(line)) this.#trying(() => appendFileSync(this.#path, `${line}\n`, { mode: 0o600 }));
  }

  #trying(access: () => void): void {
    try {
      access();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
    }
  }
}
