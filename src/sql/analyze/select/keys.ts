import type { Column, Expr } from '../../plan/expr.js';
import type { Computed, Plan } from '../../plan/plan.js';
import { scanOf, subtableColumns } from '../../plan/scans.js';
import { fingerprint, isRowless, readsOnly } from '../../plan/traverse.js';
import type { Analysis } from '../analysis.js';
import { soleTable } from '../sources/rows.js';
import type { BoundSelect } from './clauses.js';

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
  const byPrint = new Map(values.map((value, i) => [fingerprint(value), columns[i]]));

  const isOneTable = table?.relation.subtableId !== undefined && select.window === undefined;
  const hasTags = table !== undefined && (isBySubtable || isOneTable);
  const namedTables = table
    ? []
    : rows.tables.flatMap(({ stored }) => (stored && keys.includes(stored.subtableName) ? [stored] : []));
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
      keptColumns.has(value) ? value : value.kind === 'constant' ? value : byPrint.get(fingerprint(value)),
    withTags: (grouped) => (hasTags ? { kind: 'withTags', input: grouped, table } : grouped),
    ofSubtables:
      areOfTags && unique.length > 0
        ? { kind: 'distinct', input: extended({ ...scan, kind: 'subtables' }, computed), keys: unique }
        : undefined,
  };
}

/** A column for each value. Those that are not columns yet are computed, each once. */
export function asColumns(values: readonly Expr[], analysis: Analysis): { columns: Column[]; computed: Computed[] } {
  const computed = new Map<string, Computed>();
  const columns = values.map((value) => {
    if (value.kind === 'column') return value;
    const print = fingerprint(value);
    const entry = computed.get(print) ?? { column: analysis.columnFor(value), value };
    computed.set(print, entry);
    return entry.column;
  });
  return { columns, computed: [...computed.values()] };
}

export function extended(input: Plan, values: readonly Computed[]): Plan {
  return values.length > 0 ? { kind: 'extend', input, values } : input;
}
