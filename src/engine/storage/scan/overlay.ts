import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, compareAt, LEFT_OUT } from '../../cells/cells.js';
import { inScratch, newNumbers } from '../../cells/scratch.js';
import { markDeleted, type Ranges } from './deletions.js';
import type { Extent, Piece } from './extent.js';
import { type Load, MemoryExtent } from './memory-extent.js';
import type { TableKeys } from './source.js';

/** A piece, and the deletions that are newer than it. */
export interface Layer {
  readonly piece: Piece;
  readonly deleted: readonly Ranges[];
}

export interface Overlaid {
  /** Undefined if no row is left. */
  readonly extent: Extent | undefined;
  /** The versions of rows that newer ones replaced. */
  readonly overwrittenCount: number;
}

/** One row for each key that the layers have. They come oldest first, and each column is from the newest that gave it. */
export function overlaid(layers: readonly Layer[], { timeId, keyId }: TableKeys): Overlaid {
  const rowCount = layers.reduce((total, { piece }) => total + piece.end - piece.start, 0);
  const allOf = (columnId: number, room: Float64Array): Cells => {
    const builder = new CellsBuilder(room, true);
    for (const { piece } of layers) piece.extent.load(columnId, piece.start, piece.end, builder);
    return builder.cells();
  };
  const offsets = allOf(timeId, new Float64Array(rowCount)).numbers;
  const keys = keyId === undefined ? undefined : allOf(keyId, new Float64Array(rowCount));
  const compare = (a: number, b: number): number => offsets[a] - offsets[b] || (keys ? compareAt(keys, a, keys, b) : 0);

  // The sort is stable, so the versions of a row stay in the order of their age.
  const versions = survivors(layers, offsets, keys).sort(compare);
  const ends: number[] = [];
  for (let at = 1; at <= versions.length; at++) {
    if (at === versions.length || compare(versions[at - 1], versions[at]) !== 0) ends.push(at);
  }
  if (ends.length === 0) return { extent: undefined, overwrittenCount: 0 };

  const times = new Float64Array(ends.length);
  for (let row = 0; row < ends.length; row++) times[row] = offsets[versions[ends[row] - 1]];
  const load: Load = (columnId, start, end, target) => {
    inScratch(() => {
      const all = allOf(columnId, newNumbers(rowCount));
      for (let row = start; row < end; row++) {
        const oldest = row === 0 ? 0 : ends[row - 1];
        let at = ends[row] - 1;
        while (all.rests && at > oldest && all.rests[versions[at]] === LEFT_OUT) at--;
        target.addRow(all, versions[at]);
      }
    });
  };
  const parts = layers.map(({ piece }) => piece.extent);
  return {
    extent: new MemoryExtent(times, timeId, Infinity, false, load, parts),
    overwrittenCount: versions.length - ends.length,
  };
}

function survivors(layers: readonly Layer[], offsets: Float64Array, keys: Cells | undefined): number[] {
  const isDeleted = new Uint8Array(offsets.length);
  let first = 0;
  for (const { piece, deleted } of layers) {
    const last = first + piece.end - piece.start;
    markDeleted(deleted, piece.stretch, { offsets, keys, isDeleted }, first, last);
    first = last;
  }
  const rows: number[] = [];
  for (let row = 0; row < offsets.length; row++) if (isDeleted[row] === 0) rows.push(row);
  return rows;
}
