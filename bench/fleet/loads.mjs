// The ways in which the fleet's rows arrive. Bodies are encoded before the clock starts.
import { load, timed } from '../measure.mjs';
import { range } from '../numbers.mjs';
import { DAY } from './data.mjs';
import { DIALECTS, groupsOf } from './dialects.mjs';

/** Two connections, each with every other group of devices, send their statements in time order. */
export function lanesOf(dialect, fleet, { from, to, stepsPerStatement }) {
  return [0, 1].map((lane) => {
    const groups = groupsOf(fleet).filter((_, group) => group % 2 === lane);
    const bodies = [];
    for (let step = from; step < to; step += stepsPerStatement) {
      const steps = range(step, step + stepsPerStatement);
      for (const devices of groups) bodies.push(DIALECTS[dialect].encode(devices, steps, fleet));
    }
    return bodies;
  });
}

/** Gives a measure of rows a second. It keeps only one dialect's bodies, since a history takes gigabytes. */
export function loadOf(fleet, stretch) {
  let encoded;
  return (target) => {
    if (encoded?.dialect !== target.dialect) {
      encoded = { dialect: target.dialect, lanes: lanesOf(target.dialect, fleet, stretch) };
    }
    return load(target, encoded.lanes, fleet.devices * (stretch.to - stretch.from));
  };
}

/** Devices each send a past day again, as after an outage. Resolves to milliseconds. */
export async function backfill(target, fleet, outages) {
  const { encode } = DIALECTS[target.dialect];
  const bodies = outages.map(({ device, day }) => encode([device], range(day * DAY, (day + 1) * DAY), fleet));
  const { ms } = await timed(async () => {
    for (const body of bodies) await target.write(body);
    await target.flush();
  });
  return ms;
}
