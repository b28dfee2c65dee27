import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { dump } from '../reading.js';

/** Each statement also writes its number here, so a database tells how far it has come. */
const MARK = 'mark';

export function markOf(database, number) {
  return { database, kind: 'defineView', view: { name: MARK, query: String(number), createdAt: 0, owner: 'root' } };
}

/** The number of a database's last statement, 'absent', or 'unusable'. */
export function progressOf(store, name) {
  try {
    const catalog = store.catalog.database(name);
    return catalog === undefined ? 'absent' : Number(catalog.find(MARK).view.query);
  } catch (error) {
    if (!/cannot be used/.test(error.message)) throw error;
    return 'unusable';
  }
}

export const progressAt = ({ number, model }) => (model ? number : 'absent');

export function expectContents(store, name, model) {
  const [found, expected] = [dump(store, { name }), model.dump()];
  if (!isDeepStrictEqual(found, expected)) expect(found, `the contents of ${name}`).toEqual(expected);
}

/** What one name has stood for after each statement, and how much of that must outlast a crash. */
export class History {
  /** An entry without a model is of a time when there was no such database. */
  entries = [{ number: 0 }];
  /** The last statements that a kill, and that a power cut, must not take back. */
  acknowledged = 0;
  safe = 0;

  constructor(name) {
    this.name = name;
  }

  get last() {
    return this.entries.at(-1);
  }

  promise(number, isSafe) {
    this.acknowledged = Math.max(this.acknowledged, number);
    if (isSafe) this.safe = Math.max(this.safe, number);
  }

  notePowerCut() {
    this.acknowledged = this.safe;
    this.hasLostPower = true;
  }

  /** Compares the database with the entry that it has come back to, and forgets those that follow. */
  rejoin(store) {
    const progress = progressOf(store, this.name);
    const index = this.entries.findLastIndex((entry) => progressAt(entry) === progress);
    expect(index, `${this.name} is at statement ${progress}, which was refused or lost`).not.toBe(-1);
    this.entries.length = index + 1;
    const { number, model } = this.last;
    expect(number, `the last statement of ${this.name}`).toBeGreaterThanOrEqual(this.acknowledged);
    if (model) expectContents(store, this.name, model);
    this.promise(number, this.hasLostPower && model !== undefined);
    this.hasLostPower = false;
  }

  /** Undefined if it may have been dropped since, and so cannot say. */
  has(number) {
    if (this.entries.some((entry) => entry.number > number && entry.model === undefined)) return undefined;
    return this.entries.some((entry) => entry.number === number);
  }
}
