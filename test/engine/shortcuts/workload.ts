// Seeded writes and queries over a table that is large enough for every shortcut to apply.

const START = Date.UTC(2024, 2, 1);
const STEP_MS = 5000;
const STEPS = 5000;
const HOUR = 720; // in steps
const SUBTABLES = ['a', 'b', 'c', 'd'];
const TAG_CONDITIONS = ["site = 'site0'", "tbname IN ('a', 'c', 'idle')", 'n > 1', "site <> 'site0' OR n IN (0, 9)"];
const ROWS_PER_STATEMENT = 2500;
const TICKS_PER_MS = { ms: 1n, ns: 1_000_000n };

export function workload(random, precision) {
  const below = (count) => Math.floor(random() * count);
  const pick = (...choices) => choices[below(choices.length)];
  const maybe = (chance, text) => (random() < chance ? text : '');
  const orNull = (value) => (random() < 0.15 ? 'NULL' : value);
  const timeOf = (step) => BigInt(START + step * STEP_MS) * TICKS_PER_MS[precision];
  const numbers = ['i', 'd', 'u', 'big'];

  function row(step) {
    const state = `'s${Math.floor(step / 97) % 3}'`;
    const values = [below(200) - 100, below(800) / 8, below(250), below(1000), state].map(orNull);
    return `(${timeOf(step)}, ${values.join(', ')})`;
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
          .map(row)
          .join(' ')}`;
      }
    }
    yield 'FLUSH DATABASE db';
  }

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
      () => 'i > 5000',
    )();
  }

  function source({ needsRange = false } = {}) {
    const table = pick('st', 'st', 'st', 'a', 'b', 'plain', pick('idle', 'c'));
    const from = pick(HOUR * below(3), below(2 * HOUR));
    const to = pick(HOUR * (4 + below(4)), from + below(STEPS));
    const conditions = [
      maybe(needsRange ? 1 : 0.5, `ts >= ${timeOf(from)}`),
      maybe(needsRange ? 1 : 0.5, `ts < ${timeOf(to)}`),
      maybe(0.35, condition()),
      maybe(table === 'st' ? 0.3 : 0, pick(...TAG_CONDITIONS)),
    ].filter(Boolean);
    return { table, from: `FROM ${table} ${maybe(conditions.length, `WHERE (${conditions.join(') AND (')})`)}` };
  }

  const measured = () =>
    pick('count(*)', 'count(s)', `${pick('count', 'sum', 'avg', 'min', 'max', 'spread')}(${pick(...numbers)})`);
  const atAnEnd = () => `${pick('first', 'last', 'last_row')}(${pick(...numbers, 's', 'ts')})`;
  const aggregates = () => [measured(), measured(), pick(measured(), atAnEnd())].slice(below(3));
  const page = () => `LIMIT ${1 + below(20)} OFFSET ${pick(0, below(300))}`;
  const byTable = (table) => (table === 'st' ? pick([], ['tbname'], ['tbname', 'site']) : []);
  const partition = (keys) => maybe(keys.length, 'PARTITION BY tbname');

  const QUERIES = [
    function hourly() {
      const { table, from } = source();
      const keys = byTable(table);
      const window = pick('', 'INTERVAL(1h)', 'INTERVAL(2h, 1h)', 'INTERVAL(1d)');
      const items = [...keys, ...(window ? ['_wstart'] : []), measured(), measured()];
      return `SELECT ${items.join(', ')} ${from} ${partition(keys)} ${window}`;
    },
    function having() {
      const { table, from } = source();
      const test = pick('count(i) > 40', 'max(d) <= 99.5', 'min(big) IS NULL OR avg(i) < 0');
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
        'SESSION(ts, 20s)',
      );
      const order = maybe(0.4, `ORDER BY ${pick('_wstart', '_wend')} ${pick('ASC', 'DESC')} ${page()}`);
      return `SELECT ${[...keys, '_wstart', '_wend', ...aggregates()].join(', ')} ${from} ${partition(keys)} ${window} ${order}`;
    },
    function filled() {
      const { table, from } = source({ needsRange: true });
      const [keys, calls] = [byTable(table), aggregates()];
      const mode = pick('NULL', 'PREV', 'NEXT', 'LINEAR', 'NULL_F', `VALUE, ${calls.map(() => pick(0, 7, 1.5))}`);
      return `SELECT ${[...keys, '_wstart', ...calls].join(', ')} ${from} ${partition(keys)} INTERVAL(${pick('3m', '1h')}) FILL(${mode})`;
    },
    function newest() {
      const { table, from } = source();
      const key = maybe(table === 'st' ? 0.7 : 0, pick('tbname', 'site'));
      const calls = pick('last_row(*)', 'last(*)', 'last(i), last_row(d)', 'last(s), ts', 'last_row(i) + 1');
      return `SELECT ${maybe(key ? 1 : 0, `${key},`)} ${calls} ${from} ${maybe(key ? 1 : 0, `GROUP BY ${key}`)}`;
    },
    function paged() {
      const order = pick('ts DESC', 'ts', 'ts DESC, d', 'd DESC NULLS FIRST', 's, big');
      return `SELECT ${pick('*', 'ts, tbname, big', 'ts, tbname, i * 2')} ${source().from} ORDER BY ${order} ${page()}`;
    },
    function unordered() {
      const slice = pick(page(), `LIMIT ${below(3000)} OFFSET ${below(6000)}`);
      return `SELECT ${pick('*', 'ts, tbname, big', 'i * 2')} ${source().from} ${slice}`;
    },
  ];

  return { setUp, change, query: () => pick(...QUERIES)() };
}
