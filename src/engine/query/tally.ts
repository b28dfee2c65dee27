import type { Metric } from '../../core/metrics.js';

const answered = { scan: 0, split: 0, duckdb: 0 };

/** Counts a query that the scan answered alone, with DuckDB, or not at all. */
export function tally(kind: keyof typeof answered): void {
  answered[kind]++;
}

export function shortcutMetric(): Metric {
  return {
    name: 'tidegate_query_shortcuts_total',
    help: 'Queries of this process, by what ran their steps: the scan, both (split), or duckdb.',
    type: 'counter',
    values: Object.entries(answered).map(([kind, value]) => ({ value, labels: { kind } })),
  };
}
