import { SqlError } from '../../../core/errors.js';
import type { Expr } from '../../plan/expr.js';
import type { Plan } from '../../plan/plan.js';
import { columnsIn } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { scanOf } from '../sources/narrowing.js';
import { soleTable, subtableColumns } from '../sources/rows.js';
import { allResults, type BoundSelect } from './clauses.js';

/** SELECT TAGS, and a DISTINCT of bare tags, read the subtables instead of their rows. */
export function overSubtablesIfDue(bound: BoundSelect): BoundSelect {
  const { select, rows, results, where } = bound;
  if (!select.tagsOnly && !select.distinct) return bound;
  const table = soleTable(rows);
  const scan = table && scanOf(rows.plan);
  const tags: readonly Expr[] = table ? subtableColumns(table) : [];
  const read = columnsIn([...allResults(results), ...bound.keys, ...(where ? [where] : [])]);
  const isPossible = scan !== undefined && select.window === undefined && read.every((column) => tags.includes(column));
  if (select.tagsOnly && !isPossible) {
    const message = 'SELECT TAGS reads only the tags and tbname of a supertable or subtable';
    throw new SqlError('tagsWithoutSupertable', message, select.span.start);
  }
  if (!isPossible || !(select.tagsOnly || results.items.every((item) => tags.includes(item)))) return bound;

  const subtables: Plan = { ...scan, kind: 'subtables' };
  const plan: Plan = rows.plan.kind === 'filter' ? { ...rows.plan, input: subtables } : subtables;
  const order = [ascending(scan.table.subtableId)];
  return { ...bound, rows: { ...rows, plan, time: undefined, compositeKey: undefined, order, timeOrder: 'none' } };
}
