import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FixedVector } from '../../core/batch.js';
import { type ErrorName, type SqlError, withoutPosition } from '../../core/errors.js';
import { isAnyOf } from '../../core/failure-kinds.js';
import { formatTimestamp } from '../../core/time/format.js';
import { convertPrecision } from '../../core/time/precision.js';
import { Zone } from '../../core/time/zone.js';
import { periodsOf, precisionOf } from '../destination/databases.js';
import type { Destination } from '../destination/destination.js';
import { type Objection, onlyRows, type PointWrite, sifted } from './point-write.js';
import { type Refusals, RefusedPoints } from './refusals.js';

/** Stores all the rows that it does not refuse one by one, or fails. Resolves to their number. */
export type Store = (writes: readonly PointWrite[], refusals: Refusals) => Promise<number>;

// A backend's refusals that are about the points, by how many of a write's rows share the fate of the one that it met.
const OF_A_SUPERTABLE: readonly ErrorName[] = [
  'permissionDenied',
  'notASupertable',
  'supertableNotFound',
  'invalidAlter',
  'singleSupertableDatabase',
  'unknownColumn',
  'nullKey',
];
const OF_A_SUBTABLE: readonly ErrorName[] = [
  'tableInOtherSupertable',
  'invalidName',
  'unknownTag',
  'wrongTagCount',
  'tagsTooLong',
  'tooManyColumns',
  'jsonTagNotAlone',
];
const OF_A_TIME: readonly ErrorName[] = ['timestampOutOfRange', 'invalidInsert', 'invalidTimestamp'];
const OF_A_ROW: readonly ErrorName[] = [
  ...OF_A_TIME,
  'syntax',
  'invalidOperation',
  'valueTooLong',
  'wrongValueType',
  'rowTooLong',
  'invalidColumnLength',
];
const OF_POINTS = [...OF_A_SUPERTABLE, ...OF_A_SUBTABLE, ...OF_A_ROW];

/** No database takes a later time. */
const LAST_YEAR = { ms: 2970, us: 2970, ns: 2262 } as const;

/**
 * Stores every point that can be stored, and resolves to their number. A backend takes a write whole or not at all, so
 * a refused one is halved until the bad points stand alone. A cluster may have kept a part, which is then overwritten.
 */
export async function storeGoodPoints(
  writes: readonly PointWrite[],
  store: Store,
  destination: Destination,
  refusals: Refusals,
): Promise<number> {
  let denial: SqlError | undefined;
  let timeSieve: ((write: PointWrite) => PointWrite[]) | undefined;

  async function storePart(part: readonly PointWrite[]): Promise<number> {
    if (part.length === 0) return 0;
    try {
      // An attempt that fails is made again in parts, and must not count its misfits twice.
      const misfits = new RefusedPoints();
      const stored = await store(part, misfits);
      refusals.add(misfits.firstPosition, misfits.firstReason, misfits.count);
      return stored;
    } catch (error) {
      if (!isAnyOf(error, OF_POINTS)) throw error;
      if (isAnyOf(error, ['permissionDenied'])) denial ??= error;
      await nextTurn();
      destination.session.signal.throwIfAborted();
      return storeAfter(error, part);
    }
  }

  async function storeAfter(refusal: SqlError, part: readonly PointWrite[]): Promise<number> {
    // A backfill may have thousands of points that are too old, and halving would take two attempts for each.
    if (isAnyOf(refusal, OF_A_TIME)) {
      timeSieve ??= await timeSieveOf(destination, refusals);
      const inTime = part.flatMap(timeSieve);
      if (rowsIn(inTime) < rowsIn(part)) return storePart(inTime);
    }
    const halves = halvesOf(part, refusal);
    if (halves !== undefined) return (await storePart(halves[0])) + (await storePart(halves[1]));
    const [{ positions, placeOf }] = part;
    refusals.add(positions[0], `${placeOf(0)}: ${withoutPosition(refusal).message}`, positions.length);
    return 0;
  }

  const stored = await storePart(writes);
  if (stored === 0 && denial !== undefined) throw denial;
  return stored;
}

function rowsIn(writes: readonly PointWrite[]): number {
  return writes.reduce((count, { rows }) => count + rows.rowCount, 0);
}

/** Undefined where every row would meet the same refusal. The rows of a subtable stay in order. */
function halvesOf(writes: readonly PointWrite[], refusal: SqlError): PointWrite[][] | undefined {
  if (writes.length > 1) return [writes.slice(0, writes.length >> 1), writes.slice(writes.length >> 1)];
  if (isAnyOf(refusal, OF_A_SUPERTABLE)) return undefined;

  const [write] = writes;
  const { names, ofRow } = write.subtables;
  const split = (isInFirst: (row: number) => boolean): PointWrite[][] => {
    return [onlyRows(write, isInFirst), onlyRows(write, (row) => !isInFirst(row))];
  };
  if (names.length > 1) return split((row) => ofRow[row] < names.length >> 1);
  if (ofRow.length === 1 || isAnyOf(refusal, OF_A_SUBTABLE)) return undefined;
  return split((row) => row < ofRow.length >> 1);
}

async function timeSieveOf(destination: Destination, refusals: Refusals): Promise<(write: PointWrite) => PointWrite[]> {
  const precision = await precisionOf(destination);
  const keepMs = (await periodsOf(destination))?.keepMs ?? Date.now();
  const [earliest, latest] = [BigInt(Date.now() - keepMs), BigInt(Date.UTC(LAST_YEAR[precision], 0))];
  const spell = (ms: bigint): string => formatTimestamp(ms, 'ms', Zone.UTC, 'rfc3339');
  const allowed = `\`${destination.database}\` takes rows from ${spell(earliest)} (its KEEP) to ${spell(latest)}`;

  return (write) => {
    const { columns, precision: unit = precision } = write.rows;
    const { values } = columns[0] as FixedVector;
    const outOfRange: Objection = (row) => {
      const ms = convertPrecision(values[row] as bigint, unit, 'ms');
      return ms < earliest || ms > latest ? `the timestamp is ${values[row]} ${unit}, and ${allowed}` : undefined;
    };
    return sifted(write, [outOfRange], refusals);
  };
}
