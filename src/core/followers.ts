import type { WriteListener, WrittenRows } from './backend.js';

/** The listeners of `Backend.follow`, by database. */
export class Followers {
  readonly #byDatabase = new Map<string, Set<WriteListener>>();

  add(database: string, listener: WriteListener): () => void {
    const listeners = this.#byDatabase.get(database) ?? new Set();
    this.#byDatabase.set(database, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#byDatabase.delete(database);
    };
  }

  /** A write to a database that nobody follows need not be described. */
  follows(database: string): boolean {
    return this.#byDatabase.has(database);
  }

  announce(database: string, written: WrittenRows): void {
    for (const listener of this.#byDatabase.get(database) ?? []) listener(written);
  }
}
