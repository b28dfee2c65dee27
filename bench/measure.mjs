// Measures the targets side by side, checks their answers, and prints a row for each measure.
import { setTimeout as sleep } from 'node:timers/promises';
import { totalsWithin } from './checks.mjs';
import { geometricMean, median } from './numbers.mjs';

/** The first round warms up, and the others give the median. */
const MIN_ROUNDS = 4;
const NAME_WIDTH = 22;
const UNIT_WIDTH = 7;
const CELL_WIDTH = 22;
const PROBE_PAUSE_MS = 5;

/** How a latency is measured. With `rotates`, targets take turns at going first. */
const DEFAULT_METHOD = { maxRounds: 500, checkedRounds: 3, check: totalsWithin(1e-9), rotates: true };

export async function timed(work) {
  const start = performance.now();
  const value = await work();
  return { ms: performance.now() - start, value };
}

export function comparison(targets, { seconds, only, method = DEFAULT_METHOD }) {
  const results = {};
  const queryRows = [];
  const wants = (name) => new RegExp(only).test(name);

  function report(name, unit, figures) {
    results[name] = { unit, figures };
    const cells = figures.map((figure, i) => {
      const ratio = i > 0 ? ` (${speedUp(results[name], i).toFixed(2)}x)` : '';
      return `${figure.toFixed(unit === 'ms' ? 2 : 0)}${ratio}`.padStart(CELL_WIDTH);
    });
    console.log(`${name.padEnd(NAME_WIDTH)}${unit.padEnd(UNIT_WIDTH)}${cells.join('')}`);
  }

  async function inTurn(measure) {
    const outcomes = [];
    for (const target of targets) outcomes.push(await measure(target));
    return outcomes;
  }

  async function rate(name, unit, measure) {
    report(name, unit, await inTurn(measure));
  }

  /** Resolves to each target's time and answer, in the order of `targets`. */
  async function askAll(query, first) {
    const outcomes = [];
    for (let turn = 0; turn < targets.length; turn++) {
      const i = (first + turn) % targets.length;
      outcomes[i] = await timed(async () => {
        await query.before?.(targets[i]);
        return ask(targets[i], query);
      });
    }
    return outcomes;
  }

  /** Targets take turns on the same draws, so that noise and cold caches fall on all alike. */
  async function latency(name, draw) {
    if (!wants(name)) return;
    const times = targets.map(() => []);
    const deadline = performance.now() + seconds * 1000 * targets.length;
    for (let round = 0; round < MIN_ROUNDS || (round < method.maxRounds && performance.now() < deadline); round++) {
      const query = draw(round);
      const outcomes = await askAll(query, method.rotates ? round : 0);
      if (round < method.checkedRounds) {
        const answers = targets.map((target, i) => ({ target, rows: target.rowsOf(outcomes[i].value) }));
        method.check(query, answers);
      }
      if (round === 0) continue;
      for (const [i, { ms }] of outcomes.entries()) times[i].push(ms);
    }
    queryRows.push(name);
    report(name, 'ms', times.map(median));
  }

  /** Of the rows that `latency` measured. */
  function summarize() {
    if (queryRows.length === 0) return;
    const rows = queryRows.map((name) => results[name]);
    const means = targets.map((_, i) => geometricMean(rows.map(({ figures }) => figures[i])));
    report(`geometric mean of ${rows.length}`, 'ms', means);
    for (let i = 1; i < targets.length; i++) {
      const least = Math.min(...rows.map((row) => speedUp(row, i)));
      console.log(`least of the ${rows.length} against ${targets[i].name}: ${least.toFixed(2)}x`);
    }
  }

  const names = targets.map(({ name }) => name.padStart(CELL_WIDTH));
  console.log(`\n${''.padEnd(NAME_WIDTH + UNIT_WIDTH)}${names.join('')}`);
  return { targets, seconds, results, wants, report, inTurn, rate, latency, summarize };
}

export const ask = (target, query) => target.run(target.sqlOf(query));

/** The times of a small query, sent every few milliseconds for as long as `work` lasts. */
export async function timesDuring(work, target, draw) {
  let isWorking = true;
  const done = work.finally(() => {
    isWorking = false;
  });
  const times = [];
  async function probe() {
    while (isWorking) {
      times.push((await timed(() => ask(target, draw()))).ms);
      await sleep(PROBE_PAUSE_MS);
    }
  }
  await Promise.all([done, probe()]);
  return times;
}

/** Sends each lane's bodies in turn on a connection of its own, and flushes. Resolves to rows a second. */
export async function load(target, lanes, rowCount) {
  const { ms } = await timed(async () => {
    await Promise.all(
      lanes.map(async (bodies) => {
        for (const body of bodies) await target.write(body);
      }),
    );
    await target.flush();
  });
  return (rowCount * 1000) / ms;
}

/** How many times faster the first target is than another. */
function speedUp({ unit, figures }, other) {
  return unit === 'ms' ? figures[other] / figures[0] : figures[0] / figures[other];
}
