import type { Expr } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { scanOf, subtableColumns } from '../../plan/scans.js';
import { columnsIn, findParts } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { isGroupCall } from '../expressions/calls.js';
import { soleTable } from '../sources/rows.js';
import { allResults, type BoundSelect } from './bound-select.js';

/**
 * SELECT TAGS, and a DISTINCT of tbname and bare tags, read the subtables instead of their rows, if they need no other
 * column. So they also list the subtables that have no rows.
 */
export function overSubtablesIfDue(bound: BoundSelect): BoundSelect {
  const { select, rows, results, where } = bound;
  if (!select.tagsOnly && !select.distinct) return bound;
  const table = soleTable(rows);
  const scan = table && scanOf(rows.plan);
  const tags: readonly Expr[] = table ? subtableColumns(table) : [];
  const read = columnsIn([...allResults(results), ...bound.keys, ...(where ? [where] : [])]);
  const hasGroupCall = findParts(allResults(results), isGroupCall).length > 0;
  const isOfTags = select.window === undefined && !hasGroupCall && read.every((column) => tags.includes(column));
  const listsNames = results.items.some((item) => item === table?.subtableName);
  const isDistinctTags = bound.keys.length === 0 && listsNames && results.items.every((item) => tags.includes(item));
  if (scan === undefined || !isOfTags || !(select.tagsOnly || isDistinctTags)) return bound;

  const subtables: Plan = { ...scan, kind: 'subtables' };
  const plan: Plan = rows.plan.kind === 'filter' ? { ...rows.plan, input: subtables } : subtables;
  const order = [ascending(scan.table.subtableId)];
  return { ...bound, rows: { ...rows, plan, time: undefined, compositeKey: undefined, order, timeOrder: 'none' } };
}
