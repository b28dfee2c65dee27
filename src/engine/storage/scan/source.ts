import { SqlError } from '../../../core/errors.js';
import { firstAtLeast } from '../../../core/search.js';
import type { Precision } from '../../../core/time/precision.js';
import type { BufferedRows } from '../buffer/layout.js';
import { DamagedFile } from '../files/reading.js';
import type { OpenSegment } from '../files/segment.js';
import type { TimeRange } from '../files/stretch.js';
import { type Deletion, deletionOf } from './deletions.js';

/** What a scan needs to know of a table. */
export interface TableKeys {
  readonly database: string;
  readonly name: string;
  readonly precision: Precision;
  readonly id: number;
  readonly timeId: number;
  /** The second column of a composite key. */
  readonly keyId: number | undefined;
}

/** The rows of some subtables in a range of time, as they were at one moment. It is plain data, for any thread. */
export interface Source extends TimeRange {
  readonly table: TableKeys;
  /** Ascending. A subtable's index here is its "place". */
  readonly subtableIds: Uint32Array;
  /** Both from the oldest. Every buffer is newer than every segment. */
  readonly segments: readonly OpenSegment[];
  readonly buffers: readonly BufferedRows[];
  readonly deletions: readonly Deletion[];
}

export interface Damage {
  readonly database: string;
  readonly table: string;
  readonly file: string;
}

/** The subtables from place `start` to `end`. Its arrays are its own, so sending it to a thread copies no others. */
export function partOf(source: Source, start: number, end: number): Source {
  const subtableIds = source.subtableIds.slice(start, end);
  return {
    ...source,
    subtableIds,
    buffers: source.buffers.map((rows) => ({ ...rows, lastRuns: rows.lastRuns.slice(start, end) })),
    deletions: source.deletions.flatMap((deletion) => {
      const first = firstAtLeast(deletion.subtableIds, subtableIds[0]);
      const last = firstAtLeast(deletion.subtableIds, subtableIds[subtableIds.length - 1] + 1);
      return first < last ? deletionOf(deletion, first, last) : [];
    }),
  };
}

/** Runs work that reads a table, and names the table if its rows turn out to be damaged. */
export function reading<Result>({ database, name }: TableKeys, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof DamagedFile)) throw error;
    const message = `Table ${name} of database ${database} is damaged: ${error.message}`;
    const damage: Damage = { database, table: name, file: error.file };
    throw Object.assign(new SqlError('fileDamaged', message), { damage });
  }
}

export function damageIn(error: unknown): Damage | undefined {
  return error instanceof SqlError ? (error as { damage?: Damage }).damage : undefined;
}
