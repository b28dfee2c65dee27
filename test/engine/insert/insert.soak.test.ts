import { expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { NOISE, Statements } from '../../sql/insert/statements.js';
import { useServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';

const server = useServer();
const TYPES = ['BOOL', 'TINYINT', 'BIGINT UNSIGNED', 'FLOAT', 'TIMESTAMP', 'NCHAR(30)', 'VARBINARY(9)', 'GEOMETRY(30)'];

test('any statement is stored or refused with a reason, and what is stored can be read', {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const db = await server.createDatabase('fuzz');
  const columns = [...TYPES, 'DECIMAL(20, 4)', 'BLOB'].map((type, index) => `c${index} ${type}`);
  await db.run(
    `CREATE STABLE wide (ts TIMESTAMP, ${columns}) TAGS (a VARCHAR(40), b DOUBLE)`,
    'CREATE STABLE keyed (ts TIMESTAMP, c0 VARCHAR(40) PRIMARY KEY) TAGS (a JSON)',
    'CREATE TABLE plain (ts TIMESTAMP, c0 VARCHAR(40))',
    'CREATE TABLE w1 USING wide TAGS (1, 1)',
  );
  const names = {
    tables: ['plain', 'w1', 'fuzz.w2', 'k1', 'wide', '`a.b`', 'information_schema.ins_tables'],
    supertables: ['wide', 'wide', 'keyed', 'plain'],
    columns: ['ts', 'ts', 'ts', 'tbname', 'a', ...columns.map((_, index) => `c${index}`)],
    tags: ['a', 'b'],
  };
  const statements = new Statements(4);
  const likely = () => {
    const [table, using] = statements.pick([
      ['w1', ''],
      ['k1', `USING keyed TAGS ('{"a":1}')`],
      [`w${statements.below(50)}`, 'USING wide TAGS (1, 2)'],
    ]);
    const row = () => `(${statements.pick(['now', 1_700_000_000_000 + statements.below(9)])}, ${statements.literal()})`;
    return `INSERT INTO ${table} ${using} (ts, c${table === 'k1' ? 0 : statements.below(columns.length)}) VALUES ${statements.some(1, 2, row)}`;
  };

  let stored = 0;
  for (let round = 0; round < rounds(300, 100_000); round++) {
    const whole = round % 2 === 0 ? likely() : statements.statement(names);
    const statement = round % 3 === 0 ? statements.damaged(whole, NOISE) : whole;
    const { code, desc } = await db.answer(statement);
    expect(code, `${statement}\n${desc}`).not.toBe(ErrorCode.internal);
    if (code === 0) stored++;
  }
  expect(stored).toBeGreaterThan(20);

  // Adding 0 drops the sign of a zero, which a compressed column does not keep.
  const unsigned = (row) => row.map((cell) => (typeof cell === 'number' ? cell + 0 : cell));
  const rowsOfTable = async (table) => (await db.rows(`SELECT * FROM ${table} ORDER BY tbname, ts, c0`)).map(unsigned);
  const read = () => Promise.all(['wide', 'keyed', 'plain'].map(rowsOfTable));
  const before = await read();
  expect(Math.min(before[0].length, before[1].length)).toBeGreaterThan(0);
  await server.restart();
  expect(await read()).toEqual(before);
  expect(server.log.entries.filter((entry) => entry.level === 'error')).toEqual([]);
});

test('rows that share a key in one statement merge by column, and count once', {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const db = await server.createDatabase('repeats');
  await db.run('CREATE STABLE s (ts TIMESTAMP, a INT, b INT) TAGS (k INT)');
  const texts = new Statements(5);
  const model = new Map();
  for (let round = 0; round < rounds(60, 5000); round++) {
    const given = new Map();
    const clauses = texts.some(1, 4, () => {
      const [k, listed] = [texts.below(2), texts.pick([['a'], ['b'], ['a', 'b'], ['b', 'a']])];
      const rows = texts.some(1, 3, () => {
        const ts = Math.floor(round / 3) * 10 + texts.below(4);
        const row = given.get(`${k} ${ts}`) ?? { k, ts };
        const values = listed.map(() => texts.pick([null, texts.below(100)]));
        for (const [index, column] of listed.entries()) row[column] = values[index] ?? row[column] ?? null;
        given.set(`${k} ${ts}`, row);
        return `(${ts}, ${values.map(String)})`;
      });
      return `s${k} USING s TAGS (${k}) (ts, ${listed}) VALUES ${rows.join(' ')}`;
    });
    expect(await db.run(`INSERT INTO ${clauses.join(' ')}`)).toBe(given.size);
    for (const [key, row] of given) model.set(key, { a: null, b: null, ...model.get(key), ...row });
  }
  const expected = [...model.values()].sort((x, y) => x.k - y.k || x.ts - y.ts).map(({ k, ts, a, b }) => [k, ts, a, b]);
  expect(await db.rows('SELECT k, CAST(ts AS BIGINT), a, b FROM s ORDER BY k, ts')).toEqual(expected);
});
