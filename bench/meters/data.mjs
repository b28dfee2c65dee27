// Smart meters, as in TDengine's manual: each reports every 10 s, but is silent now and then for ten minutes.
import { range } from '../numbers.mjs';

const START = Date.UTC(2024, 0, 1);
const STEP_MS = 10_000;
export const MINUTE = 6; // in steps
export const HOUR = 360;
export const LOCATIONS = 20;
const STATUSES = ['idle', 'running', 'peak', 'fault'];
const SILENCE = 10 * MINUTE;

export const dateOf = (step) => new Date(START + step * STEP_MS).toISOString();
export const locationOf = (meter) => `district-${meter % LOCATIONS}`;

/** For each meter and step, a reading or undefined. The FLOATs are whole eighths, which any server adds up exactly. */
export function makeReadings(meters, steps, random) {
  return range(0, meters).map(() => {
    let [current, status, isSilent] = [80, 0, false];
    return range(0, steps).map((step) => {
      if (step % SILENCE === 0) isSilent = step > 0 && step < steps - SILENCE && random() < 0.05;
      if (random() < 0.02) status = Math.floor(random() * STATUSES.length);
      current = Math.min(240, Math.max(0, current + Math.round(random() * 4 - 2)));
      const voltage = 215 + Math.floor(random() * 10);
      return isSilent ? undefined : { current: current / 8, voltage, phase: (step % 8) / 8, status: STATUSES[status] };
    });
  });
}
