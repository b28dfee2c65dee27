import { readFile } from 'node:fs/promises';
import { Slots } from '../../core/slots.js';
import { replaceFile } from '../replace-file.js';

/** Undefined stands for no record, before and after. */
export type Edit<Entry> = (entry: Entry | undefined) => Entry | undefined;

/** Named records that belong to no database, such as users, as one list in a JSON file. A change counts once on disk. */
export class RecordFile<Entry extends { readonly name: string }> {
  readonly #path: string;
  readonly #listName: string;
  #byName: ReadonlyMap<string, Entry>;
  readonly #turns = new Slots(1);

  private constructor(path: string, listName: string, entries: readonly Entry[]) {
    this.#path = path;
    this.#listName = listName;
    this.#byName = new Map(entries.map((entry) => [entry.name, entry]));
  }

  /** A missing file has no records. A damaged one fails, with `effectOfRemoval` completing "remove it to …". */
  static async open<Entry extends { readonly name: string }>(
    path: string,
    listName: string,
    effectOfRemoval: string,
  ): Promise<RecordFile<Entry>> {
    try {
      const entries = JSON.parse(await readFile(path, 'utf8'))[listName];
      if (!Array.isArray(entries)) throw new Error(`it lists no ${listName}`);
      return new RecordFile<Entry>(path, listName, entries);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return new RecordFile<Entry>(path, listName, []);
      const advice = `restore it from a backup, or remove it to ${effectOfRemoval}`;
      throw new Error(`${path} cannot be read; ${advice}`, { cause });
    }
  }

  get(name: string): Entry | undefined {
    return this.#byName.get(name);
  }

  all(): Entry[] {
    return [...this.#byName.values()];
  }

  /** Edits take turns, so each sees what the one before it left. */
  change(name: string, edit: Edit<Entry>): Promise<void> {
    return this.#turns.run(async () => {
      const byName = new Map(this.#byName);
      const edited = edit(byName.get(name));
      if (edited === undefined) byName.delete(name);
      else byName.set(name, edited);
      await replaceFile(this.#path, JSON.stringify({ [this.#listName]: [...byName.values()] }, undefined, 2));
      this.#byName = byName;
    });
  }

  /** Resolves once the edits that were asked for have ended. */
  close(): Promise<void> {
    return this.#turns.run(() => Promise.resolve());
  }
}
