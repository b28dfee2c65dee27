import type { Metric } from '../../core/metrics.js';

const taken = { tag_filter: 0, newest_rows: 0, page: 0, direct: 0, memory: 0, summaries: 0 };

export function tally(shortcut: keyof typeof taken): void {
  taken[shortcut]++;
}

export function shortcutMetric(): Metric {
  return {
    name: 'tidegate_query_shortcuts_total',
    help: 'How often this process has taken each shortcut.',
    type: 'counter',
    values: Object.entries(taken).map(([kind, value]) => ({ value, labels: { kind } })),
  };
}
