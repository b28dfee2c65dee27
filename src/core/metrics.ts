/** A metric as Prometheus knows it, at one moment. */
export interface Metric {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly values: readonly Sample[];
}

export interface Sample {
  readonly value: number;
  readonly labels: Readonly<Record<string, string | number>>;
  /** Where it is not the metric's own, as with the buckets of a histogram. */
  readonly metricName?: string;
}

export function counter(name: string, help: string, value: number): Metric {
  return { name, help, type: 'counter', values: [{ value, labels: {} }] };
}

export function gauge(name: string, help: string, value: number): Metric {
  return { name, help, type: 'gauge', values: [{ value, labels: {} }] };
}
