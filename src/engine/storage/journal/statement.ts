import type { Change } from '../../catalog/changes.js';
import type { Journal } from './journal.js';

export interface StatementPart {
  readonly database: { readonly journal: Journal; readonly folder: { readonly id: number } };
  readonly changes: readonly Change[];
}

/** Appends each part of a statement to its database's journal, or none. Returns the sizes of the records. */
export function appendParts(parts: readonly StatementPart[]): number[] {
  const places = parts.map(({ database: { folder, journal } }) => ({
    databaseId: folder.id,
    sequence: journal.lastSequence + 1,
  }));
  const sizes: number[] = [];
  try {
    for (const { database, changes } of parts) {
      sizes.push(database.journal.append(changes, places.toSpliced(sizes.length, 1)));
    }
  } catch (error) {
    for (const { database } of parts.slice(0, sizes.length)) database.journal.retract();
    throw error;
  }
  return sizes;
}
