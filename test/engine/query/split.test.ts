import { expect, test } from 'vitest';
import { startServer } from '../../support/server.js';

const START = Date.UTC(2024, 0, 1);
const MINUTE = 60_000;

/** Subtables with a row a minute. Half of them are in a file, and half in the buffer. */
async function startFleet(settings, subtableCount, rowCount) {
  const db = await (await startServer(settings)).createDatabase('fleet');
  await db.run('CREATE STABLE meters (ts TIMESTAMP, kwh DOUBLE, code INT) TAGS (site VARCHAR(8))');
  for (let id = 0; id < subtableCount; id++) {
    const row = (_, n) => `(${START + n * MINUTE},${n % 97 === 0 ? 'NULL' : id + n / 4},${(n * (id + 1)) % 1009})`;
    await db.run(
      `INSERT INTO d${id} USING meters TAGS ('s${id % 3}') VALUES ${Array.from({ length: rowCount }, row).join('')}`,
    );
    if (id === subtableCount >> 1) await db.run('FLUSH DATABASE fleet');
  }
  return db;
}

test('EXPLAIN shows which steps the scan runs, and with queryShortcuts 0 it runs none', async () => {
  const query =
    'SELECT site, stddev(x) FROM (SELECT site, max(kwh) x FROM meters PARTITION BY site, tbname) GROUP BY site';
  const runnersOf = async (db) =>
    (await db.rows(`EXPLAIN ${query}`)).map(([step]) => step.replace(/^.*-> (\w+).*\[(\w+)\]$/, '$1 $2'));

  expect(await runnersOf(await startFleet({}, 2, 10))).toEqual([
    'Sort DuckDB',
    'Aggregate DuckDB',
    'Aggregate scan',
    'Table scan',
  ]);
  expect((await runnersOf(await startFleet({ queryShortcuts: 0 }, 2, 10))).join()).not.toContain('scan');
});

test('a scan that is cut into parts for the threads answers as DuckDB does', { timeout: 60_000 }, async () => {
  const [split, plain] = [await startFleet({}, 12, 20_000), await startFleet({ queryShortcuts: 0 }, 12, 20_000)];
  const queries = [
    'SELECT site, sum(CASE WHEN code > 500 THEN kwh ELSE 0.0 END), count(kwh) FROM meters GROUP BY site',
    'SELECT _wstart, site, max(kwh) - min(kwh), last(code) FROM meters WHERE code < 900 PARTITION BY site INTERVAL(7h)',
    'SELECT ts, tbname, kwh FROM meters WHERE code = 1008',
    'SELECT ts, tbname, code FROM meters WHERE kwh > 3 ORDER BY code DESC, ts, tbname LIMIT 20',
    'SELECT max(d), count(*) FROM (SELECT diff(code) d FROM meters PARTITION BY tbname)',
    'SELECT tbname, round(avg(kwh), 1) FROM meters WHERE code > 3 PARTITION BY tbname',
  ];
  for (const query of queries) {
    const expected = await plain.rows(query);
    expect(expected.length, query).toBeGreaterThan(0);
    expect(await split.rows(query), query).toEqual(expected);
  }
});
