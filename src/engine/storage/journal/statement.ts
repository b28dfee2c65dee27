import { messageOf } from '../../../core/message-of.js';
import type { Change } from '../../catalog/changes.js';
import type { Journal } from './journal.js';

export interface StatementPart {
  readonly database: { readonly journal: Journal; readonly folder: { readonly id: number } };
  readonly changes: readonly Change[];
}

/** A statement failed, and a part of it may still be in a journal. Only a start can now tell that it is not whole. */
export class PartLeftBehind extends Error {}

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
    retractParts(parts.slice(0, sizes.length));
    throw error;
  }
  return sizes;
}

export function retractParts(parts: readonly StatementPart[]): void {
  try {
    for (const { database } of parts) database.journal.retract();
  } catch (cause) {
    throw new PartLeftBehind(`A statement that failed could not be taken back: ${messageOf(cause)}`, { cause });
  }
}
