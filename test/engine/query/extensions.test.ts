import { beforeAll, describe, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

// The SQL that TDengine 3.3.5.8 refuses. Each answer is worked out from the rows below.

const server = useServer();
const T0 = Date.UTC(2024, 0, 1);
const at = (second) => T0 + second * 1000;
const iso = (second) => new Date(at(second)).toISOString();
let db;

beforeAll(async () => {
  db = await server.createDatabase('mill');
  const values = (...rows) => rows.map(([second, ...cells]) => `(${at(second)}, ${cells.map(String)})`).join(' ');
  await db.run(
    'CREATE STABLE pumps (ts TIMESTAMP, v INT, mode INT) TAGS (site VARCHAR(8))',
    `INSERT INTO a USING pumps TAGS ('weir') VALUES ${values([0, 10, 1], [1, 30, 1], [2, 30, 2], [5, null, 1], [6, 20, 1], [9, 5, 1])}`,
    `INSERT INTO b USING pumps TAGS ('dam') VALUES ${values([1, 7, 2], [3, 40, 3])}`,
    'CREATE TABLE modes (ts TIMESTAMP, mode INT, label VARCHAR(8))',
    `INSERT INTO modes VALUES ${values([0, 1, "'slow'"], [1, 2, "'fast'"], [2, 4, "'spare'"])}`,
    'CREATE TABLE sites (ts TIMESTAMP, site VARCHAR(8), most INT)',
    `INSERT INTO sites VALUES ${values([0, "'weir'", 25], [1, "'dam'", 50])}`,
    'CREATE TABLE bills (ts TIMESTAMP, price DECIMAL(20, 2), scan BLOB)',
    `INSERT INTO bills VALUES ${values([0, '0.1', "'\\x00ff'"], [1, '0.2', "''"], [2, '123456789012345678.91', null])}`,
  );
});

/** A case with one column gives its cells; any other, its rows. */
function answers(cases) {
  test.each(cases)('%s', async (query, expected) => {
    const rows = await db.rows(query);
    expect(rows.map((row) => (row.length === 1 ? row[0] : row))).toEqual(expected);
  });
}

describe('OVER', () => {
  answers([
    ['SELECT sum(v) OVER (ORDER BY ts) FROM a', [10, 40, 70, 70, 90, 95]],
    ['SELECT sum(v) OVER (ORDER BY ts ROWS 1 PRECEDING) FROM a', [10, 40, 60, 30, 20, 25]],
    ['SELECT count(*) OVER (ORDER BY ts RANGE BETWEEN 2s PRECEDING AND 1s FOLLOWING) FROM a', [2, 3, 3, 2, 2, 1]],
    ['SELECT max(v) OVER (PARTITION BY mode) FROM b', [7, 40]],
    ['SELECT rank() OVER (ORDER BY v DESC) FROM a WHERE v > 0', [4, 1, 1, 3, 5]],
    ['SELECT dense_rank() OVER w FROM a WHERE v > 0 WINDOW w AS (ORDER BY v DESC)', [3, 1, 1, 2, 4]],
    ['SELECT v - lag(v) OVER (ORDER BY ts) FROM a', [null, 20, 0, null, null, -15]],
    ['SELECT lead(v, 2, -1) OVER (ORDER BY ts) FROM a', [30, null, 20, 5, -1, -1]],
    ['SELECT last(v) OVER (ORDER BY ts) FROM a', [10, 30, 30, 30, 20, 5]],
    ['SELECT apercentile(v, 50) OVER (ORDER BY ts ROWS 1 PRECEDING) FROM a', [10, 20, 30, 30, 20, 12.5]],
    ['SELECT sum(sum(v)) OVER (ORDER BY _wstart) FROM a INTERVAL(4s)', [70, 90, 95]],
    [
      'SELECT site, v FROM (SELECT site, v, row_number() OVER (PARTITION BY site ORDER BY v) n FROM pumps WHERE v > 0) WHERE n = 1 ORDER BY v',
      [
        ['weir', 5],
        ['dam', 7],
      ],
    ],
  ]);
});

describe('LAG, LEAD, COLS and TRUE_FOR', () => {
  answers([
    ['SELECT lag(v, 1) FROM a', [null, 10, 30, 30, null, 20]],
    ['SELECT lead(v, 1, 0) FROM pumps WHERE mode > 1 PARTITION BY tbname', [0, 40, 0]],
    ['SELECT cols(max(v), mode, ts), cols(min(v), mode) FROM pumps', [[3, iso(3), 1]]],
    [
      'SELECT site, cols(last(v), mode) FROM pumps GROUP BY site ORDER BY site',
      [
        ['dam', 3],
        ['weir', 1],
      ],
    ],
    ['SELECT cols(min(v), ts) FROM a INTERVAL(4s)', [iso(0), iso(6), iso(9)]],
    [
      'SELECT _wstart, count(*) FROM a STATE_WINDOW(mode) TRUE_FOR(1s)',
      [
        [iso(0), 2],
        [iso(5), 3],
      ],
    ],
    ['SELECT _wstart, count(*) FROM a EVENT_WINDOW START WITH v >= 10 END WITH v <= 20 TRUE_FOR(2s)', [[iso(1), 4]]],
  ]);
});

describe('subqueries', () => {
  answers([
    ['SELECT label FROM modes m WHERE EXISTS (SELECT 1 FROM pumps p WHERE p.mode = m.mode)', ['slow', 'fast']],
    ['SELECT label FROM modes m WHERE NOT EXISTS (SELECT 1 FROM pumps p WHERE p.mode = m.mode)', ['spare']],
    ["SELECT (SELECT max(v) FROM pumps p WHERE p.mode = m.mode AND p.site = 'dam') FROM modes m", [null, 7, null]],
    ['SELECT (SELECT count(*) FROM pumps p WHERE p.mode = m.mode) FROM modes m', [5, 2, 0]],
    ['SELECT (SELECT v FROM a WHERE a.ts < b.ts ORDER BY a.ts DESC LIMIT 1) FROM b', [10, 30]],
    ['SELECT v FROM pumps p WHERE v > (SELECT most FROM sites s WHERE s.site = p.site)', [30, 30]],
    ['SELECT v FROM b WHERE v > ALL (SELECT v FROM a WHERE v IS NOT NULL)', [40]],
    ['SELECT v FROM b WHERE v > ALL (SELECT v FROM a)', []],
    ['SELECT v FROM b WHERE v > ALL (SELECT v FROM a WHERE v > 99)', [7, 40]],
    ["SELECT label FROM modes m WHERE EXISTS (SELECT 1 FROM a WHERE a.v / 3 = concat(m.label, '1'))", []],
    ['SELECT v FROM b WHERE v < ANY (SELECT v FROM a)', [7]],
    ['SELECT mode FROM b WHERE mode NOT IN (SELECT mode FROM modes)', [3]],
    ['SELECT count(*) FROM pumps WHERE site IN (SELECT site FROM sites WHERE most > 30)', [2]],
    ['SELECT count(*) FROM a WHERE ts > (SELECT last(ts) FROM b)', [3]],
    ['SELECT site FROM pumps GROUP BY site HAVING avg(v) > (SELECT avg(v) FROM pumps)', ['dam']],
  ]);
});

test.each([
  'SELECT sum(d) FROM (SELECT diff(v) AS d FROM a WHERE mode <= $)',
  'SELECT count(*) FROM (SELECT count(*) FROM pumps WHERE mode >= $ PARTITION BY tbname INTERVAL(2s))',
  'SELECT max(n) FROM (SELECT count(*) AS n FROM a STATE_WINDOW(CASE WHEN mode < $ THEN 1 ELSE 0 END))',
  'SELECT sum(v) FROM (SELECT v FROM pumps WHERE mode >= $ PARTITION BY tbname LIMIT 1)',
  'SELECT sum(x) FROM (SELECT top(v, 2) AS x FROM pumps WHERE mode <> $)',
  'SELECT twa(v * $) FROM a',
  `SELECT sum(m) FROM (SELECT max(v) AS m FROM a WHERE mode <= $ AND ts >= ${at(0)} AND ts < ${at(9)} INTERVAL(1s) FILL(PREV))`,
  `SELECT sum(x) FROM (SELECT interp(v) AS x FROM a WHERE mode <= $ RANGE(${at(0)}, ${at(9)}) EVERY(1s) FILL(PREV))`,
  'SELECT sum(a.v) FROM b LEFT ASOF JOIN a ON b.ts >= a.ts WHERE b.mode > $',
  'SELECT count(a.v) FROM b LEFT JOIN (SELECT * FROM a WHERE mode < $) a ON b.ts = a.ts',
  'SELECT count(*) FROM (SELECT v FROM a WHERE mode = $ UNION SELECT v FROM b)',
])('a correlated subquery answers as it does with each value written in: %s', async (inner) => {
  const expected = [];
  for (const mode of ['1', '2', '4']) expected.push([(await db.value(inner.replace('$', mode))) ?? null]);
  expect(await db.rows(`SELECT (${inner.replace('$', 'm.mode')}) FROM modes m`)).toEqual(expected);
});

describe('WITH', () => {
  answers([
    ['WITH x AS (SELECT ts, v FROM b), y AS (SELECT v * 2 AS w FROM x) SELECT sum(w) FROM y', [94]],
    ['WITH x (t, n) AS (SELECT ts, v FROM b) SELECT q.n - p.n FROM x p JOIN x q ON p.t < q.t', [33]],
    ['WITH a AS (SELECT ts, v FROM a WHERE v < 15) SELECT diff(v) FROM a', [-5]],
  ]);
});

describe('joins of three tables', () => {
  answers([
    [
      'SELECT p.v, m.label, s.most FROM pumps p JOIN modes m ON p.mode = m.mode JOIN sites s ON s.site = p.site WHERE p.mode = 2',
      [
        [7, 'fast', 50],
        [30, 'fast', 25],
      ],
    ],
    [
      'SELECT m.label, a.v FROM b LEFT JOIN modes m ON b.mode = m.mode LEFT JOIN a ON a.ts = b.ts',
      [
        ['fast', 30],
        [null, null],
      ],
    ],
    ['SELECT a.v FROM b LEFT JOIN a ON a.ts >= b.ts AND a.v = (SELECT max(v) FROM a)', [30, 30, null]],
    ['SELECT count(*) FROM b FULL JOIN a ON a.ts = b.ts AND b.mode IN (SELECT mode FROM modes)', [7]],
    ['SELECT count(*) FROM b, modes m, sites s WHERE b.mode = m.mode AND s.most > b.v', [2]],
    ['SELECT count(*) FROM b FULL JOIN modes m ON b.mode = m.mode CROSS JOIN sites', [8]],
  ]);
});

describe('DECIMAL and BLOB', () => {
  answers([
    ['SELECT sum(price) FROM bills WHERE price < 1', ['0.30']],
    ['SELECT sum(price), max(price) FROM bills', [['123456789012345679.21', '123456789012345678.91']]],
    ['SELECT count(*) FROM bills WHERE price = 123456789012345678.91', [1]],
    ['SELECT count(*) FROM bills WHERE price = 123456789012345678.9', [0]],
    ['SELECT price FROM bills ORDER BY price DESC LIMIT 2', ['123456789012345678.91', '0.20']],
    [
      'SELECT scan, length(scan) FROM bills',
      [
        ['00ff', 2],
        ['', 0],
        [null, null],
      ],
    ],
  ]);
});

test('EXPLAIN of an INSERT … SELECT gives the plan of its query, and stores nothing even with ANALYZE', async () => {
  await db.run('CREATE TABLE explained (ts TIMESTAMP, v INT)');
  const plan = await db.rows('EXPLAIN ANALYZE INSERT INTO explained (ts, v) SELECT ts, v FROM pumps WHERE v > 25');
  expect(plan).toContainEqual(['Rows: 3']);
  expect(await db.rows('SELECT * FROM explained')).toEqual([]);
});

test('EXPLAIN names the table, and EXPLAIN ANALYZE counts the rows', async () => {
  expect((await db.rows('EXPLAIN SELECT max(v) FROM pumps INTERVAL(1s)')).join()).toContain('pumps');
  expect(await db.rows('EXPLAIN ANALYZE SELECT * FROM pumps WHERE v > 25')).toContainEqual(['Rows: 3']);
});

test.each([
  ['SELECT (SELECT v FROM b) FROM a', 'more than one row'],
  ['SELECT v FROM a WHERE row_number() OVER (ORDER BY ts) = 1', 'WHERE'],
  ['SELECT 1 FROM a LEFT JOIN b ON a.v > (SELECT max(most) FROM sites WHERE most > a.v + b.v)', 'both sides'],
  ['SELECT (SELECT count(*) FROM b LEFT JOIN a ON a.mode < m.mode) FROM modes m', 'subquery of the FROM clause'],
  ["SELECT statecount(v, 'LT', NULL) FROM a", 'not NULL'],
  ['SELECT diff(v) FROM a INTERVAL(1s)', 'FROM (SELECT'],
  [
    `SELECT max(v) FROM a WHERE ts >= ${at(0)} AND ts <= ${at(20_000)} INTERVAL(1a) FILL(NULL)`,
    /10,?000,?000|ten million/,
  ],
  [`SELECT interp(v) FROM a RANGE(${at(0)}, ${at(20_000)}) EVERY(1a) FILL(PREV)`, /10,?000,?000|ten million/],
  [
    `SELECT max(v) FROM pumps WHERE ts >= ${at(0)} AND ts <= ${at(6000)} PARTITION BY tbname INTERVAL(1a) FILL(NULL)`,
    /10,?000,?000|ten million/,
  ],
])('%s is refused', async (query, reason) => {
  expect((await db.error(query)).desc).toMatch(reason);
});

test('local days are filled at their own lengths across a change of the clocks', async () => {
  const berlin = db.with({ params: { conn_tz: 'Europe/Berlin' } });
  await berlin.run('CREATE TABLE spring (ts TIMESTAMP, v INT)', "INSERT INTO spring VALUES ('2024-03-31 23:30:00', 1)");
  const range = "ts >= '2024-03-30 00:00:00' AND ts < '2024-04-02 00:00:00'";
  expect(
    await berlin.rows(`SELECT _wduration / 3600000, sum(v) FROM spring WHERE ${range} INTERVAL(1d) FILL(NULL)`),
  ).toEqual([
    [24, null],
    [23, 1],
    [24, null],
  ]);
});
