import { type Batch, type FixedVector, type Vector, vectorOf } from '../../../core/batch.js';
import type { Selection } from '../buffer/selection.js';
import { type Field, ID_FIELD } from '../shapes.js';
import { partsInKeyOrder } from './key-order.js';
import { asItIs, concatenated, joined } from './packed.js';
import { type Stretch, Tile } from './tile.js';

// How buffered rows combine with the tiles of the file. `overlay-sql.ts` does the same for DuckDB.

export function tileOfBuffered(selection: Selection, fields: readonly Field[], timeId: number | undefined): Tile {
  const { rowCount, columns } = selection.source([ID_FIELD, ...fields], []);
  const [ids, ...vectors] = columns.map(({ type, read }): Vector => {
    const vector = read(0, rowCount);
    // What the buffer gives is good only until its next read, so it is copied.
    return vector ? concatenated(type, [{ vector, rowCount }]) : vectorOf(type, new Array(rowCount).fill(null));
  });
  return tileOf(ids, fields, vectors, timeId);
}

/** The batches have the subtables' ids and then the fields, with their rows in any order. */
export function tileOfFiled(batches: readonly Batch[], fields: readonly Field[], timeId: number | undefined): Tile {
  const all = [ID_FIELD, ...fields];
  const unordered = all.map(({ type }, index) => {
    const pieces = batches.map(({ columns, rowCount }) => ({ vector: columns[index], rowCount }));
    return concatenated(type, pieces);
  });
  const times = unordered.find((_, index) => all[index].id === timeId) as FixedVector | undefined;
  const parts = partsInKeyOrder(idsIn(unordered[0]), times?.values as BigInt64Array | undefined);
  const [ids, ...vectors] = unordered.map((vector, index) => {
    const source = asItIs(vector);
    return joined(all[index].type, parts, () => source);
  });
  return tileOf(ids, fields, vectors, timeId);
}

const idsIn = (vector: Vector): Uint32Array => (vector as FixedVector).values as Uint32Array;

function tileOf(ids: Vector, fields: readonly Field[], vectors: Vector[], timeId: number | undefined): Tile {
  return new Tile(idsIn(ids), new Map(fields.map(({ id }, index) => [id, vectors[index]])), timeId);
}

/** One subtable's rows in the order of time. A buffered row takes the place of the filed one with its time. */
export function overlaid(filed: readonly Stretch[], buffered: Stretch): { stretches: Stretch[]; overwrites: boolean } {
  const stretches: Stretch[] = [];
  const keep = ({ tile, subtableId }: Stretch, start: number, end: number): void => {
    if (start < end) stretches.push({ tile, subtableId, start, end });
  };
  let overwrites = false;
  let next = buffered.start;
  for (const stretch of filed) {
    const { tile, end } = stretch;
    let { start } = stretch;
    for (; next < buffered.end; next++) {
      const time = buffered.tile.timeAt(next);
      const place = tile.firstFrom(time, start, end);
      if (place === end) break;
      const isSameRow = tile.timeAt(place) === time;
      overwrites ||= isSameRow;
      keep(stretch, start, place);
      keep(buffered, next, next + 1);
      start = isSameRow ? place + 1 : place;
    }
    keep(stretch, start, end);
  }
  keep(buffered, next, buffered.end);
  return { stretches, overwrites };
}
