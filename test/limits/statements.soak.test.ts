import { beforeAll, expect, test } from 'vitest';
import { rounds } from '../support/soak.js';
import { useCappedServer } from './capped-server.js';

const db = useCappedServer({ maxSQLLength: rounds(128 * 1024, 1024 * 1024) });
const T = 1_700_000_000_000;

beforeAll(() =>
  db.run(
    'CREATE TABLE t (ts TIMESTAMP, v INT)',
    'CREATE STABLE fleet (ts TIMESTAMP, v INT) TAGS (k INT)',
    `INSERT INTO t VALUES (${T}, 1) a USING fleet TAGS (1) VALUES (${T}, 1) b USING fleet TAGS (2) VALUES (${T}, 1)`,
  ),
);

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');
const nested = (count, open, core, close) => open.repeat(count) + core + close.repeat(count);
const lastOfFilled = (from, windows, partition = '') =>
  `SELECT max(c) FROM (SELECT count(*) c FROM ${from} WHERE ts >= ${T} AND ts < ${T + windows} ${partition} INTERVAL(1a) FILL(NULL))`;

/** Each makes a query of a given size whose answer is 1. Then come the largest size that is allowed, and the refusal. */
const EXACT_LIMITS = [
  ['brackets', (n) => `SELECT ${nested(n, '(', '1', ')')}`, 64, 'nest at most 64 deep'],
  ['subqueries as values', (n) => nested(n, 'SELECT (', 'SELECT 1', ')'), 6, /nest at most (6|64) deep/],
  ['subqueries in FROM', (n) => nested(n, 'SELECT v FROM (', 'SELECT v FROM t', ')'), 63, 'nest at most 64 deep'],
  ['joins', (n) => `SELECT t.v FROM t ${times(n, (k) => `JOIN t t${k} ON t.ts = t${k}.ts `)}`, 31, 'at most 32 tables'],
  ['sums', (n) => `SELECT v${' + 0'.repeat(n)} FROM t`, 200, 'at most 200 operators'],
  ['unions', (n) => `SELECT 1${' UNION SELECT 1'.repeat(n)}`, 100, 'at most 100 UNIONs'],
  ['patterns of LIKE', (n) => `SELECT v FROM t WHERE 'a' LIKE '${'%'.repeat(n)}'`, 100, 'maxWildCardsLength'],
  ['patterns of MATCH', (n) => `SELECT v FROM t WHERE 'a' NMATCH '${'b'.repeat(n)}'`, 128, 'maxRegexStringLen'],
  [
    'overlapping windows',
    (n) => `SELECT max(c) FROM (SELECT count(*) c FROM t INTERVAL(${n}s) SLIDING(1s))`,
    100,
    '1/100 of INTERVAL',
  ],
  ['filled windows', (n) => lastOfFilled('t', n), 10_000_000, 'may make 10000000 (maxFilledRows)'],
  [
    'filled windows of two partitions',
    (n) => lastOfFilled('fleet', n, 'PARTITION BY k'),
    5_000_000,
    /make (more than )?10000000 (rows )?\(maxFilledRows\)/,
  ],
];

test.each(EXACT_LIMITS)('%s are answered at their limit, and refused past it', async (_, make, limit, reason) => {
  expect(await db.rows(make(limit))).toEqual([[1]]);
  for (const size of [limit + 1, 20 * limit]) expect((await db.error(make(size))).desc).toMatch(reason);
});

/** These have a size that is allowed, and one that is far from it. */
const SHAPES = [
  [
    'lists after IN',
    (n) => `SELECT v FROM t WHERE v IN (1${times(n, (k) => `,${k}`)})`,
    rounds(23_000, 165_000),
    2_000_000,
    'maxSQLLength',
  ],
  [
    'chains of OR',
    (n) => `SELECT v FROM t WHERE v = 1${times(n, (k) => ` OR v = ${k}`)}`,
    rounds(1000, 4990),
    9000,
    'at most 20000 words',
  ],
  ['nests of brackets', (n) => `SELECT ${nested(n, '(', '1', ')')}`, 64, 60_000, 'nest at most 64 deep'],
  [
    'interpolations',
    (n) => `SELECT max(i) FROM (SELECT interp(v) i FROM t RANGE(${T}, ${T + n - 1}) EVERY(1a) FILL(NULL))`,
    10_000_000,
    1e12,
    'may make 10000000 (maxFilledRows)',
  ],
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

test('others are answered while a very long statement is parsed', async () => {
  let refusal;
  const parsing = db.error(`SELECT v FROM t WHERE v = 1${' OR v > 0'.repeat(1000)} OR )`).then((error) => {
    refusal = error;
  });
  let answeredMeanwhile = 0;
  while (refusal === undefined) answeredMeanwhile += await db.value('SELECT 1');
  await parsing;
  expect(refusal.desc).toContain('syntax error near ")"');
  expect(answeredMeanwhile).toBeGreaterThan(10);
});
