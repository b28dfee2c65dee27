import { type FixedVector, vectorOf } from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { StoredColumns } from '../../../sql/plan/plan.js';
import { Declined, type Reads, readFew } from '../reads.js';
import { type Frame, frameOf, vectorIn, withRows } from './frame.js';

const MAX_SUBTABLES_WITH_TAGS = 50_000;
/** Beyond this, reading the tags of all the subtables is quicker than picking some. */
const MAX_NAMED_SUBTABLES = 256;

/** The tags and the name of each row's subtable. */
export async function tagsOfRows(
  frame: Frame,
  table: StoredColumns,
  tags: readonly Column[],
  reads: Reads,
): Promise<Frame> {
  const { relation, subtableId, subtableName } = table;
  reads.checkIsCurrent();
  const ids =
    relation.subtableId === undefined
      ? idsIn(frame, subtableId)
      : new Uint32Array(frame.rowCount).fill(relation.subtableId);
  const distinctIds = [...new Set(ids)];
  const catalog = reads.store.catalog.database(relation.database.name);
  const nameOf = (id: number): string => {
    const name = relation.subtableId === undefined ? catalog?.subtableName(relation.table.id, id) : relation.name;
    // It was dropped while its rows were being read.
    if (name === undefined) throw new Declined();
    return name;
  };
  if (tags.every((column) => column === subtableName)) {
    const names = new Map([[subtableName, vectorOf(subtableName.type, distinctIds.map(nameOf))]]);
    return withRows({ rowCount: distinctIds.length, vectors: names }, placesOf(ids, distinctIds), tags);
  }

  const names = distinctIds.length <= MAX_NAMED_SUBTABLES ? distinctIds.map(nameOf) : undefined;
  const columns = [subtableId, ...tags];
  const batches = await readFew({ kind: 'subtables', table, names }, columns, MAX_SUBTABLES_WITH_TAGS, reads);
  if (batches === undefined) throw new Declined();
  const subtables = frameOf(batches, columns);
  return withRows(subtables, placesOf(ids, idsIn(subtables, subtableId)), tags);
}

function idsIn(frame: Frame, subtableId: Column): Uint32Array {
  return (vectorIn(frame, subtableId) as FixedVector).values as Uint32Array;
}

function placesOf(ids: Uint32Array, among: Iterable<number>): Int32Array {
  const places = new Map(Array.from(among, (id, place) => [id, place]));
  const rows = new Int32Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    const place = places.get(ids[row]);
    if (place === undefined) throw new Declined();
    rows[row] = place;
  }
  return rows;
}
