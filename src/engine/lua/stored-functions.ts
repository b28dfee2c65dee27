import { join } from 'node:path';
import type { FunctionTable } from '../../sql/analyze/analysis.js';
import { type Edit, RecordFile } from '../catalog/record-file.js';
import { FUNCTIONS } from '../functions/index.js';
import { luaFailure } from './calls.js';
import { type StoredFunction, sqlFunctionOf } from './functions.js';
import type { Workers } from './workers.js';

const FILE = 'functions.json';

/** The Lua functions of one data folder. A change takes effect once it is on disk. */
export class StoredFunctions {
  /** A stored function comes first, so that it keeps its meaning if a later version builds in one of its name. */
  readonly withBuiltIn: FunctionTable = {
    find: (name, hasOver) => {
      const stored = hasOver ? undefined : this.#file.get(name);
      return stored ? sqlFunctionOf(stored) : FUNCTIONS.find(name, hasOver);
    },
    names: () => [...this.all().map(({ name }) => name), ...FUNCTIONS.names()],
  };
  readonly #file: RecordFile<StoredFunction>;
  readonly #workers: Workers;

  private constructor(file: RecordFile<StoredFunction>, workers: Workers) {
    this.#file = file;
    this.#workers = workers;
  }

  static async open(dataDir: string, workers: Workers): Promise<StoredFunctions> {
    const file = await RecordFile.open<StoredFunction>(join(dataDir, FILE), 'functions', 'start without Lua functions');
    return new StoredFunctions(file, workers);
  }

  all(): StoredFunction[] {
    return this.#file.all();
  }

  /** Refuses a source that does not compile, or does not define the function. */
  async check({ name, source, returns }: Pick<StoredFunction, 'name' | 'source' | 'returns'>): Promise<void> {
    const program = { name, source, returns, dateTimes: [], ticksPerSecond: 1 };
    const outcome = await this.#workers.run({ program, rowCount: 0, args: [] });
    if ('failure' in outcome) throw luaFailure(name, outcome.failure);
  }

  change(name: string, edit: Edit<StoredFunction>): Promise<void> {
    return this.#file.change(name, edit);
  }

  async close(): Promise<void> {
    await this.#file.close();
    await this.#workers.close();
  }
}
