import { SqlError } from '../../core/errors.js';
import { malformed } from './wire/byte-reader.js';

interface Entry<T> {
  readonly item: T;
  /** Settles when the last work asked of the item is done. */
  turn: Promise<unknown>;
}

/** What one socket holds open, by the ids that its client knows. Work on one item runs in the order it was asked. */
export class Handles<T> {
  readonly #entries = new Map<number, Entry<T>>();
  readonly #noun: string;
  readonly #limit: number;
  #lastId = 0;

  constructor(noun: string, limit: number) {
    this.#noun = noun;
    this.#limit = limit;
  }

  add(item: T): number {
    if (this.#entries.size >= this.#limit) {
      const cause = `this connection has ${this.#limit} ${this.#noun}s open, the most that wsMaxHandles allows`;
      throw new SqlError('overloaded', `${cause}; close those that are done`);
    }
    this.#entries.set(++this.#lastId, { item, turn: Promise.resolve() });
    return this.#lastId;
  }

  use<Result>(id: number, work: (item: T) => Result | Promise<Result>): Promise<Result> {
    const entry = this.#entry(id);
    // The item may be removed while the work waits for its turn.
    const result = entry.turn.then(() => work(this.#entry(id).item));
    entry.turn = result.catch(() => undefined);
    return result;
  }

  /** Removes an item after the work that was asked of it before. There may be no such item. */
  async removeInTurn(id: number): Promise<T | undefined> {
    const entry = this.#entries.get(id);
    if (entry === undefined) return undefined;
    const removed = entry.turn.then(() => this.remove(id));
    entry.turn = removed;
    return removed;
  }

  remove(id: number): T | undefined {
    const entry = this.#entries.get(id);
    this.#entries.delete(id);
    return entry?.item;
  }

  all(): T[] {
    return [...this.#entries.values()].map(({ item }) => item);
  }

  removeAll(): T[] {
    const items = this.all();
    this.#entries.clear();
    return items;
  }

  #entry(id: number): Entry<T> {
    const entry = this.#entries.get(id);
    if (entry === undefined) throw malformed(`no ${this.#noun} with the id ${id} is open on this connection`);
    return entry;
  }
}
