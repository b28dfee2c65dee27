import type { Column, Expr } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { scanOf, subtableColumns } from '../../plan/scans.js';
import { fingerprint, isRowless, readsOnly } from '../../plan/traverse.js';
import { asColumns, extended } from '../computed.js';
import { soleTable } from '../sources/rows.js';
import type { BoundSelect } from './bound-select.js';

/** The columns that split a SELECT's rows into groups or partitions. */
export interface Keys {
  /** The rows, with these columns. */
  readonly plan: Plan;
  readonly columns: readonly Column[];
  /** In a join, the tags of a table whose `tbname` is a key. They have one value in a group. */
  readonly uniform: readonly Column[];
  /** What stands for a value after grouping, if the keys settle it. */
  settled(value: Expr): Expr | undefined;
  /** Brings back, after grouping, the tags that the keys settle. */
  withTags(grouped: Plan): Plan;
  /** When tags alone make the keys: those of every subtable that WHERE leaves, with rows or not. */
  readonly ofSubtables: Plan | undefined;
}

export function keysOf({ rows, keys, select, context }: BoundSelect): Keys {
  const table = soleTable(rows);
  const tags = table ? subtableColumns(table) : [];
  // An id groups faster than a name, and settles every tag.
  const isBySubtable = table !== undefined && keys.includes(table.subtableName);
  const values = isBySubtable ? [table.subtableId, ...keys.filter((key) => !readsOnly(key, tags))] : keys;
  const { columns, computed } = asColumns(values, context.analysis);
  const byFingerprint = new Map(values.map((value, i) => [fingerprint(value), columns[i]]));

  const isOneTable = table?.relation.subtableId !== undefined && select.window === undefined;
  const hasTags = table !== undefined && (isBySubtable || isOneTable);
  const joinedTables = table ? [] : rows.tables.flatMap(({ stored }) => stored ?? []);
  const namedTables = joinedTables.filter((stored) => keys.includes(stored.subtableName));
  const uniform = namedTables.flatMap(subtableColumns).filter((column) => !columns.includes(column));
  const keptColumns = new Set<Expr>(hasTags ? tags : uniform);

  const scan = table && scanOf(rows.plan);
  const areOfTags = scan && keys.every((key) => readsOnly(key, tags) || isRowless(key));
  const unique = [...new Set(columns)];
  return {
    plan: extended(rows.plan, computed),
    columns: unique,
    uniform,
    settled: (value) =>
      keptColumns.has(value) || value.kind === 'constant' ? value : byFingerprint.get(fingerprint(value)),
    withTags: (grouped) => (hasTags ? { kind: 'withTags', input: grouped, table } : grouped),
    ofSubtables:
      areOfTags && unique.length > 0
        ? { kind: 'distinct', input: extended({ ...scan, kind: 'subtables' }, computed), keys: unique }
        : undefined,
  };
}
