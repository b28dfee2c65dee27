import { describe, expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { judge } from '../../conformance/judge.mjs';
import { metricOf } from '../../support/metrics.js';
import { seededRandom } from '../../support/random.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { workload } from './split-workload.js';

const QUERIES_BETWEEN_CHANGES = 12;

const ZONES = ['UTC', 'Europe/Berlin', 'Asia/Kolkata'];

const answeredBy = (server, kind) => metricOf(server, `tidegate_query_shortcuts_total{kind="${kind}"}`);

/** DuckDB alone computes the windows past a LIMIT too, and fails if a sum overflows in one of them. */
function mayFailPastItsPage(statement, answer) {
  return /INTERVAL.* LIMIT /.test(statement) && answer.startsWith(`{"code":${ErrorCode.valueOutOfRange},`);
}

describe('a plan that is split gives the answer of DuckDB alone', { timeout: SOAK_TIMEOUT_MS }, () => {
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
    const [onScanBefore, splitBefore] = [await answeredBy(quick, 'scan'), await answeredBy(quick, 'split')];

    const roundCount = rounds(20, 1000);
    let rowCount = 0;
    for (let round = 0; round < roundCount; round++) {
      const inZone = { params: { conn_tz: ZONES[round % ZONES.length] } };
      for (const statement of Array.from({ length: QUERIES_BETWEEN_CHANGES }, query)) {
        const [want, got] = await Promise.all([general, quick].map((client) => client.with(inZone).text(statement)));
        expect(want, statement).not.toContain('"code":272');
        if (mayFailPastItsPage(statement, want) && JSON.parse(got).code === 0) continue;
        if (judge('>', want, got) !== 'exact') expect(got, `${statement} in ${inZone.params.conn_tz}`).toBe(want);
        rowCount += JSON.parse(want).rows ?? 0;
      }
      const statement = change();
      const [affected, wanted] = await both(statement);
      expect(affected, statement).toBe(wanted);
    }

    const queryCount = roundCount * QUERIES_BETWEEN_CHANGES;
    expect(rowCount).toBeGreaterThan(10 * queryCount);
    expect((await answeredBy(quick, 'scan')) - onScanBefore).toBeGreaterThan(queryCount / 2);
    expect((await answeredBy(quick, 'split')) - splitBefore).toBeGreaterThan(queryCount / 50);
  });
});
