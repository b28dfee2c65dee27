import { beforeAll, describe, expect, test } from 'vitest';
import { parseStatement } from '../../../src/sql/parse/statement.js';
import { useServer } from '../../support/server.js';
import { StatementGenerator } from '../../support/statement-generator.js';

const server = useServer();
const PASSWORD = 'Tide-mill7';
const DENIED = 0x2644;
const DISABLED = 0x315;

/** What root does to make each kind of user. `owner` is the one who creates the database. */
const USERS = {
  stranger: [],
  blind: ['ALTER USER blind SYSINFO 0'],
  owner: [],
  reader: ['GRANT READ ON plant.* TO reader'],
  writer: ['GRANT WRITE ON plant.* TO writer'],
  pump_reader: ['GRANT READ ON plant.pumps TO pump_reader'],
  pump_writer: ['GRANT WRITE ON plant.pumps TO pump_writer'],
  global: ['GRANT ALL ON *.* TO global'],
  disabled: ['GRANT ALL ON *.* TO disabled', 'ALTER USER disabled ENABLE 0'],
};

const EVERYONE = Object.keys(USERS).filter((user) => user !== 'disabled');
const WITH_SYSINFO = EVERYONE.filter((user) => user !== 'blind');
const ROOT_ALONE = [];
const READ_ALL = ['owner', 'reader', 'global'];
const WRITE_ALL = ['owner', 'writer', 'global'];
const READ_PUMPS = [...READ_ALL, 'pump_reader'];
const WRITE_PUMPS = [...WRITE_ALL, 'pump_writer'];
const SEE_ALL = [...READ_ALL, 'writer'];
const SEE_PUMPS = [...SEE_ALL, 'pump_reader', 'pump_writer'];

const LUA_FUNCTION = "FUNCTION one AS 'function one() return 1 end' OUTPUTTYPE INT LANGUAGE 'lua'";

