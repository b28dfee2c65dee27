import type { Column } from './expr.js';
import type { Plan, Scan, StoredColumns, SubtableChoice } from './plan.js';

/** The scan under a plan of one stored table. */
export function scanOf(plan: Plan): Scan | undefined {
  if (plan.kind === 'scan') return plan;
  return plan.kind === 'filter' || plan.kind === 'extend' || plan.kind === 'withTags' ? scanOf(plan.input) : undefined;
}

/** The columns that have one value for each subtable. */
export function subtableColumns(table: StoredColumns): Column[] {
  return [table.subtableName, ...table.tags.map((tag) => tag.column)];
}

/** The subtables that a choice is limited to by name, or undefined for all. */
export function chosenSubtableIds(
  { table: { relation }, names }: SubtableChoice,
  idOf: (name: string) => number | undefined,
): number[] | undefined {
  if (relation.subtableId === undefined) return names && [...new Set(names)].flatMap((name) => idOf(name) ?? []);
  return names === undefined || names.includes(relation.name) ? [relation.subtableId] : [];
}
