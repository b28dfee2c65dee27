import { type FixedVector, type Value, type Vector, valueAt, vectorOf } from '../../core/batch.js';
import type { TableSchema } from '../../core/schema.js';
import type { WriteRows } from '../catalog/changes.js';

export type Rows = Pick<WriteRows, 'subtableIds' | 'columns'>;

/** Rows of one subtable that follow each other in a statement, and in one of its groups of rows. */
export interface Run {
  readonly group: number;
  readonly from: number;
  readonly to: number;
  readonly subtableId: number;
}

interface MergedRow {
  readonly subtableId: number;
  /** By column id. */
  readonly values: Map<number, Value>;
}

export function timestampsOf({ columns }: Rows, table: TableSchema): BigInt64Array {
  return (columns.get(table.columns[0].id) as FixedVector).values as BigInt64Array;
}

/**
 * Makes one row of all that a statement gives for one key. As in TDengine, each column takes the last value that is not
 * NULL, whereas a later statement's NULL overwrites. `runs` are in the statement's order.
 */
export function mergeRepeatedKeys(groups: readonly Rows[], runs: readonly Run[], table: TableSchema): readonly Rows[] {
  const unordered = [...unorderedSubtables(groups, runs, table)];
  const repeatsKey = (own: readonly Run[]): boolean => countKeys(groups, own, table) < countRows(own);
  if (!unordered.some(repeatsKey)) return groups;

  const keysOf = groups.map((rows) => keyReader(rows, table));
  const merged = new Map<string, MergedRow>();
  for (const { group, from, to, subtableId } of runs) {
    const given = table.columns.flatMap((column) => {
      const vector = groups[group].columns.get(column.id);
      return vector === undefined ? [] : [{ column, vector }];
    });
    for (let row = from; row < to; row++) {
      const key = keysOf[group](row);
      const { values } = merged.get(key) ?? { values: new Map<number, Value>() };
      merged.set(key, { subtableId, values });
      for (const { column, vector } of given) {
        values.set(column.id, valueAt(vector, column.type, row) ?? values.get(column.id) ?? null);
      }
    }
  }
  return regroup(merged.values(), table);
}

/** The number of different keys in the runs of one subtable. */
export function countKeys(groups: readonly Rows[], runs: readonly Run[], table: TableSchema): number {
  const sorted = new BigInt64Array(countRows(runs));
  let filled = 0;
  for (const { group, from, to } of runs) {
    const timestamps = timestampsOf(groups[group], table);
    for (let row = from; row < to; row++) sorted[filled++] = timestamps[row];
  }
  sorted.sort();
  let count = Math.min(1, sorted.length);
  for (let index = 1; index < sorted.length; index++) {
    if (sorted[index] !== sorted[index - 1]) count++;
  }
  if (count === sorted.length || !table.hasCompositeKey) return count;

  const keys = new Set<string>();
  for (const { group, from, to } of runs) {
    const keyOf = keyReader(groups[group], table);
    for (let row = from; row < to; row++) keys.add(keyOf(row));
  }
  return keys.size;
}

function countRows(runs: readonly Run[]): number {
  return runs.reduce((count, { from, to }) => count + to - from, 0);
}

/** The runs of each subtable whose timestamps do not simply rise. No other can repeat a key, and most are others. */
function* unorderedSubtables(groups: readonly Rows[], runs: readonly Run[], table: TableSchema): Generator<Run[]> {
  const timestampsOfGroup = groups.map((rows) => timestampsOf(rows, table));
  const rises = ({ group, from, to }: Run): boolean => {
    const timestamps = timestampsOfGroup[group];
    for (let row = from + 1; row < to; row++) if (timestamps[row - 1] >= timestamps[row]) return false;
    return true;
  };
  if (runs.every((run, place) => (place === 0 || runs[place - 1].subtableId < run.subtableId) && rises(run))) return;

  const unordered = new Set<number>();
  const runsOf = new Map<number, Run[]>();
  for (const run of runs) {
    const timestamps = timestampsOfGroup[run.group];
    const earlier = runsOf.get(run.subtableId);
    const last = earlier?.at(-1);
    const follows = last === undefined || timestampsOfGroup[last.group][last.to - 1] < timestamps[run.from];
    if (!follows || !rises(run)) unordered.add(run.subtableId);
    if (earlier === undefined) runsOf.set(run.subtableId, [run]);
    else earlier.push(run);
  }
  for (const subtableId of unordered) yield runsOf.get(subtableId) ?? [];
}

function keyReader(rows: Rows, table: TableSchema): (row: number) => string {
  const timestamps = timestampsOf(rows, table);
  const timeKey = (row: number): string => `${rows.subtableIds[row]} ${timestamps[row]}`;
  if (!table.hasCompositeKey) return timeKey;
  const { id, type } = table.columns[1];
  const seconds = rows.columns.get(id) as Vector;
  return (row) => `${timeKey(row)} ${valueAt(seconds, type, row)}`;
}

/** One group for each set of columns. */
function regroup(rows: Iterable<MergedRow>, table: TableSchema): Rows[] {
  const groups = new Map<string, MergedRow[]>();
  for (const row of rows) {
    const key = [...row.values.keys()].join();
    const group = groups.get(key) ?? [];
    group.push(row);
    groups.set(key, group);
  }
  return [...groups.values()].map((group) => {
    const given = table.columns.filter(({ id }) => group[0].values.has(id));
    const cellsOf = (id: number): Value[] => group.map(({ values }) => values.get(id) ?? null);
    return {
      subtableIds: Uint32Array.from(group, (row) => row.subtableId),
      columns: new Map(given.map(({ id, type }) => [id, vectorOf(type, cellsOf(id))])),
    };
  });
}