/** A statement, who besides root may run it, and what root runs before each try. */
const STATEMENTS = [
  ['SELECT 1', EVERYONE],
  ['SHOW DATABASES', EVERYONE],
  ['SHOW QUERIES', EVERYONE],
  ['SHOW CLUSTER ALIVE', EVERYONE],
  ['SELECT * FROM information_schema.ins_tables', EVERYONE],
  ['RESET QUERY CACHE', EVERYONE],
  ['SHOW FUNCTIONS', EVERYONE],
  ['SHOW VNODES', WITH_SYSINFO],
  ['SHOW USER PRIVILEGES', WITH_SYSINFO],
  ['SHOW USERS', WITH_SYSINFO],
  ['SHOW DNODES', WITH_SYSINFO],
  ['SHOW VARIABLES', WITH_SYSINFO],
  ['SELECT * FROM information_schema.ins_users', WITH_SYSINFO],

  ['USE plant', SEE_PUMPS],
  ['SHOW TABLES', SEE_PUMPS],
  ['SHOW plant.ALIVE', SEE_PUMPS],
  ['SHOW VGROUPS', SEE_PUMPS],
  ['SHOW TSMAS', SEE_PUMPS],
  ['SHOW CREATE DATABASE plant', SEE_PUMPS],
  ['DESCRIBE pumps', SEE_PUMPS],
  ['SHOW CREATE TABLE p1', SEE_PUMPS],
  ['SHOW TAGS FROM p1', SEE_PUMPS],
  ['SHOW INDEXES FROM pumps', SEE_PUMPS],
  ['DESCRIBE payroll', SEE_ALL],
  ['SHOW CREATE VIEW pay', SEE_ALL],

  ['SELECT * FROM pumps', READ_PUMPS],
  ['SELECT * FROM p1', READ_PUMPS],
  ['SHOW TABLE TAGS FROM pumps', READ_PUMPS],
  ['SELECT * FROM payroll', READ_ALL],
  ['EXPLAIN SELECT * FROM payroll', READ_ALL],
  ['SELECT * FROM pay', READ_ALL],
  ['SELECT * FROM (SELECT * FROM payroll)', READ_ALL],
  ['SELECT p1.v FROM p1 JOIN payroll ON p1.ts = payroll.ts', READ_ALL],
  ['SELECT v FROM p1 UNION ALL SELECT v FROM payroll', READ_ALL],
  ['SELECT v FROM p1 WHERE v IN (SELECT v FROM payroll)', READ_ALL],
  ['WITH w AS (SELECT v FROM payroll) SELECT * FROM w', READ_ALL],

  ['INSERT INTO p1 VALUES (now, 1)', WRITE_PUMPS],
  ['INSERT INTO p2 USING pumps TAGS (2, 2) VALUES (now, 1)', WRITE_PUMPS, 'DROP TABLE IF EXISTS p2'],
  ["INSERT INTO pumps (tbname, ts, v) VALUES ('p2', now, 1)", WRITE_PUMPS, 'DROP TABLE IF EXISTS p2'],
  ['CREATE TABLE p2 USING pumps TAGS (2, 2)', WRITE_PUMPS, 'DROP TABLE IF EXISTS p2'],
  ['DROP TABLE p2', WRITE_PUMPS, 'CREATE TABLE IF NOT EXISTS p2 USING pumps TAGS (2, 2)'],
  ['DELETE FROM p1 WHERE ts < 5', WRITE_PUMPS],
  ['ALTER TABLE p1 SET TAG line = 3', WRITE_PUMPS],
  ["ALTER STABLE pumps COMMENT 'wet'", WRITE_PUMPS],
  ['CREATE INDEX by_bay ON pumps (bay)', WRITE_PUMPS, 'DROP INDEX IF EXISTS by_bay'],
  ['DROP INDEX by_bay', WRITE_PUMPS, 'CREATE INDEX IF NOT EXISTS by_bay ON pumps (bay)'],
  ['INSERT INTO p1 VALUES (now, 1) payroll VALUES (now, 1)', WRITE_ALL],
  ['DELETE FROM payroll WHERE ts < 5', WRITE_ALL],
  ["DELETE FROM pumps WHERE line = 9 AND (ts < 5 OR tbname = 'p9')", WRITE_PUMPS],
  ['DELETE FROM p1 WHERE v = -1', ['owner', 'global']],
  ["DELETE FROM p1 WHERE ts < 5 AND to_timestamp(CAST(v AS VARCHAR(9)), 'yyyy') < 0", ['owner', 'global']],
  ['CREATE TABLE notes (ts TIMESTAMP, v INT)', WRITE_ALL, 'DROP TABLE IF EXISTS notes'],
  ['CREATE STABLE fans (ts TIMESTAMP, v INT) TAGS (k INT)', WRITE_ALL, 'DROP STABLE IF EXISTS fans'],
  ['ALTER TABLE payroll TTL 0', WRITE_ALL],
  ['DROP TABLE notes', WRITE_ALL, 'CREATE TABLE IF NOT EXISTS notes (ts TIMESTAMP, v INT)'],
  ['DROP STABLE fans', WRITE_ALL, 'CREATE STABLE IF NOT EXISTS fans (ts TIMESTAMP, v INT) TAGS (k INT)'],
  ['DROP VIEW spare', WRITE_ALL, 'CREATE OR REPLACE VIEW spare AS SELECT v FROM p1'],
  ['FLUSH DATABASE plant', WRITE_ALL],
  ['INSERT INTO p1 SELECT ts, v FROM payroll', ['owner', 'global']],
  ['EXPLAIN INSERT INTO p1 SELECT ts, v FROM payroll', ['owner', 'global']],
  ['DELETE FROM p1 WHERE v IN (SELECT v FROM payroll)', ['owner', 'global']],
  ['CREATE OR REPLACE VIEW spare AS SELECT v FROM payroll', ['owner', 'global']],

  ['ALTER DATABASE plant KEEP 4000', ['owner']],
  ['TRIM DATABASE plant', ['owner']],
  ['COMPACT DATABASE plant', ['owner']],
  ['CREATE DATABASE IF NOT EXISTS plant', ['owner']],
  ['DROP DATABASE of_root', ROOT_ALONE, 'CREATE DATABASE IF NOT EXISTS of_root'],
  [`CREATE OR REPLACE ${LUA_FUNCTION}`, ROOT_ALONE],
  ['DROP FUNCTION one', ROOT_ALONE, `CREATE OR REPLACE ${LUA_FUNCTION}`],
  [`ALTER USER reader PASS '${PASSWORD}'`, ['reader']],
  ['ALTER USER reader CREATEDB 0', ROOT_ALONE],
  [`CREATE USER newcomer PASS '${PASSWORD}'`, ROOT_ALONE],
  ['ALTER USER stranger ENABLE 1', ROOT_ALONE],
  [`ALTER USER newcomer PASS '${PASSWORD}'`, ROOT_ALONE],
  ['GRANT READ ON plant.* TO newcomer', ROOT_ALONE],
  ['REVOKE READ ON plant.* FROM newcomer', ROOT_ALONE],
  ['DROP USER newcomer', ROOT_ALONE],
];

const as = (user) => server.with({ user, password: PASSWORD, database: 'plant' });

