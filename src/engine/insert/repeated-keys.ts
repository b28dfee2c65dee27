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
  const keysOf = groups.map((rows) => keyReader(rows, table));
  const unordered = unorderedSubtables(groups, runs, table);
  const suspects = runs.filter((run) => unordered.has(run.subtableId));
  if (!hasRepeatedKey(suspects, keysOf)) return groups;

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

/** A subtable whose timestamps only rise repeats no key, and nearly all are such. */
function unorderedSubtables(groups: readonly Rows[], runs: readonly Run[], table: TableSchema): Set<number> {
  const timestampsOfGroup = groups.map((rows) => timestampsOf(rows, table));
  const unordered = new Set<number>();
  const lastRuns = new Map<number, Run>();
  for (const run of runs) {
    const timestamps = timestampsOfGroup[run.group];
    const last = lastRuns.get(run.subtableId);
    let isRising = last === undefined || timestampsOfGroup[last.group][last.to - 1] < timestamps[run.from];
    for (let row = run.from + 1; isRising && row < run.to; row++) isRising = timestamps[row - 1] < timestamps[row];
    if (!isRising) unordered.add(run.subtableId);
    lastRuns.set(run.subtableId, run);
  }
  return unordered;
}

function keyReader(rows: Rows, table: TableSchema): (row: number) => string {
  const timestamps = timestampsOf(rows, table);
  const timeKey = (row: number): string => `${rows.subtableIds[row]} ${timestamps[row]}`;
  if (!table.hasCompositeKey) return timeKey;
  const { id, type } = table.columns[1];
  const seconds = rows.columns.get(id) as Vector;
  return (row) => `${timeKey(row)} ${valueAt(seconds, type, row)}`;
}

function hasRepeatedKey(runs: readonly Run[], keysOf: readonly ((row: number) => string)[]): boolean {
  const keys = new Set<string>();
  let rowCount = 0;
  for (const { group, from, to } of runs) {
    for (let row = from; row < to; row++) keys.add(keysOf[group](row));
    rowCount += to - from;
  }
  return keys.size < rowCount;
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
