import { type FixedVector, vectorOf } from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { catalogOf, Declined, type Reads, readFew, subtableNameOf } from '../reads.js';
import { type Frame, frameOf, vectorIn, withRows, withVectors } from './frame.js';
import { subtablesInMemory } from './memory.js';
import { distinct, placesOf } from './subtable-ids.js';

const MAX_SUBTABLES_WITH_TAGS = 50_000;
/** Beyond this, reading the tags of all the subtables is quicker than picking some. */
const MAX_NAMED_SUBTABLES = 256;

/** The ids and these tags of the chosen subtables, or undefined if they are more than `maxRows`. */
export async function readSubtables(
  { table, names, tagCondition }: SubtableChoice,
  tags: readonly Column[],
  maxRows: number,
  reads: Reads,
): Promise<Frame | undefined> {
  const choice = { kind: 'subtables', table, names, tagCondition } as const;
  const columns = [table.subtableId, ...tags];
  const held = subtablesInMemory(choice, columns, reads)?.(maxRows);
  if (held) return held;
  const batches = await readFew(choice, columns, maxRows, reads);
  return batches && frameOf(batches, columns);
}

/** Declines if one was dropped since its id was read. */
function namesOf(ids: readonly number[], table: StoredColumns, reads: Reads): string[] {
  const catalog = catalogOf(table, reads);
  return ids.map((id) => {
    const name = subtableNameOf(id, table.relation, catalog);
    if (name === undefined) throw new Declined();
    return name;
  });
}

/** What a frame must have for `tagsOfRows`. */
export function idsForTags({ relation, subtableId }: StoredColumns): Column[] {
  return relation.subtableId === undefined ? [subtableId] : [];
}

/** The tags and the name of each row's subtable. */
export async function tagsOfRows(
  frame: Frame,
  table: StoredColumns,
  wanted: readonly Column[],
  reads: Reads,
): Promise<Frame> {
  const { relation, subtableId, subtableName } = table;
  const ids =
    relation.subtableId === undefined
      ? idsIn(frame, subtableId)
      : new Uint32Array(frame.rowCount).fill(relation.subtableId);
  const distinctIds = distinct(ids);
  const tags = wanted.filter((column) => column !== subtableName);
  let subtables: Frame = { rowCount: distinctIds.length, vectors: new Map() };
  if (tags.length > 0) {
    const names = distinctIds.length <= MAX_NAMED_SUBTABLES ? namesOf(distinctIds, table, reads) : undefined;
    const found = await readSubtables({ table, names }, tags, MAX_SUBTABLES_WITH_TAGS, reads);
    if (found === undefined) throw new Declined();
    subtables = withRows(found, placesOf(distinctIds, idsIn(found, subtableId)), tags);
  }
  if (wanted.includes(subtableName)) {
    const names = vectorOf(subtableName.type, namesOf(distinctIds, table, reads));
    subtables = withVectors(subtables, [[subtableName, names]]);
  }
  return withRows(subtables, placesOf(ids, distinctIds), wanted);
}

export function idsIn(frame: Frame, subtableId: Column): Uint32Array {
  return (vectorIn(frame, subtableId) as FixedVector).values as Uint32Array;
}
