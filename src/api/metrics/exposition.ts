import { AggregatorRegistry, collectDefaultMetrics, Registry } from 'prom-client';
import type { Metric } from '../../core/metrics.js';

/** Memory, processor time, open files, garbage collection and the delay of the event loop. */
const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics });
// Gauges named like counters, which Prometheus's own checks reject. Each has a twin without the suffix.
for (const kind of ['handles', 'requests', 'resources']) {
  processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);
}

/** Prometheus' text format. */
export async function expose(metrics: readonly Metric[]): Promise<Response> {
  // Aggregating one source is the library's way to make a registry of plain data.
  const own = AggregatorRegistry.aggregate([metrics.map((metric) => ({ ...metric, aggregator: 'first' }))]);
  const text = `${await own.metrics()}\n${await processMetrics.metrics()}`;
  return new Response(text, { headers: { 'Content-Type': Registry.PROMETHEUS_CONTENT_TYPE } });
}
