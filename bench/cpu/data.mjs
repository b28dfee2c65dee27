// The data set, shaped like TSBS's cpu-only: each host reports ten 0-100 random walks every 10 s.
export const METRICS = [
  'user',
  'system',
  'idle',
  'nice',
  'iowait',
  'irq',
  'softirq',
  'steal',
  'guest',
  'guest_nice',
].map((name) => `usage_${name}`);
const START = Date.UTC(2024, 0, 1);
export const STEP_MS = 10_000;
export const MINUTE = 6; // in steps
export const HOUR = 360;
export const REGIONS = 9;

export const timeOf = (step) => START + step * STEP_MS;

export function makeData(hosts, steps, random) {
  const cells = new Uint8Array(hosts * steps * METRICS.length);
  const at = (host, step, metric) => (host * steps + step) * METRICS.length + metric;
  for (let host = 0; host < hosts; host++) {
    for (let metric = 0; metric < METRICS.length; metric++) {
      let level = random() * 100;
      for (let step = 0; step < steps; step++) {
        level = Math.min(100, Math.max(0, level + 2 * (random() + random() + random() - 1.5)));
        cells[at(host, step, metric)] = level;
      }
    }
  }
  return {
    hosts,
    steps,
    value: (host, step, metric) => cells[at(host, step, metric)],
    row: (host, step) => cells.subarray(at(host, step, 0), at(host, step + 1, 0)),
  };
}

export const tagsOf = (host) => ({
  hostname: `host_${host}`,
  region: `region-${host % REGIONS}`,
  datacenter: `dc-${host % 27}`,
  rack: `${host % 100}`,
  os: ['debian12', 'ubuntu22', 'rocky9'][host % 3],
  team: ['SF', 'NYC', 'LON', 'CHI'][host % 4],
});
