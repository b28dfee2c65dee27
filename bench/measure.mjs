// Measures the targets side by side, checks their answers, and prints a row for each measure.
import { median } from './numbers.mjs';
import { totalOf } from './target.mjs';

const CHECKED_ROUNDS = 3;
const MAX_ROUNDS = 500;
const CELL_WIDTH = 22;

export async function timed(work) {
  const start = performance.now();
  const value = await work();
  return { ms: performance.now() - start, value };
}

export function comparison(targets, { seconds, only }) {
  const results = {};
  const wants = (name) => new RegExp(only).test(name);

  function report(name, unit, figures) {
    results[name] = { unit, figures };
    const cells = figures.map((figure, i) => {
      const ratio = i > 0 ? ` (${speedUp(results[name], i).toFixed(2)}x)` : '';
      return `${figure.toFixed(unit === 'ms' ? 2 : 0)}${ratio}`.padStart(CELL_WIDTH);
    });
    console.log(`${name.padEnd(20)}${unit.padEnd(7)}${cells.join('')}`);
  }

  async function rate(name, unit, measure) {
    const figures = [];
    for (const target of targets) figures.push(await measure(target));
    report(name, unit, figures);
  }

  /** Targets take turns on the same draws, and at going first, so that noise and cold caches fall on all alike. */
  async function latency(name, draw) {
    if (!wants(name)) return;
    const times = targets.map(() => []);
    const deadline = performance.now() + seconds * 1000 * targets.length;
    for (let round = 0; round <= CHECKED_ROUNDS || (round < MAX_ROUNDS && performance.now() < deadline); round++) {
      const query = draw(round);
      const want = round < CHECKED_ROUNDS ? query.total() : undefined;
      for (let turn = 0; turn < targets.length; turn++) {
        const i = (round + turn) % targets.length;
        const target = targets[i];
        const { ms, value } = await timed(async () => {
          await query.before?.(target);
          return target.run(query.sql);
        });
        if (round > 0) times[i].push(ms);
        if (want !== undefined) check(target, value, want, query.sql);
      }
    }
    report(name, 'ms', times.map(median));
  }

  function summarize() {
    const latencies = Object.values(results).filter(({ unit }) => unit === 'ms');
    for (let i = 1; i < targets.length && latencies.length > 0; i++) {
      const ratios = latencies.map((row) => speedUp(row, i));
      const mean = Math.exp(ratios.reduce((total, ratio) => total + Math.log(ratio), 0) / ratios.length);
      const least = Math.min(...ratios);
      console.log(
        `${ratios.length} latencies against ${targets[i].name}: geometric mean ${mean.toFixed(2)}x, least ${least.toFixed(2)}x\n`,
      );
    }
  }

  console.log(`${''.padEnd(27)}${targets.map(({ name }) => name.padStart(CELL_WIDTH)).join('')}`);
  return { targets, seconds, results, wants, rate, latency, summarize };
}

/** Sends each lane's bodies in turn on a connection of its own, and flushes. Resolves to rows a second. */
export async function load(target, lanes, rowCount) {
  const { ms } = await timed(async () => {
    await Promise.all(
      lanes.map(async (bodies) => {
        for (const body of bodies) await target.run(body);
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

function check(target, answer, want, sql) {
  const got = totalOf(answer);
  if (Math.abs(got - want) <= 1e-9 * Math.abs(want)) return;
  console.log(`WRONG ANSWER from ${target.name}: numbers add up to ${got}, not ${want}: ${sql}`);
  process.exitCode = 1;
}
