import { expect, test } from 'vitest';
import { startServer } from '../support/server.js';

const T = 1_700_000_000_000;
const fill = (table, rows, partition = '') =>
  `SELECT max(v) FROM ${table} WHERE ts >= ${T} AND ts < ${T + rows} ${partition} INTERVAL(1a) FILL(PREV)`;
const interp = (table, rows, partition = '') =>
  `SELECT interp(v) FROM ${table} ${partition} RANGE(${T}, ${T + rows - 1}) EVERY(1a) FILL(PREV)`;

test.each([true, false])('maxFilledRows bounds all partitions together (shortcuts: %s)', async (queryShortcuts) => {
  const server = await startServer({ maxFilledRows: 20, queryShortcuts });
  const db = await server.createDatabase('mill');
  await db.run(
    'CREATE STABLE fleet (ts TIMESTAMP, v INT) TAGS (k INT)',
    `INSERT INTO a USING fleet TAGS (1) VALUES (${T}, 1) b USING fleet TAGS (2) VALUES (${T}, 2)`,
  );
  for (const query of [fill, interp]) {
    expect(await db.rows(query('a', 20))).toHaveLength(20);
    expect((await db.error(query('a', 21))).desc).toContain('maxFilledRows');
    expect(await db.rows(query('fleet', 10, 'PARTITION BY tbname'))).toHaveLength(20);
    expect((await db.error(query('fleet', 11, 'PARTITION BY tbname'))).desc).toContain('maxFilledRows');
  }
});
