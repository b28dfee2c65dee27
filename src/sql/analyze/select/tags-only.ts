import { SqlError } from '../../../core/errors.js';
import type { Expr } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { columnsIn } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { scanOf } from '../sources/narrowing.js';
import { soleTable, subtableColumns } from '../sources/rows.js';
import { allResults, type BoundSelect } from './clauses.js';

/** SELECT TAGS, and a DISTINCT of bare tags, read the subtables instead of their rows, if they need no other column. */
export function overSubtablesIfDue(bound: BoundSelect): BoundSelect {
  const { select, rows, results, where } = bound;
  if (!select.tagsOnly && !select.distinct) return bound;
  const table = soleTable(rows);
  if (select.tagsOnly && !table?.tags.length) {
    throw new SqlError('tagsWithoutSupertable', 'SELECT TAGS needs a supertable or a subtable', select.span.start);
  }
  const scan = table && scanOf(rows.plan);
  const tags: readonly Expr[] = table ? subtableColumns(table) : [];
  const read = columnsIn([...allResults(results), ...bound.keys, ...(where ? [where] : [])]);
  const isOfTags = select.window === undefined && read.every((column) => tags.includes(column));
  const isDistinctTags = bound.keys.length === 0 && results.items.every((item) => tags.includes(item));
  if (scan === undefined || !isOfTags || !(select.tagsOnly || isDistinctTags)) return bound;

  const subtables: Plan = { ...scan, kind: 'subtables' };
  const plan: Plan = rows.plan.kind === 'filter' ? { ...rows.plan, input: subtables } : subtables;
  const order = [ascending(scan.table.subtableId)];
  return { ...bound, rows: { ...rows, plan, time: undefined, compositeKey: undefined, order, timeOrder: 'none' } };
}
