import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FunctionTable } from '../../sql/analyze/analysis.js';
import { FUNCTIONS } from '../functions/index.js';
import { replaceFile } from '../replace-file.js';
import { luaFailure } from './calls.js';
import { type StoredFunction, sqlFunctionOf } from './functions.js';
import type { Workers } from './workers.js';

const FILE = 'functions.json';

/** The Lua functions of one data folder. A change takes effect once it is on disk. */
export class StoredFunctions {
  /** A stored function comes first, so that it keeps its meaning if a later version builds in one of its name. */
  readonly withBuiltIn: FunctionTable = {
    find: (name, hasOver) => {
      const stored = hasOver ? undefined : this.#byName.get(name);
      return stored ? sqlFunctionOf(stored) : FUNCTIONS.find(name, hasOver);
    },
    names: () => [...this.#byName.keys(), ...FUNCTIONS.names()],
  };
  readonly #path: string;
  readonly #workers: Workers;
  #byName: ReadonlyMap<string, StoredFunction>;
  #lastChange: Promise<unknown> = Promise.resolve();

  private constructor(path: string, workers: Workers, functions: readonly StoredFunction[]) {
    this.#path = path;
    this.#workers = workers;
    this.#byName = new Map(functions.map((stored) => [stored.name, stored]));
  }

  static async open(dataDir: string, workers: Workers): Promise<StoredFunctions> {
    const path = join(dataDir, FILE);
    try {
      return new StoredFunctions(path, workers, JSON.parse(await readFile(path, 'utf8')).functions);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return new StoredFunctions(path, workers, []);
      throw new Error(`${path} cannot be read; restore it from a backup, or remove it to start without Lua functions`, {
        cause,
      });
    }
  }

  all(): StoredFunction[] {
    return [...this.#byName.values()];
  }

  /** Refuses a source that does not compile, or does not define the function. */
  async check({ name, source, returns }: Pick<StoredFunction, 'name' | 'source' | 'returns'>): Promise<void> {
    const program = { name, source, returns, dateTimes: [], ticksPerSecond: 1 };
    const outcome = await this.#workers.run({ program, rowCount: 0, args: [] });
    if ('failure' in outcome) throw luaFailure(name, outcome.failure);
  }

  /** Replaces the function of that name with what `edit` returns; undefined is no function. Edits take turns. */
  change(name: string, edit: (stored: StoredFunction | undefined) => StoredFunction | undefined): Promise<void> {
    const change = this.#lastChange.then(async () => {
      const edited = edit(this.#byName.get(name));
      const functions = [...this.all().filter((stored) => stored.name !== name), ...(edited ? [edited] : [])];
      await replaceFile(this.#path, JSON.stringify({ functions }, undefined, 2));
      this.#byName = new Map(functions.map((stored) => [stored.name, stored]));
    });
    this.#lastChange = change.catch(() => undefined);
    return change;
  }

  async close(): Promise<void> {
    await this.#lastChange;
    await this.#workers.close();
  }
}
