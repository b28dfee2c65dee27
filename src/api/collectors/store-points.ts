import type { ErrorName } from '../../core/errors.js';
import { isAnyOf, isMissingTable } from '../../core/failure-kinds.js';
import { inDatabase } from '../destination/databases.js';
import { type Destination, rowsOf } from '../destination/destination.js';
import { type Store, storeGoodPoints } from './partial-write.js';
import type { PointWrite } from './point-write.js';
import type { Points } from './points.js';
import { ALL_OR_NOTHING } from './refusals.js';
import { type GrowthRules, planGrowth } from './schema-growth.js';

const MISFITS: readonly ErrorName[] = ['unknownColumn', 'unknownTag', 'valueTooLong', 'wrongValueType'];
/** What a change of schema meets when another request has just made it. */
const LOST_RACES: readonly ErrorName[] = ['duplicateColumn', 'columnExists', 'tagExists', 'invalidColumnChange'];
const MAX_ATTEMPTS = 5;

/** Resolves to the number of points stored. What becomes of bad ones is for the reading's `refusals` to say. */
export function storePoints(points: Points, destination: Destination): Promise<number> {
  const { refusals, naming } = points.reading;
  return inDatabase(destination, (found) => {
    const writes = points.writes(found.database, found.ttlDays);
    const store: Store = (part, misfits) => {
      return writeGrowingSchema(part, found, { refusals: misfits, placeholderTag: naming.smlTagName });
    };
    return refusals === ALL_OR_NOTHING ? store(writes, refusals) : storeGoodPoints(writes, store, found, refusals);
  });
}

/** The schema nearly always fits, so it is not looked at until a write is refused. */
async function writeGrowingSchema(
  given: readonly PointWrite[],
  destination: Destination,
  rules: GrowthRules,
): Promise<number> {
  let writes = given;
  for (let attempt = 1; ; attempt++) {
    try {
      return await destination.backend.write(writes, destination.session);
    } catch (error) {
      if (!mayFitOnceGrown(error, attempt)) throw error;
    }
    const growth = await planGrowth(writes, destination, rules);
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
