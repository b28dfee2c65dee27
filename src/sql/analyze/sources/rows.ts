import type { Column, Constant } from '../../plan/expr.js';
import type { Plan, StoredColumns, Timeline } from '../../plan/plan.js';
import type { Field, Sequence } from '../analysis.js';

/** A table or a subquery in FROM. */
export interface SourceTable {
  /** Its alias, or else its own name. */
  readonly name: string | undefined;
  /** What `*` stands for. */
  readonly fields: readonly Field[];
  /** The tags of a subtable, which `*` leaves out. */
  readonly hiddenFields: readonly Field[];
  readonly time?: Column;
  readonly stored?: StoredColumns;
  /** What `tbname` is in a system table. */
  readonly systemName?: Constant;
}

/** What a FROM clause gives. */
export interface Rows extends Sequence {
  readonly plan: Plan;
  readonly tables: readonly SourceTable[];
  /** Every column that a later step may read. */
  readonly columns: readonly Column[];
  readonly time?: Column;
  readonly compositeKey?: Timeline['compositeKey'];
  /** After a window join, aggregates are computed for each row of the driving side, which settles these columns. */
  readonly joinWindow?: { readonly row: Column; readonly columns: readonly Column[]; readonly time: Column };
}

/** The table that the rows come from, when they come straight from one stored table. */
export function soleTable({ tables }: Rows): StoredColumns | undefined {
  return tables.length === 1 ? tables[0].stored : undefined;
}

/** The timeline of each partition that `keys` make. */
export function timelineOf(rows: Rows, keys: readonly Column[]): Timeline | undefined {
  const { time, compositeKey } = rows;
  if (time === undefined) return undefined;
  const isUnique = rows.uniqueWithin?.every((column) => keys.includes(column)) ?? false;
  const others = rows.order.map((key) => key.column).filter((column) => column !== time && !keys.includes(column));
  const ownKey = others.filter((column) => column === compositeKey?.key);
  const ties = isUnique ? ownKey : [...new Set([...ownKey, ...others])];
  return { time, ties, isUnique, isDescending: rows.timeOrder === 'descending', compositeKey };
}
