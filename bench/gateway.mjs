// Measures what the gateway adds to a cluster's own latency and takes from its load rate. See docs/scaling.md.
import { parseArgs } from 'node:util';
import { HOUR, makeData } from './cpu/data.mjs';
import { QUERIES } from './cpu/queries.mjs';
import { createTables, loadSteps } from './cpu/workload.mjs';
import { comparison } from './measure.mjs';
import { median, randomFrom } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target } from './target.mjs';

const USAGE = `usage: node bench/gateway.mjs --upstream URL [--hosts N] [--hours 2+] [--seconds N] [--keep]
It starts a gateway of its own, and replaces the upstream's database bench_cpu. --keep leaves the data there.`;
/** Node compiles the gateway's code to machine code over its first thousands of requests. */
const WARMING_QUERIES = 10_000;

const { values: options } = parseArgs({
  options: {
    upstream: { type: 'string' },
    hosts: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '12' },
    seconds: { type: 'string', default: '3' },
    keep: { type: 'boolean' },
  },
});
const [hosts, hours, seconds] = [options.hosts, options.hours, options.seconds].map(Number);
if (options.upstream === undefined || !(hosts >= 2 && hours >= 2)) {
  console.error(USAGE);
  process.exit(2);
}

/** The two take turns by the hour, in the order ABBA, so that a drift in the server's speed falls on both alike. */
async function measureLoad(bench, data) {
  const rates = new Map(bench.targets.map((each) => [each, []]));
  for (let hour = 0; hour < hours; hour++) {
    const next = bench.targets[((hour + 1) >> 1) % 2];
    rates.get(next).push(await loadSteps(next, data, hour * HOUR, (hour + 1) * HOUR));
  }
  await bench.rate('load', 'rows/s', (each) => median(rates.get(each)));
}

process.env.TAOS_UPSTREAM = options.upstream;
const gateway = await startOwnServer();
try {
  const direct = target('direct', options.upstream, 'bench_cpu');
  const bench = comparison([target('gateway', gateway.url, 'bench_cpu'), direct], { seconds, only: '.' });
  const random = randomFrom(20240101);
  const data = makeData(hosts, hours * HOUR, random);
  await createTables(direct, hosts);
  await measureLoad(bench, data);
  const drawSmall = () => QUERIES['one-host-1h']({ data, random });
  await bench.latency('one-host-1h, cold', drawSmall);
  for (let count = 0; count < WARMING_QUERIES; count++) await bench.targets[0].run(drawSmall().sql);
  await bench.latency('one-host-1h', drawSmall);
  await bench.latency('select-1', () => ({ sql: 'SELECT 1', total: () => 1 }));
  await bench.latency('high-cpu-all', () => QUERIES['high-cpu-all']({ data, random }));

  const [through, directly] = bench.results['one-host-1h'].figures;
  const [rate, directRate] = bench.results.load.figures;
  const share = Math.round((100 * rate) / directRate);
  console.log(
    `The gateway adds ${(through - directly).toFixed(2)} ms to one-host-1h, and keeps ${share}% of the load rate.`,
  );
  if (!options.keep) await direct.drop();
} finally {
  await gateway.remove();
}
