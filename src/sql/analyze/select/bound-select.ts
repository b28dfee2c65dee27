import type { Select } from '../../parse/query-tree.js';
import type { Column, Expr } from '../../plan/expr.js';
import type { Plan, TimeRange } from '../../plan/plan.js';
import { rewrite } from '../../plan/traverse.js';
import type { QueryContext, Sequence } from '../analysis.js';
import type { Rows } from '../sources/rows.js';
import type { ClauseColumns } from './clause-columns.js';
import type { Item } from './select-list.js';

/** The expressions that are computed last. Each step of a SELECT rewrites them in terms of its own columns. */
export interface Results {
  readonly items: readonly Expr[];
  readonly having: Expr | undefined;
  readonly orderBy: readonly Expr[];
}

/** A SELECT with its names resolved, before it is known what kind of SELECT it is. */
export interface BoundSelect {
  readonly select: Select;
  readonly context: QueryContext;
  /** Already filtered by WHERE. */
  readonly rows: Rows;
  readonly where: Expr | undefined;
  /** The times that WHERE leaves. */
  readonly range: TimeRange;
  /** Those of PARTITION BY, and then those of GROUP BY. */
  readonly keys: readonly Expr[];
  readonly items: readonly Item[];
  readonly results: Results;
  readonly clauseColumns: ClauseColumns;
}

/** The rows of a SELECT before HAVING, DISTINCT, ORDER BY and LIMIT. */
export interface Step extends Sequence {
  readonly plan: Plan;
  readonly results: Results;
  /** What SLIMIT counts, and LIMIT counts within. */
  readonly groupKeys: readonly Column[];
}

export function allResults({ items, having, orderBy }: Results): Expr[] {
  return [...items, ...(having ? [having] : []), ...orderBy];
}

/** Replaces parts of each result, as `rewrite` does. */
export function rewriteResults(results: Results, replace: (part: Expr) => Expr | undefined): Results {
  const rewritten = (expr: Expr): Expr => rewrite(expr, replace);
  const { items, having, orderBy } = results;
  return { items: items.map(rewritten), having: having && rewritten(having), orderBy: orderBy.map(rewritten) };
}
