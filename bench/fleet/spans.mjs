// Stretches of the fleet's history: their steps, and the condition that selects them.
import { DAY, timeOf } from './data.mjs';

export const literalOf = (step) => `'${new Date(timeOf(step)).toISOString()}'`;

function span(from, to) {
  return { from, to, where: `ts >= ${literalOf(from)} AND ts < ${literalOf(to)}` };
}

export function drawDays({ pick, days }, length) {
  const first = pick(days - length + 1);
  return span(first * DAY, (first + length) * DAY);
}

export function drawSteps({ pick, days }, length) {
  const from = pick(days * DAY - length);
  return span(from, from + length);
}
