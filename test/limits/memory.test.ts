import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { createThousandRows, useCappedServer } from './capped-server.js';

const db = useCappedServer({ maxMemoryMB: 64, httpMaxThreads: 1 });
beforeAll(() => createThousandRows(db));

/** The numbers below so many millions, each once, as `n`. */
const numbers = (millions) =>
  `(SELECT (c.v * 1000 + b.v) * 1000 + a.v n FROM t a CROSS JOIN t b CROSS JOIN (SELECT v FROM t WHERE v < ${millions}) c)`;

/** A query's first value, and whether the spill folder held a file meanwhile. */
async function watchingSpill(sql) {
  let hasSpilled = false;
  const watch = setInterval(() => {
    hasSpilled ||=
      readdirSync(db.dataDir).includes('tidegate.spill') && readdirSync(join(db.dataDir, 'tidegate.spill')).length > 0;
  }, 5);
  const value = await db.value(sql).finally(() => clearInterval(watch));
  return { value, hasSpilled };
}

test('a query that fits in maxMemoryMB leaves the disk alone', async () => {
  const sql = 'SELECT count(*) FROM (SELECT count(*) FROM t a CROSS JOIN t b WHERE b.v < 100 GROUP BY a.v, b.v)';
  expect(await watchingSpill(sql)).toEqual({ value: 100_000, hasSpilled: false });
});

test('a sort that is larger spills to disk', async () => {
  const sql = `SELECT n FROM ${numbers(2)} ORDER BY n DESC LIMIT 1000000 OFFSET 1999999`;
  expect(await watchingSpill(sql)).toEqual({ value: 0, hasSpilled: true });
});

test('so do groups', async () => {
  const sql = `SELECT sum(size) FROM (SELECT count(*) size FROM ${numbers(2)} GROUP BY n)`;
  expect(await watchingSpill(sql)).toEqual({ value: 2_000_000, hasSpilled: true });
});

test('what cannot spill is answered while it fits, and refused by the name of the setting far past that', async () => {
  const joined = (rows) => `SELECT length(group_concat(cast(n AS VARCHAR), '${'-'.repeat(50)}')) FROM ${rows}`;
  expect(await db.value(joined('(SELECT v n FROM t)'))).toBe(2890 + 999 * 50);
  const refused = await db.post('/rest/sql/mill', joined(numbers(2)));
  expect(`${refused.status} ${await refused.text()}`).toMatch(/^503 .*maxMemoryMB/);
});

test('so is a percentile, which keeps every value', async () => {
  expect(await db.value(`SELECT apercentile(n, 50) FROM ${numbers(1)}`)).toBe(499_999.5);
  const refused = await db.post('/rest/sql/mill', `SELECT apercentile(n, 50) FROM ${numbers(20)}`);
  expect(`${refused.status} ${await refused.text()}`).toMatch(/^503 .*maxMemoryMB/);
});

test('and one with OVER, unless its partitions are small', async () => {
  const medians = (over, millions) =>
    `SELECT max(m) FROM (SELECT apercentile(n, 50) OVER (${over}) m FROM ${numbers(millions)})`;
  expect(await db.value(medians('PARTITION BY n % 1000', 2))).toBe(1_000_499);
  const refused = await db.post('/rest/sql/mill', medians('ORDER BY n ROWS BETWEEN 9 PRECEDING AND CURRENT ROW', 2));
  expect(`${refused.status} ${await refused.text()}`).toMatch(/^503 .*rows a partition.*maxMemoryMB/);
});
