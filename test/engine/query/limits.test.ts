import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('mill');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'INSERT INTO t VALUES (1700000000000, 1)');
});

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');
const nested = (count, open, core, close) => open.repeat(count) + core + close.repeat(count);

/** Each makes a query of a given size whose answer is 1, with a size that is allowed and one that is not. */
const SHAPES = [
  ['subqueries as values', (n) => nested(n, 'SELECT (', 'SELECT 1', ')'), 6, 25, 'nest at most 6 deep'],
  ['subqueries in FROM', (n) => nested(n, 'SELECT v FROM (', 'SELECT v FROM t', ')'), 40, 5000, 'nest at most'],
  [
    'joins',
    (n) => `SELECT t.v FROM t ${times(n, (k) => `JOIN t t${k} ON t.ts = t${k}.ts `)}`,
    31,
    100,
    'at most 32 tables',
  ],
  ['sums', (n) => `SELECT v${' + 0'.repeat(n)} FROM t`, 199, 900, 'at most 200 operators'],
  ['NULLIF in NULLIF', (n) => `SELECT ${nested(n, 'nullif(', 'v', ', 2)')} FROM t`, 6, 50, 'at most 20000 parts'],
  [
    'CASE in CASE',
    (n) => `SELECT ${nested(n, 'CASE ', 'v', ' WHEN 1 THEN 1 WHEN 2 THEN 2 END')} FROM t`,
    6,
    40,
    'at most 20000 parts',
  ],
  [
    'WITH queries that each use the last twice',
    (n) =>
      `WITH w0 AS (SELECT v FROM t)${times(n, (k) => `, w${k + 1} AS (SELECT v FROM w${k} UNION SELECT v FROM w${k})`)} SELECT v FROM w${n}`,
    4,
    25,
    'at most 1000 SELECTs',
  ],
];

test.each(SHAPES)(
  '%s are answered up to their limit, and refused far past it',
  async (_, make, allowed, past, reason) => {
    expect(await db.rows(make(allowed))).toEqual([[1]]);
    expect((await db.error(make(past))).desc).toContain(reason);
  },
);
