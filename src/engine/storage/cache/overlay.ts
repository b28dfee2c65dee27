import { type Vector, vectorOf } from '../../../core/batch.js';
import type { Selection } from '../buffer/selection.js';
import { type Field, ID_FIELD } from '../shapes.js';
import { concatenated } from './packed.js';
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

export function tileOf(ids: Vector, fields: readonly Field[], vectors: Vector[], timeId: number | undefined): Tile {
  const subtableOfRow = (ids as Vector & { values: Uint32Array }).values;
  return new Tile(subtableOfRow, new Map(fields.map(({ id }, index) => [id, vectors[index]])), timeId);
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
