import { beforeAll, expect, it } from 'vitest';
import { useServer } from '../../support/server.js';
import { connect, openSocket, succeeded } from '../../support/websocket.js';
import { decodeBlock, Type } from '../../support/wire.js';
import { CONSTANTS, definitions, ROWS, T0, TYPES } from './every-type.js';

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('wsq');
  await db.run(
    `CREATE TABLE typed (ts TIMESTAMP, ${definitions('c')})`,
    `INSERT INTO typed VALUES (${T0}, ${CONSTANTS})`,
    `INSERT INTO typed (ts) VALUES (${T0 + 1n})`,
  );
});

it('describes and sends every type, with NULLs', async () => {
  const socket = await connect(db);
  const answer = await socket.query('SELECT * FROM typed');
  expect(answer).toMatchObject({
    is_update: false,
    precision: 0,
    fields_count: 17,
    fields_types: [Type.TIMESTAMP, ...TYPES],
    fields_lengths: [8, 1, 1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 8, 20, 8, 8, 50],
  });
  expect(await socket.fetchAll(answer.id)).toEqual(ROWS.slice(0, 2));
});

it('sends the same rows through the text actions', async () => {
  const socket = await connect(db);
  const { id } = await socket.ask('query', { sql: 'SELECT * FROM typed' });
  expect((await socket.ask('num_fields', { result_id: id })).num_fields).toBe(17);
  expect(await socket.ask('fetch', { id })).toMatchObject({ id, completed: false, rows: 2 });
  expect(decodeBlock((await socket.ask('fetch_block', { id })).block)).toEqual(ROWS.slice(0, 2));
  expect(await socket.ask('fetch', { id })).toMatchObject({ completed: true, rows: 0 });
});

it('sends nanoseconds, JSON tags and results of many blocks', async () => {
  const fine = await server.createDatabase('wsq_ns', "PRECISION 'ns' KEEP 36500");
  const times = Array.from({ length: 10_000 }, (_, row) => T0 * 1_000_000n + BigInt(row));
  await fine.run(
    'CREATE TABLE st (ts TIMESTAMP, v INT) TAGS (j JSON)',
    `INSERT INTO t USING st TAGS ('{"k":"温"}') VALUES ${times.map((ts) => `(${ts}, 1)`).join('')}`,
  );
  const socket = await connect(fine);
  const { id, precision } = await socket.query('SELECT ts, j FROM st ORDER BY ts');
  expect(precision).toBe(2);
  expect(await socket.fetchAll(id)).toEqual(times.map((ts) => [ts, '{"k":"温"}']));
  expect(await socket.rows('SELECT * FROM st WHERE v = 2')).toEqual([]);
});

it('keeps the database of the last USE that succeeded, for that socket alone', async () => {
  const [socket, other] = [await connect(server, { db: 'information_schema' }), await connect(server)];
  succeeded(await socket.query('/* first */ Use `wsq`;'));
  expect((await socket.query('USE nowhere')).code).toBe(0x388);
  expect((await socket.ask('get_current_db')).db).toBe('wsq');
  expect(await socket.rows('SELECT count(*) FROM typed')).toEqual([[2n]]);
  expect((await other.query('SELECT count(*) FROM typed')).code).toBe(0x2616);
});

it('refuses a login to a database that does not exist', async () => {
  const socket = await openSocket(server);
  expect((await socket.ask('conn', { ...server.options, db: 'nowhere' })).code).toBe(0x388);
  expect((await socket.query('SELECT 1')).message).toBe('server not connected');
});

it("reads times in the connection's zone", async () => {
  const socket = await connect(db, { tz: 'Asia/Shanghai' });
  const countAt = async (time) => (await socket.rows(`SELECT ts FROM typed WHERE ts = '${time}'`)).length;
  const set = (option, value) => socket.ask('options_connection', { options: [{ option, value }] });
  expect(await countAt('2023-11-15 06:13:20')).toBe(1);
  succeeded(await set(1, 'America/New_York'));
  expect((await set(1, 'Mars/Olympus')).message).toContain('IANA');
  expect(await countAt('2023-11-14 17:13:20')).toBe(1);
  succeeded(await set(-1, null));
  expect(await countAt('2023-11-14 22:13:20')).toBe(1);
});

