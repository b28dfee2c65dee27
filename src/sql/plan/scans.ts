import type { Column } from './expr.js';
import type { Plan, Scan, StoredColumns } from './plan.js';

/** The scan under a plan of one stored table. */
export function scanOf(plan: Plan): Scan | undefined {
  if (plan.kind === 'scan') return plan;
  return plan.kind === 'filter' || plan.kind === 'extend' || plan.kind === 'withTags' ? scanOf(plan.input) : undefined;
}

/** The columns that have one value for each subtable. */
export function subtableColumns(table: StoredColumns): Column[] {
  return [table.subtableName, ...table.tags.map((tag) => tag.column)];
}
