import type { Column, Expr } from '../plan/expr.js';
import type { Computed, Plan } from '../plan/plan.js';
import { fingerprint } from '../plan/traverse.js';
import type { Analysis } from './analysis.js';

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

/** The plan, with these columns added to its rows. */
export function extended(input: Plan, values: readonly Computed[]): Plan {
  return values.length > 0 ? { kind: 'extend', input, values } : input;
}
