import { describe, expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { judge } from '../../conformance/judge.mjs';
import { seededRandom } from '../../support/random.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { metricOf, metricsOf } from './metrics.js';
import { workload } from './workload.js';

const QUERIES_BETWEEN_CHANGES = 6;

async function shortcutCounts(server) {
  const lines = (await metricsOf(server)).matchAll(/^tidegate_query_shortcuts_total\{kind="(\w+)"\} (\d+)/gm);
  return Object.fromEntries([...lines].map(([, kind, count]) => [kind, Number(count)]));
}

/** The general path computes the windows past a LIMIT too, and fails if a sum overflows in one of them. */
function mayFailPastItsPage(statement, answer) {
  return /INTERVAL.* LIMIT /.test(statement) && answer.startsWith(`{"code":${ErrorCode.valueOutOfRange},`);
}

describe('a shortcut gives the answer of the general path', { timeout: SOAK_TIMEOUT_MS }, () => {
  test.each([
    ['ms', 1],
    ['ns', 2],
  ])('among late rows, rewrites, deletes and ALTERs, in %s', async (precision, seed) => {
    const servers = [await startServer(), await startServer({ queryShortcuts: 0 })];
    const [quick, general] = await Promise.all(
      servers.map((server) => server.createDatabase('db', `KEEP 36500 PRECISION '${precision}'`)),
    );
    const both = (statement) => Promise.all([quick.run(statement), general.run(statement)]);
    const { setUp, change, query } = workload(seededRandom(seed), precision);
    for (const statement of setUp()) await both(statement);
    const countsBefore = await shortcutCounts(quick);

    // Summaries are made for what is asked again, and a change must then take them away.
    const standing =
      'SELECT tbname, _wstart, count(*), sum(i), max(d), min(u) FROM st PARTITION BY tbname INTERVAL(1h)';
    let mostCachedBytes = 0;
    for (let round = 0; round < rounds(12, 1000); round++) {
      for (const statement of [
        standing,
        standing,
        ...Array.from({ length: QUERIES_BETWEEN_CHANGES }, query),
        standing,
      ]) {
        const [want, got] = await Promise.all([general.text(statement), quick.text(statement)]);
        expect(want, statement).not.toContain('"code":272');
        if (mayFailPastItsPage(statement, want) && JSON.parse(got).code === 0) continue;
        // The first asking has the row cache loaded for the second.
        for (const answer of [got, await quick.text(statement)]) {
          if (judge('>', want, answer) !== 'exact') expect(answer, statement).toBe(want);
        }
      }
      mostCachedBytes = Math.max(mostCachedBytes, await metricOf(quick, 'tidegate_row_cache_bytes'));
      await both(change());
    }

    const counts = await shortcutCounts(quick);
    const taken = Object.keys(counts).filter((kind) => counts[kind] > countsBefore[kind]);
    expect(taken).toEqual(['tag_filter', 'newest_rows', 'page', 'direct', 'memory', 'summaries']);
    expect(mostCachedBytes).toBeGreaterThan(100_000);
  });
});