beforeAll(async () => {
  await Promise.all(Object.keys(USERS).map((user) => server.run(`CREATE USER ${user} PASS '${PASSWORD}'`)));
  await server.run('ALTER USER owner CREATEDB 1');
  await as('owner').run(
    'CREATE DATABASE plant',
    'CREATE STABLE pumps (ts TIMESTAMP, v INT) TAGS (line INT, bay INT)',
    'CREATE TABLE p1 USING pumps TAGS (1, 1)',
    'CREATE TABLE payroll (ts TIMESTAMP, v INT)',
    'CREATE STABLE wages (ts TIMESTAMP, v INT) TAGS (who INT)',
    'CREATE TABLE w1 USING wages TAGS (1)',
  );
  await server.run('CREATE VIEW plant.pay AS SELECT v FROM payroll', ...Object.values(USERS).flat());
});

describe('what a user with one table sees', () => {
  test.each([
    ['SHOW TABLES', [['p1']]],
    ['SHOW STABLES', [['pumps']]],
    ['SHOW VIEWS', []],
    ["SELECT table_name FROM information_schema.ins_tables WHERE db_name = 'plant'", [['p1']]],
    ['SELECT stable_name FROM information_schema.ins_stables', [['pumps']]],
    ['SELECT DISTINCT table_name FROM information_schema.ins_tags', [['p1']]],
    [
      "SELECT DISTINCT table_name FROM information_schema.ins_columns WHERE db_name = 'plant' ORDER BY 1",
      [['p1'], ['pumps']],
    ],
    ['SELECT table_name FROM information_schema.ins_indexes', [['pumps']]],
    ['SELECT view_name FROM information_schema.ins_views', []],
    ['SHOW USER PRIVILEGES', [['pump_reader', 'read', 'plant', 'pumps', '', '']]],
  ])('%s', async (statement, rows) => {
    expect(await as('pump_reader').rows(statement)).toEqual(rows);
  });

  test('no suggestion names a table that is hidden', async () => {
    expect((await as('pump_reader').error('DESCRIBE payrol')).desc).not.toContain('payroll');
    expect((await as('reader').error('DESCRIBE payrol')).desc).toContain('did you mean `payroll`');
  });
});

test('a stranger sees no database, and cannot tell which tables exist', async () => {
  expect(await as('stranger').rows('SHOW USER DATABASES')).toEqual([]);
  expect(await as('stranger').error('DESCRIBE payroll')).toEqual(await as('stranger').error('DESCRIBE nothing'));
});

test.each(STATEMENTS)('%s', async (statement, allowed, preparation = undefined) => {
  const root = server.with({ database: 'plant' });
  const codes = {};
  for (const [user, client] of [...Object.keys(USERS).map((name) => [name, as(name)]), ['root', root]]) {
    if (typeof preparation === 'string') await root.run(preparation);
    codes[user] = (await client.answer(statement)).code;
  }
  const expected = EVERYONE.map((user) => [user, allowed.includes(user) ? 0 : DENIED]);
  expect(codes).toEqual({ ...Object.fromEntries(expected), disabled: DISABLED, root: 0 });
});

test("KILL QUERY stops another's query for root alone", async () => {
  const rows = Array.from({ length: 1000 }, (_, n) => `(now + ${n}s, ${n})`);
  await as('owner').run(`INSERT INTO w1 VALUES ${rows.join(' ')}`);
  const endless = 'SELECT max(a.v * b.v + c.v * d.v) FROM w1 a CROSS JOIN w1 b CROSS JOIN w1 c CROSS JOIN w1 d';
  const startQuery = async () => {
    const ended = as('reader').error(endless);
    await expect.poll(() => server.rows('SHOW QUERIES'), { timeout: 30_000 }).toHaveLength(1);
    return { ended, kill: `KILL QUERY '${await server.value('SHOW QUERIES')}'` };
  };
  for (const killer of [as('reader'), server]) {
    const { ended, kill } = await startQuery();
    for (const user of EVERYONE.filter((name) => name !== 'reader')) {
      expect((await as(user).error(kill)).desc).toContain('no running query');
    }
    expect((await as('disabled').error(kill)).code).toBe(DISABLED);
    await killer.run(kill);
    expect((await ended).desc).toContain(`killed by \`${killer.options.user}\``);
  }
});

test('every kind of statement that the grammar has is tried here', async () => {
  const kindsOf = async (texts) => new Set((await Promise.all(texts.map(kindIfParsed))).flat());
  const generator = new StatementGenerator(1, { name: ['a'], integer: ['1'], string: ["'lua'"], query: ['SELECT 1'] });
  const generated = ['statement', 'show', 'createTable'].flatMap((rule) =>
    Array.from({ length: 300 }, () => generator.generate(rule)),
  );
  const tried = await kindsOf([...STATEMENTS.map(([text]) => text), "KILL QUERY '1'"]);
  expect(tried).toEqual(await kindsOf(generated));
});

/** INSERT and CREATE TABLE … USING have a scanner of their own, and so no kind. */
async function kindIfParsed(text) {
  try {
    return (await parseStatement(text)).kind;
  } catch {
    return [];
  }
}
