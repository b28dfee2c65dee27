import type { TableWrite } from '../../core/backend.js';
import type { ErrorName } from '../../core/errors.js';
import { isAnyOf, isMissingTable } from '../../core/failure-kinds.js';
import { inDatabase } from '../destination/databases.js';
import { type Destination, rowsOf } from '../destination/destination.js';
import type { Points } from './points.js';
import { planGrowth } from './schema-growth.js';

const MISFITS: readonly ErrorName[] = ['unknownColumn', 'unknownTag', 'valueTooLong', 'wrongValueType'];
/** What a change of schema meets when another request has just made it. */
const LOST_RACES: readonly ErrorName[] = ['duplicateColumn', 'columnExists', 'tagExists', 'invalidColumnChange'];
const MAX_ATTEMPTS = 5;

/** Stores all the points or none, and resolves to their number. */
export function storePoints(points: Points, destination: Destination): Promise<number> {
  return inDatabase(destination, (found) => writeGrowingSchema(points.writes(found.database, found.ttlDays), found));
}

/** The schema nearly always fits, so it is not looked at until a write is refused. */
async function writeGrowingSchema(given: readonly TableWrite[], destination: Destination): Promise<number> {
  let writes = given;
  for (let attempt = 1; ; attempt++) {
    try {
      return await destination.backend.write(writes, destination.session);
    } catch (error) {
      if (!mayFitOnceGrown(error, attempt)) throw error;
    }
    const growth = await planGrowth(writes, destination);
    writes = growth.writes;
    await changeSchema(growth.statements, destination);
  }
}

/** Whether a refused write is worth comparing with its supertables, and trying again. Attempts count from 1. */
export function mayFitOnceGrown(refusal: unknown, attempt: number): boolean {
  return attempt < MAX_ATTEMPTS && (isMissingTable(refusal) || isAnyOf(refusal, MISFITS));
}

export async function changeSchema(statements: readonly string[], destination: Destination): Promise<void> {
  for (const statement of statements) {
    await rowsOf(destination, statement).catch((error: unknown) => {
      if (!isAnyOf(error, LOST_RACES)) throw error;
    });
  }
}
