import type { Expr } from '../../../sql/plan/expr.js';
import { hasOver, readsOuter } from '../../../sql/plan/traverse.js';
import type { Formula } from '../compute/formula.js';
import { type Flow, followedBy, frameFlow, isPlain, type Splitter } from './flow.js';

/** Whether DuckDB can compute it for some rows, apart from the rest of the statement. */
export const standsAlone = (expr: Expr): boolean => isPlain(expr) && !readsOuter(expr) && !hasOver(expr);

/**
 * The flow with a further column for each expression, under its id. Where the rows are few, those that call functions
 * cost one small DuckDB statement, and the steps above them still need none.
 */
export function withValues(
  flow: Flow | undefined,
  values: ReadonlyMap<number, Expr>,
  splitter: Splitter,
): Flow | undefined {
  if (flow === undefined || values.size === 0) return flow;
  const formulas = new Map<number, Formula>();
  const others: [id: number, value: Expr][] = [];
  for (const [id, value] of values) {
    const formula = splitter.formulaOf(value);
    if (formula) formulas.set(id, formula);
    else others.push([id, value]);
  }
  if (others.length === 0) return followedBy(flow, { kind: 'extend', values: formulas });
  if (flow.kind === 'scan' || !others.every(([, value]) => standsAlone(value))) return undefined;

  const computed = frameFlow(async () => {
    const frame = await flow.compute();
    const exprs = others.map(([, value]) => value);
    const results = await splitter.compute(frame, exprs);
    const places = new Map(others.map(([id], place) => [id, place]));
    return frame.withColumns((id) => (places.has(id) ? results.cells(places.get(id) as number) : undefined));
  });
  return followedBy(computed, { kind: 'extend', values: formulas });
}

export function filtered(flow: Flow | undefined, condition: Expr, splitter: Splitter): Flow | undefined {
  const formula = splitter.formulaOf(condition);
  if (formula) return flow && followedBy(flow, { kind: 'filter', condition: formula });
  const id = splitter.newId();
  const marked = withValues(flow, new Map([[id, condition]]), splitter);
  return marked && followedBy(marked, { kind: 'filter', condition: { kind: 'column', id } });
}