it('shows the labels that a client gives itself among the connections', async () => {
  const socket = await connect(db, { app: 'a'.repeat(40), ip: '10.0.0.8' });
  const labels = () => db.rows("SELECT user_app, user_ip FROM performance_schema.perf_connections WHERE user_ip <> ''");
  expect(await labels()).toEqual([['a'.repeat(23), '10.0.0.8']]);
  succeeded(await socket.ask('options_connection', { options: [{ option: 3, value: 'feed' }] }));
  expect(await labels()).toEqual([['feed', '10.0.0.8']]);
  succeeded(await socket.ask('options_connection', { options: [{ option: -1 }] }));
  expect(await labels()).toEqual([]);
});

it("sends JSON's null as text, and a missing key as NULL", async () => {
  await db.run(
    'CREATE TABLE tagged (ts TIMESTAMP, v INT) TAGS (j JSON)',
    `INSERT INTO tagged1 USING tagged TAGS ('{"k":null}') VALUES (${T0}, 1)`,
  );
  expect(await (await connect(db)).rows("SELECT j->'k', j->'absent' FROM tagged")).toEqual([['null', null]]);
});

it('takes schemaless data in all three protocols, and names a bad line', async () => {
  const socket = await connect(db);
  const insert = (protocol, data, more) => socket.ask('insert', { protocol, data, ...more });
  const lines = 'air,id=a1 heat=1 1700000000\nair,id=a1 heat=2 1700000001';
  const answer = await insert(1, lines, { precision: 's', table_name_key: 'id', ttl: 0 });
  expect(answer).toMatchObject({ code: 0, action: 'insert', affected_rows: 2, total_rows: 2 });
  succeeded(await insert(2, `wind ${T0} 3 city=Bern`));
  succeeded(await insert(3, `{"metric":"rain","timestamp":${T0},"value":4,"tags":{"city":"Genève"}}`));
  expect(await socket.rows('SELECT _ts, heat FROM a1 LIMIT 1')).toEqual([[T0, 1]]);
  expect(await socket.rows('SELECT _value FROM wind')).toEqual([[3]]);
  expect(await socket.rows('SELECT city FROM rain')).toEqual([['Genève']]);
  expect((await insert(1, 'air,id=a2 heat=1\nnonsense')).message).toContain('line 2');
  for (const bad of [{ protocol: 4 }, { precision: 'd' }, { ttl: -1 }]) {
    expect((await insert(1, 'air,id=a3 heat=1', bad)).code).not.toBe(0);
  }
});

it.each(['/rest/ws', '/rest/stmt', '/rest/schemaless?token=x'])('serves older drivers at %s', async (path) => {
  const socket = await openSocket(server, {}, path);
  succeeded(await socket.ask('conn', { user: 'root', password: 'taosdata' }));
  succeeded(await socket.ask('insert', { db: 'wsq', protocol: 1, data: `old,path=${path.slice(6, 8)} v=1` }));
  expect(await socket.rows(`SELECT v FROM wsq.old WHERE path = '${path.slice(6, 8)}'`)).toEqual([[1]]);
});

it.each([
  ['SELECT c1 FROM typed', 0],
  ['SELECT absent FROM typed', 0x2602],
  ['SELECT 1 FROM absent', 0x2603],
  ['DROP TABLE typed', 0],
  ['DROP typed now', 0x2600],
  ['INSERT INTO typed (ts, c3) VALUES (now, 1) (now + 1s, 2)', 0],
  ['INSERT INTO typed (ts, c3) VALUES (now)', 0x216],
  ['INSERT INTO absent VALUES (now, 1)', 0x2603],
  ['INSERT INTO typed SELECT absent FROM typed', 0x2602],
  ['CREATE TABLE t USING absent TAGS (1)', 0x2603],
])('validates %s without running it', async (sql, code) => {
  const answer = await (await connect(db)).validate(sql);
  expect(answer).toMatchObject({ code: 0, action: 'validate_sql', result_code: code });
  expect(await db.value('SELECT count(*) FROM typed')).toBe(2);
});

it('shuts out a user whose password changes while connected', async () => {
  await server.run("CREATE USER wsq_ann PASS 'First-pass1'");
  const socket = await connect(server.with({ user: 'wsq_ann', password: 'First-pass1' }));
  expect((await socket.query('SELECT * FROM wsq.typed')).code).toBe(0x2644);
  await server.run("ALTER USER wsq_ann PASS 'Other-pass2'");
  expect((await socket.query('SELECT 1')).code).toBe(0x357);
});
