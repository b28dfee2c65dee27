import { beforeAll, expect, it } from 'vitest';
import { useServer } from '../../support/server.js';
import { connect, succeeded } from '../../support/websocket.js';
import { T0 } from './every-type.js';

const DENIED = 0x2644;
const WRONG_CREDENTIALS = 0x357;
const ROW_COUNT = 20_000;
const password = 'Same-pass1';
const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('held');
  const rows = Array.from({ length: ROW_COUNT }, (_, row) => `(${T0 + BigInt(row)}, ${row})`);
  await db.run(
    'CREATE TABLE t (ts TIMESTAMP, secret INT)',
    'CREATE TABLE other (ts TIMESTAMP, v INT)',
    `INSERT INTO t VALUES ${rows.join('')}`,
  );
});

const create = (user) => db.run(`CREATE USER ${user} PASS '${password}'`, `GRANT ALL ON held.t TO ${user}`);

/** A new user's socket, and for each thing that it holds a request that uses it. */
async function holdEverything(user) {
  await create(user);
  const socket = await connect(db.with({ user, password }));
  const resultOf = async (sql) => succeeded(await socket.query(sql)).id;
  const prepared = async (sql) => {
    const { stmt_id } = await socket.ask('init');
    succeeded(await socket.ask('prepare', { stmt_id, sql }));
    return { stmt_id };
  };
  const [small, large] = [await resultOf('SELECT * FROM t LIMIT 1'), await resultOf('SELECT * FROM t')];
  const [described, listed] = [
    await resultOf('DESCRIBE t'),
    await resultOf('SELECT * FROM information_schema.ins_columns'),
  ];
  succeeded(await socket.ask('fetch', { id: large }));
  const [query, insert] = [await prepared('SELECT * FROM t'), await prepared('INSERT INTO t VALUES (?, ?)')];
  succeeded(await socket.ask('exec', query));
  succeeded(await socket.ask('bind', { ...insert, columns: [[Number(T0)], [-1]] }));
  const uses = [
    () => socket.fetch(small),
    () => socket.ask('fetch_block', { id: large }),
    () => socket.fetch(described),
    () => socket.fetch(listed),
    () => socket.ask('use_result', query),
    () => socket.ask('get_col_fields', insert),
    () => socket.ask('exec', insert),
    () => socket.query('SELECT * FROM t'),
  ];
  return { socket, uses };
}

async function codesOf(uses) {
  const codes = [];
  for (const use of uses) codes.push((await use()).code);
  return codes;
}

it('takes results and prepared statements from a user whose privilege is revoked', async () => {
  const { uses } = await holdEverything('revoked');
  await db.run('REVOKE ALL ON held.t FROM revoked');
  expect(await codesOf(uses)).toEqual(uses.map(() => DENIED));
  expect(await db.value('SELECT min(secret) FROM t')).toBe(0);
  expect(await db.rows('SHOW QUERIES')).toEqual([]);
});

it('passes nothing to a new user of the same name and password', async () => {
  const { uses } = await holdEverything('namesake');
  await db.run('DROP USER namesake');
  await create('namesake');
  expect(await codesOf(uses)).toEqual(uses.map(() => WRONG_CREDENTIALS));
  expect(await db.value('SELECT min(secret) FROM t')).toBe(0);
  succeeded(await (await connect(db.with({ user: 'namesake', password }))).query('SELECT 1'));
});

it('leaves a user the results that a change of privileges does not touch', async () => {
  await create('kept');
  const socket = await connect(db.with({ user: 'kept', password }));
  const { id } = await socket.query('SELECT * FROM t');
  await db.run('GRANT READ ON held.other TO kept', 'REVOKE WRITE ON held.t FROM kept');
  succeeded(await socket.query('USE information_schema'));
  expect(await socket.fetchAll(id)).toHaveLength(ROW_COUNT);
});
