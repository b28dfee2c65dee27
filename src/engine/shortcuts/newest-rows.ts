import { allOf, isNull, not, TRUE } from '../../sql/plan/conditions.js';
import type { Expr } from '../../sql/plan/expr.js';
import type { Sort } from '../../sql/plan/plan.js';
import { subtableColumns } from '../../sql/plan/scans.js';
import { isRowless, readsOnly } from '../../sql/plan/traverse.js';
import { chainOf, isRowByRow, scanUnder, withScan } from './chain.js';
import { tally } from './tally.js';

/** LAST and LAST_ROW of whole subtables need only each one's newest row, if that has what they ask for. */
export function withNewestRows(plan: Sort): Sort {
  const chain = chainOf(plan);
  const at = chain.findLastIndex((step) => step.kind === 'group');
  const group = chain[at];
  if (group?.kind !== 'group' || group.windowing || group.aggregates.length === 0) return plan;
  const below = chain.slice(at + 1, -1);
  const { table } = scanUnder(plan);
  const stored = table.columns.map(({ column }) => column);
  const ofSubtable = [table.subtableId, ...subtableColumns(table)];
  const computed = new Map(
    below.flatMap((step) => (step.kind === 'extend' ? step.values : [])).map((v) => [v.column, v.value]),
  );

  const calls = group.aggregates.map(({ value }) => value);
  const filters = below.flatMap((step) => (step.kind === 'filter' ? [step.condition] : []));
  const values = calls.flatMap(({ signature, args }) => (signature.name === 'last' ? [args[0]] : []));
  const conditions: Expr[] = [...filters, ...values.map((value) => not(isNull(value)))];
  const applies =
    below.every(isRowByRow) &&
    group.timeline?.time === stored[0] &&
    group.keys.every((key) => readsOnly(computed.get(key) ?? key, ofSubtable)) &&
    calls.every(({ signature }) => signature.name === 'last' || signature.name === 'last_row') &&
    conditions.every((condition) => readsOnly(condition, stored) || isRowless(condition));
  if (!applies) return plan;
  tally('newest_rows');
  return withScan(plan, { newestSuffices: conditions.length > 0 ? allOf(conditions) : TRUE });
}
