// Seeded writes and queries over tables of many blocks, which span two stretches and a change of Berlin's clocks.

const START = Date.UTC(2024, 2, 28, 12);
const STEP_MS = 60_000;
const STEPS = 5000;
const HOUR = 60; // in steps
const SUBTABLES = ['a', 'b', 'c', 'd'];
const TAG_CONDITIONS = [
  "site = 'site0'",
  "tbname IN ('a', 'c', 'idle')",
  'n > 1',
  "site <> 'site0' OR n IN (0, 9)",
  "site LIKE '%1'",
  'n = 2',
];
const ROWS_PER_STATEMENT = 2500;
const TICKS_PER_MS = { ms: 1n, ns: 1_000_000n };

export function workload(random, precision) {
  const below = (count) => Math.floor(random() * count);
  const pick = (...choices) => choices[below(choices.length)];
  const maybe = (chance, text) => (random() < chance ? text : '');
  const orNull = (value) => (random() < 0.15 ? 'NULL' : value);
  const timeOf = (step) => BigInt(START + step * STEP_MS) * TICKS_PER_MS[precision];
  const numbers = ['i', 'd', 'u', 'big'];

  function row(step, mayBeNull = true) {
    const state = `'s${Math.floor(step / 97) % 3}'`;
    const values = [below(200) - 100, below(800) / 8, below(250), below(1000), state];
    return `(${timeOf(step)}, ${mayBeNull ? values.map(orNull) : values})`;
  }

  function* setUp() {
    yield `CREATE STABLE st (ts TIMESTAMP, i INT, d DOUBLE, u TINYINT UNSIGNED, big BIGINT, s VARCHAR(4))
      TAGS (site VARCHAR(8), n INT)`;
    yield 'CREATE TABLE plain (ts TIMESTAMP, i INT, d DOUBLE, u TINYINT UNSIGNED, big BIGINT, s VARCHAR(4))';
    for (const [n, name] of [...SUBTABLES, 'idle'].entries())
      yield `CREATE TABLE ${name} USING st TAGS ('site${n % 2}', ${n})`;
    for (const name of [...SUBTABLES, 'plain']) {
      const silence = below(STEPS);
      const steps = Array.from({ length: STEPS - below(300) }, (_, step) => step).filter(
        (step) => Math.abs(step - silence) > 100,
      );
      for (let first = 0; first < steps.length; first += ROWS_PER_STATEMENT) {
        yield `INSERT INTO ${name} VALUES ${steps
          .slice(first, first + ROWS_PER_STATEMENT)
          // Only a block without NULLs has its first and last row in its statistics.
          .map((step) => row(step, name === 'a' || step % 2000 > 1500))
          .join(' ')}`;
      }
    }
    yield 'CREATE STABLE keyed (ts TIMESTAMP, k INT PRIMARY KEY, i INT, f FLOAT) TAGS (n INT)';
    for (const n of [0, 1]) {
      const rows = Array.from({ length: 900 }, () => keyedRow(below(STEPS / 10) * 10));
      yield `INSERT INTO k${n} USING keyed TAGS (${n}) VALUES ${rows.join(' ')}`;
    }
    yield 'FLUSH DATABASE db';
  }

  const keyedRow = (step) => `(${timeOf(step)}, ${below(4)}, ${orNull(below(100))}, ${orNull(below(999) / 10)})`;

  let addedColumns = 0;
  function change() {
    const table = pick(...SUBTABLES, 'plain');
    const step = below(STEPS + 200);
    return pick(
      () => `INSERT INTO ${table} (ts, i, d, u, big, s) VALUES ${row(step)} ${row(below(STEPS))}`,
      () => `INSERT INTO ${table} (ts, i) VALUES (${timeOf(step)}, ${orNull(below(9000))})`,
      () => `INSERT INTO ${table} (ts, d) VALUES (${timeOf(step - (step % HOUR)) - BigInt(below(2))}, 999)`,
      () => `INSERT INTO ${table} (ts, big) VALUES (${timeOf(STEPS + below(400))}, ${pick(7, 2n ** 60n + 1n)})`,
      () => `DELETE FROM ${pick(table, 'st')} WHERE ts >= ${timeOf(step)} AND ts < ${timeOf(step + below(300))}`,
      () => `DELETE FROM ${table} WHERE i > 90`,
      () => `ALTER TABLE ${pick(...SUBTABLES)} SET TAG site = 'site${below(2)}'`,
      () => `ALTER STABLE st ADD COLUMN extra${addedColumns++} INT`,
      () => `INSERT INTO guest USING st TAGS ('site0', 9) (ts, i, d, u, big, s) VALUES ${row(step)}`,
      () => 'DROP TABLE IF EXISTS guest',
      () => `INSERT INTO k${below(2)} VALUES ${keyedRow(step - (step % 10))} ${keyedRow(STEPS + 10 * below(3))}`,
      () => `DELETE FROM keyed WHERE i = ${below(100)}`,
      () => `INSERT INTO ${table} (ts, i, d, u, big, s) VALUES ${row(STEPS + below(400))} ${row(STEPS - below(400))}`,
      () => `${pick('FLUSH', 'COMPACT')} DATABASE db`,
      () => 'FLUSH DATABASE db',
    )();
  }

  function condition() {
    const comparator = () => pick('=', '<>', '<', '<=', '>', '>=');
    return pick(
      () => `${pick(...numbers)} ${comparator()} ${pick(below(100), below(800) / 8, -3, 2n ** 60n, 2n ** 60n + 1n)}`,
      () => `d ${comparator()} ${below(800) / 8 + pick(-1e-7, 1e-7, 1e-6)}`,
      () => `${pick('i', 'u', 'big', 'd')} ${pick('IN', 'NOT IN')} (7, ${below(100)}, ${below(100)})`,
      () => `${pick(...numbers, 's')} IS ${pick('NULL', 'NOT NULL')}`,
      () => `s ${pick("= 's1'", "<> 's2'", "IN ('s0', 's')", "> 's0'")}`,
      () => `(${condition()} ${pick('AND', 'OR')} ${condition()})`,
      () => `NOT (${condition()})`,
      () => `i * 2 - d / ${below(3)} ${comparator()} u % 7`,
      () => `abs(i) > ${below(100)}`,
      () => 'i > 5000',
    )();
  }

  function source({ needsRange = false } = {}) {
    const table = pick('st', 'st', 'st', 'a', 'b', 'plain', pick('idle', 'c'));
    const from = pick(12 * HOUR * below(3), below(STEPS / 2));
    const to = pick(12 * HOUR * (3 + below(5)), from + below(STEPS));
    const conditions = [
      maybe(needsRange ? 1 : 0.5, `ts >= ${timeOf(from)}`),
      maybe(needsRange ? 1 : 0.5, `ts < ${timeOf(to)}`),
      maybe(0.35, condition()),
      maybe(table === 'st' ? 0.3 : 0, pick(...TAG_CONDITIONS)),
    ].filter(Boolean);
    return { table, from: `FROM ${table} ${maybe(conditions.length, `WHERE (${conditions.join(') AND (')})`)}` };
  }

  const measured = () =>
    pick(
      'count(*)',
      pick('count(s)', 'max(s)', 'spread(ts)', "sum(CASE WHEN s = 's1' THEN i * d ELSE -u END)", 'round(avg(d), 1)'),
      ...[0, 1].map(() => `${pick('count', 'sum', 'avg', 'min', 'max', 'spread')}(${pick(...numbers)})`),
    );
  const atAnEnd = () => `${pick('first', 'last', 'last_row')}(${pick(...numbers, 's', 'ts')})`;
  const aggregates = () => [measured(), measured(), pick(measured(), atAnEnd())].slice(below(3));
  const page = () => `LIMIT ${1 + below(20)} OFFSET ${pick(0, below(300))}`;
  const byTable = (table) => (table === 'st' ? pick([], ['tbname'], ['tbname', 'site']) : []);
  const partition = (keys) => maybe(keys.length, 'PARTITION BY tbname');

  const QUERIES = [
    function hourly() {
      const { table, from } = source();
      const keys = byTable(table);
      const window = pick('', ...['6h', '12h, 1h', '1d', '1d, 2h', '1w', '1n'].map((length) => `INTERVAL(${length})`));
      const items = [...keys, ...(window ? ['_wstart'] : []), measured(), pick(measured(), atAnEnd())];
      return `SELECT ${items.join(', ')} ${from} ${partition(keys)} ${window}`;
    },
    function having() {
      const { table, from } = source();
      const test = pick('count(i) > 4', 'abs(sum(i)) > 90', 'max(d) <= 99.5', 'min(big) IS NULL OR avg(i) < 0');
      return `SELECT _wstart, count(*) ${from} ${partition(byTable(table))} INTERVAL(5m) HAVING ${test}`;
    },
    function windowed() {
      const { table, from } = source();
      const keys = byTable(table);
      const window = pick(
        'INTERVAL(7m)',
        'INTERVAL(10m, 3m)',
        'INTERVAL(1h, AUTO)',
        'STATE_WINDOW(s)',
        'INTERVAL(1d)',
        `INTERVAL(1${pick('d', 'h')}) SLIDING(${pick('20m', '1h')})`,
        'INTERVAL(1d) SLIDING(7h)',
        'EVENT_WINDOW START WITH i > 80 END WITH d < 10',
        'COUNT_WINDOW(50)',
        'SESSION(ts, 3m)',
      );
      const order = maybe(0.4, `ORDER BY ${pick('_wstart', '_wend')} ${pick('ASC', 'DESC')} ${page()}`);
      return `SELECT ${[...keys, '_wstart', '_wend', ...aggregates()].join(', ')} ${from} ${partition(keys)} ${window} ${order}`;
    },
    function filled() {
      const { table, from } = source({ needsRange: true });
      const [keys, calls] = [byTable(table), aggregates()];
      const mode = pick('NULL', 'PREV', 'NEXT', 'LINEAR', 'NULL_F', `VALUE, ${calls.map(() => pick(0, 7, 1.5))}`);
      return `SELECT ${[...keys, '_wstart', ...calls].join(', ')} ${from} ${partition(keys)} INTERVAL(${pick('7m', '1h', '1d')}) FILL(${mode})`;
    },
    function newest() {
      const { table, from } = source();
      const key = maybe(table === 'st' ? 0.7 : 0, pick('tbname', 'site'));
      const calls = pick(
        'last_row(*)',
        'last(*)',
        'last(i), last_row(d)',
        'last(s), ts',
        'last_row(i) + 1',
        'first(*)',
        'max(u), ts',
      );
      return `SELECT ${maybe(key ? 1 : 0, `${key},`)} ${calls} ${from} ${maybe(key ? 1 : 0, `GROUP BY ${key}`)}`;
    },
    function paged() {
      const order = pick('ts DESC', 'ts', 'ts DESC, d', 'd DESC NULLS FIRST', 's, big');
      return `SELECT ${pick('*', 'ts, tbname, big', 'ts, tbname, i * 2')} ${source().from} ORDER BY ${order} ${page()}`;
    },
    function series() {
      const { table, from } = source();
      const value = pick(...numbers, 'i + d');
      const call = pick(
        `diff(${value}, ${below(4)})`,
        `derivative(${value}, 1m, ${below(2)})`,
        `csum(${value})`,
        `mavg(${value}, 7)`,
        'diff(ts)',
      );
      const rows = `SELECT ts, ${call} x ${from} ${maybe(table === 'st' ? 0.9 : 0, 'PARTITION BY tbname')}`;
      return pick(`${rows} ${page()}`, `SELECT _wstart, count(x), max(x) FROM (${rows} ORDER BY ts) INTERVAL(3h)`);
    },
    function picked() {
      const { table, from } = source();
      const call = pick(`${pick('top', 'bottom')}(${pick(...numbers)}, ${1 + below(5)})`, `tail(s, 3, ${below(3)})`);
      return `SELECT ts, ${call} ${from} ${partition(byTable(table))}`;
    },
    function interpolated() {
      const { table, from } = source();
      const first = below(STEPS + 200) - 100;
      const range = `RANGE(${timeOf(first) + BigInt(below(2))}, ${timeOf(first + below(400))}) EVERY(${pick('210s', '10m')})`;
      const mode = pick('LINEAR', 'PREV', 'NEXT', 'NEAR', 'NULL', 'VALUE, 5');
      return `SELECT _irowts, _isfilled, interp(${pick(...numbers)}) ${from} ${partition(byTable(table))} ${range} FILL(${mode})`;
    },
    function joined() {
      const [first, other] = [below(STEPS), pick('b', 'plain', 'st')];
      const range = `x.ts >= ${timeOf(first)} AND x.ts < ${timeOf(first + below(300))}`;
      const join = pick(
        `JOIN ${other} y ON x.ts = y.ts ${maybe(0.4, 'AND x.i < y.i')}`,
        `LEFT JOIN ${other} y ON x.ts = y.ts ${maybe(0.4, 'AND x.s = y.s')}`,
        'LEFT ASOF JOIN b y ON x.ts > y.ts',
        'LEFT WINDOW JOIN b y WINDOW_OFFSET(-2m, 1m)',
      );
      return `SELECT x.ts, x.i, y.ts, x.d - y.d FROM a x ${join} WHERE ${range} ${maybe(0.3, 'AND y.i IS NULL')}`;
    },
    function nested() {
      const first = below(STEPS);
      const within = (time) => `${time} >= ${timeOf(first)} AND ${time} <= ${timeOf(first + below(900))}`;
      return pick(
        `SELECT count(*), sum(i) FROM (SELECT * FROM st) WHERE ${within('ts')} AND n > 0`,
        `SELECT * FROM (SELECT _wstart w, site, count(*) FROM st PARTITION BY site INTERVAL(${pick('1d', '5h')})) WHERE ${within('w')} AND site = 'site1'`,
        `SELECT * FROM (SELECT ts, i FROM a ORDER BY ts DESC LIMIT 900) WHERE ${within('ts')}`,
        `SELECT * FROM (SELECT ts, diff(i) FROM b) WHERE ${within('ts')}`,
        `SELECT * FROM (SELECT ts, u FROM a UNION ALL SELECT ts, big FROM b) WHERE ${within('ts')}`,
        `SELECT tbname, count(*) FROM st WHERE ts > (SELECT last(ts) FROM plain) - ${below(900)}m GROUP BY tbname`,
        `SELECT DISTINCT site, s FROM st WHERE ${within('ts')}`,
      );
    },
    function keyed() {
      const from = `FROM ${pick('keyed', 'k0')} ${maybe(0.5, `WHERE ts < ${timeOf(below(STEPS))}`)}`;
      return pick(
        `SELECT ${pick('last(i), last(f)', 'first(*)', 'last_row(*)', 'max(f), k')} ${from} ${maybe(0.5, 'PARTITION BY tbname')}`,
        `SELECT _wstart, first(i), last(f), count(*) ${from} INTERVAL(${pick('20m', '1d')})`,
        `SELECT * ${from} ${pick('', 'ORDER BY ts DESC', 'ORDER BY ts')} ${page()}`,
      );
    },
    function unordered() {
      const slice = pick(page(), `LIMIT ${below(3000)} OFFSET ${below(6000)}`);
      return `SELECT ${pick('*', 'ts, tbname, big', 'i * 2')} ${source().from} ${slice}`;
    },
  ];

  return { setUp, change, query: () => pick(...QUERIES)() };
}
