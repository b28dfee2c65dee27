import { counter, type Metric, type Sample } from '../../core/metrics.js';

export interface FinishedRequest {
  /** A pattern or the name of an action, never what a client made up: each becomes a series. */
  readonly route: string;
  /** Of HTTP. A WebSocket message has none. */
  readonly status?: number;
  /** TDengine's code, if the request failed. */
  readonly code: number | undefined;
  readonly ms: number;
}

interface RouteTally {
  readonly byStatus: Map<number | undefined, number>;
  /** One count for each of `BUCKET_SECONDS`: the requests that took longer than the bound before it, and up to it. */
  readonly buckets: number[];
  seconds: number;
}

const BUCKET_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, Infinity];
const DURATION = 'tidegate_request_duration_seconds';

/** Counts requests in plain numbers, so that the metrics library is loaded only by a server that is scraped. */
export class Traffic {
  refusedPoints = 0;
  readonly #routes = new Map<string, RouteTally>();
  readonly #failures = new Map<number, number>();

  record({ route, status, code, ms }: FinishedRequest): void {
    const tally = this.#routes.get(route) ?? this.#addRoute(route);
    const seconds = ms / 1000;
    tally.seconds += seconds;
    tally.buckets[BUCKET_SECONDS.findIndex((bound) => seconds <= bound)]++;
    increment(tally.byStatus, status);
    if (code) increment(this.#failures, code);
  }

  metrics(): Metric[] {
    const routes = [...this.#routes];
    return [
      {
        name: 'tidegate_requests_total',
        help: 'HTTP requests and WebSocket messages that have ended.',
        type: 'counter',
        values: routes.flatMap(([route, { byStatus }]) => {
          return Array.from(byStatus, ([status = '', value]) => ({ value, labels: { route, status } }));
        }),
      },
      {
        name: 'tidegate_request_failures_total',
        help: "Requests that failed, by TDengine's error code. Most have HTTP status 200.",
        type: 'counter',
        values: Array.from(this.#failures, ([code, value]) => ({ value, labels: { code: spellCode(code) } })),
      },
      counter('tidegate_points_refused_total', "Points that collectors' partial writes left out.", this.refusedPoints),
      {
        name: DURATION,
        help: "The time from a request's arrival to the end of its answer.",
        type: 'histogram',
        values: routes.flatMap(([route, tally]) => histogramOf(route, tally)),
      },
    ];
  }

  #addRoute(route: string): RouteTally {
    const tally = { byStatus: new Map(), buckets: BUCKET_SECONDS.map(() => 0), seconds: 0 };
    this.#routes.set(route, tally);
    return tally;
  }
}

function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function spellCode(code: number): string {
  return `0x${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

function histogramOf(route: string, { buckets, seconds }: RouteTally): Sample[] {
  let count = 0;
  const cumulative = BUCKET_SECONDS.map((bound, index) => {
    count += buckets[index];
    return {
      metricName: `${DURATION}_bucket`,
      value: count,
      labels: { route, le: bound === Infinity ? '+Inf' : bound },
    };
  });
  return [
    ...cumulative,
    { metricName: `${DURATION}_sum`, value: seconds, labels: { route } },
    { metricName: `${DURATION}_count`, value: count, labels: { route } },
  ];
}
