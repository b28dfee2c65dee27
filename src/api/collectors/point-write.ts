import type { NamedBatch, SubtablesOfRows, TableWrite } from '../../core/backend.js';
import { isNull, valueAt, vectorOf } from '../../core/batch.js';
import type { Refusals } from './refusals.js';

/** Points of one supertable. The first column is the timestamp. */
export interface PointWrite extends TableWrite {
  readonly subtables: SubtablesOfRows;
  readonly placeOf: (row: number) => string;
  /** Where each row stands in its request. */
  readonly positions: readonly number[];
}

/** Why a row cannot be stored, or undefined if nothing is known against it. */
export type Objection = (row: number) => string | undefined;

/** Refuses each row that meets an objection, and gives a write of the others, if there are any. */
export function sifted(write: PointWrite, objections: readonly Objection[], refusals: Refusals): PointWrite[] {
  if (objections.length === 0) return [write];
  return onlyRows(write, (row) => {
    for (const objection of objections) {
      const reason = objection(row);
      if (reason === undefined) continue;
      refusals.add(write.positions[row], `${write.placeOf(row)}: ${reason}`);
      return false;
    }
    return true;
  });
}

/** A write of the rows that pass a test, if any do. It asks for no subtable and no tag that only the others had. */
export function onlyRows(write: PointWrite, passes: (row: number) => boolean): PointWrite[] {
  const rows = [...write.positions.keys()].filter(passes);
  if (rows.length === 0) return [];
  if (rows.length === write.rows.rowCount) return [write];

  const { names, tags, ofRow, ttlDays } = write.subtables;
  const kept = [...new Set(rows.map((row) => ofRow[row]))];
  const newIndexes = new Map(kept.map((subtable, index) => [subtable, index]));
  const subtables = {
    names: kept.map((subtable) => names[subtable]),
    tags: withoutEmptyColumns(picked(tags, kept)),
    ofRow: Uint32Array.from(rows, (row) => newIndexes.get(ofRow[row]) as number),
    ttlDays,
  };
  const positions = rows.map((row) => write.positions[row]);
  const placeOf = (row: number): string => write.placeOf(rows[row]);
  return [{ ...write, rows: picked(write.rows, rows), subtables, positions, placeOf }];
}

function picked({ fields, columns, precision }: NamedBatch, rows: readonly number[]): NamedBatch {
  const vectors = fields.map(({ type }, index) => {
    const cells = rows.map((row) => valueAt(columns[index], type, row));
    return vectorOf(type, cells);
  });
  return { rowCount: rows.length, fields, columns: vectors, precision };
}

function withoutEmptyColumns({ rowCount, fields, columns }: NamedBatch): NamedBatch {
  const rows = Array.from({ length: rowCount }, (_, row) => row);
  const isUsed = columns.map(({ validity }) => rows.some((row) => !isNull(validity, row)));
  return {
    rowCount,
    fields: fields.filter((_, index) => isUsed[index]),
    columns: columns.filter((_, index) => isUsed[index]),
  };
}
