import { expect, test } from 'vitest';
import { startServer } from '../../support/server.js';
import { metricOf } from './metrics.js';

const T = 1_700_000_000_000;
const MEMORY_READS = 'tidegate_query_shortcuts_total{kind="memory"}';

const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const valuesAt = (times) => times.map((time) => `(${T + time}, ${time})`).join('');

/** Asks until memory answers. */
async function rowsFromMemory(db, sql) {
  let rows;
  const isFromMemory = async () => {
    const before = await metricOf(db, MEMORY_READS);
    rows = await db.rows(sql);
    return (await metricOf(db, MEMORY_READS)) > before;
  };
  await expect.poll(isFromMemory, { timeout: 30_000 }).toBe(true);
  return rows.flat();
}

test('rows that were flushed in between older ones are read from memory in the order of time', async () => {
  const db = await (await startServer()).createDatabase('db', 'KEEP 36500');
  await db.run('CREATE STABLE st (ts TIMESTAMP, v INT) TAGS (k INT)');
  for (const remainder of [1, 2, 0]) {
    const values = valuesAt(numbers(60).filter((time) => Math.floor(time / 2) % 3 === remainder));
    await db.run(`INSERT INTO a USING st TAGS (1) VALUES ${values} b USING st TAGS (2) VALUES ${values}`);
    await db.run('FLUSH DATABASE db');
  }

  for (const table of ['a', 'b']) {
    const sql = `SELECT v FROM ${table} WHERE ts BETWEEN ${T + 7} AND ${T + 40}`;
    expect(await rowsFromMemory(db, sql)).toEqual(numbers(41).slice(7));
  }
});

test('a table larger than the row cache is read from memory where it is asked for again and again', async () => {
  const db = await (await startServer({ rowCacheMB: 1 })).createDatabase('db', 'KEEP 36500');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'CREATE TABLE few (ts TIMESTAMP, v INT)');
  await db.run(`INSERT INTO few VALUES ${valuesAt(numbers(600))}`);
  const time = 'a.v * 600 + b.v';
  await db.run(`INSERT INTO t SELECT CAST(${T} + ${time} AS TIMESTAMP), ${time} FROM few a CROSS JOIN few b`);
  await db.run('FLUSH DATABASE db');

  const sql = `SELECT v FROM t WHERE ts BETWEEN ${T + 200_000} AND ${T + 200_001}`;
  expect(await rowsFromMemory(db, sql)).toEqual([200_000, 200_001]);
  expect(await metricOf(db, 'tidegate_row_cache_bytes')).toBeLessThan(2 ** 20);
});
