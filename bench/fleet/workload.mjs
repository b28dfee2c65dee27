// An energy platform with a month of history, which is more than a server keeps in memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { sameRowsWithin, totalsWithin } from '../checks.mjs';
import { comparison } from '../measure.mjs';
import { range } from '../numbers.mjs';
import { questdbTarget } from '../questdb.mjs';
import { ANALYSES } from './analyses.mjs';
import { dashboards, p99BesideBulkWork } from './contention.mjs';
import { DAY, HOUR, makeFleet } from './data.mjs';
import { DIALECTS, TABLE } from './dialects.mjs';
import { backfill, loadOf } from './loads.mjs';
import { LARGE_QUERIES, SMALL_QUERIES } from './queries.mjs';

const OUTAGES = 100;
/** Few rounds, so that no cache has seen most of the draws before. */
const ROUNDS = { maxRounds: 60, checkedRounds: 2, rotates: false };
/** The totals are worked out in DOUBLEs, while most columns hold FLOATs. */
const QUERY_METHOD = { ...ROUNDS, check: totalsWithin(1e-5) };
const ANALYSIS_METHOD = { ...ROUNDS, check: sameRowsWithin(1e-6) };

export async function runFleet(taosTargets, settings) {
  const { devices, days, seconds = 2, pause = 20, only, random, questdbs, own, notes } = settings;
  const fleet = makeFleet(devices, days, random);
  const targets = [...taosTargets, ...questdbs.map(([name, url]) => questdbTarget(name, url, TABLE))];
  const bench = comparison(targets, { seconds, only, method: QUERY_METHOD });
  for (const target of targets) {
    await target.reset();
    await DIALECTS[target.dialect].createTables(target, fleet);
  }

  const end = days * DAY;
  await bench.rate('history-load', 'rows/s', loadOf(fleet, { from: 0, to: end, stepsPerStatement: HOUR }));
  await sleep(pause * 1000);
  if (own) notes.push(`data folder after the load: ${own.folderSize()} MB`);
  for (const [name, draw] of Object.entries({ ...SMALL_QUERIES, ...LARGE_QUERIES })) {
    await bench.latency(name, () => draw(fleet));
  }
  bench.summarize();
  await measureLiveWork(bench, fleet, end);
  if (own) notes.push(`after backfill: data folder ${own.folderSize()} MB, peak memory ${own.peakMemory()} MB`);

  // What follows comes last so as not to warm the caches for the rows above, nor to add to their data.
  await sleep(pause * 1000);
  await measureAnalyses(comparison(taosTargets, { seconds, only, method: ANALYSIS_METHOD }), fleet);
  if (bench.wants('busy-p99')) {
    const busy = comparison(targets, { seconds, only });
    await busy.rate('busy-p99', 'ms', (target) => p99BesideBulkWork(target, fleet, end + 2 * DAY));
  }
}

async function measureLiveWork(bench, fleet, end) {
  if (bench.wants('live-load')) {
    await bench.rate('live-load', 'rows/s', loadOf(fleet, { from: end, to: end + DAY, stepsPerStatement: 1 }));
  }
  if (bench.wants('dashboards')) {
    const period = { firstStep: end + DAY, seconds: Math.ceil(5 * bench.seconds) };
    const outcomes = await bench.inTurn((target) => dashboards(target, fleet, period));
    const rates = outcomes.map(({ rate }) => rate);
    const p99s = outcomes.map(({ p99 }) => p99);
    bench.report('dashboards', 'req/s', rates);
    bench.report('dashboards-p99', 'ms', p99s);
  }
  if (bench.wants('backfill')) {
    const outages = range(0, OUTAGES).map(() => ({ device: fleet.pick(fleet.devices), day: fleet.pick(fleet.days) }));
    await bench.rate('backfill', 'ms', (target) => backfill(target, fleet, outages));
  }
}

async function measureAnalyses(bench, fleet) {
  for (const [name, draw] of Object.entries(ANALYSES)) await bench.latency(name, () => ({ sql: draw(fleet) }));
  bench.summarize();
}
