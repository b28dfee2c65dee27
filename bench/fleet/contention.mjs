// Small queries while the server has other work.
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, load, timed, timesDuring } from '../measure.mjs';
import { quantile, range } from '../numbers.mjs';
import { DAY, HOUR } from './data.mjs';
import { DIALECTS, groupsOf } from './dialects.mjs';
import { lanesOf } from './loads.mjs';
import { LARGE_QUERIES, SMALL_QUERIES } from './queries.mjs';

const DASHBOARD_CONNECTIONS = 16;
const BULK_DAYS = 3;

/** Many connections ask the small queries while every device reports once a second. */
export async function dashboards(target, fleet, { firstStep, seconds }) {
  const { encode } = DIALECTS[target.dialect];
  const ticks = range(0, seconds).map((tick) => groupsOf(fleet).map((ids) => encode(ids, [firstStep + tick], fleet)));
  const draws = Object.values(SMALL_QUERIES);
  const drawAny = () => draws[fleet.pick(draws.length)](fleet);
  const times = [];
  let isWriting = true;

  async function writer() {
    for (const bodies of ticks) await Promise.all([sleep(1000), ...bodies.map((body) => target.write(body))]);
    isWriting = false;
  }

  async function reader() {
    while (isWriting) times.push((await timed(() => ask(target, drawAny()))).ms);
  }

  const { ms } = await timed(() => Promise.all([writer(), ...range(0, DASHBOARD_CONNECTIONS).map(reader)]));
  return { rate: (times.length * 1000) / ms, p99: quantile(times, 0.99) };
}

/** The p99 of `device-day` while further days are loaded and another connection scans the history again and again. */
export async function p99BesideBulkWork(target, fleet, firstStep) {
  const stretch = { from: firstStep, to: firstStep + BULK_DAYS * DAY, stepsPerStatement: HOUR };
  const lanes = lanesOf(target.dialect, fleet, stretch);
  let isLoading = true;

  async function loader() {
    await load(target, lanes, fleet.devices * BULK_DAYS * DAY);
    isLoading = false;
  }

  async function scanner() {
    while (isLoading) await ask(target, LARGE_QUERIES['sites-whole-history'](fleet));
  }

  const work = Promise.all([loader(), scanner()]);
  const times = await timesDuring(work, target, () => SMALL_QUERIES['device-day'](fleet));
  return quantile(times, 0.99);
}
