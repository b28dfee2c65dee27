import { beforeAll, expect, it } from 'vitest';
import { seededRandom } from '../../support/random.js';
import { useServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { connect, succeeded } from '../../support/websocket.js';
import { encodeBind, encodeBlock, encodeBlockWrite, encodeStatement, Type, u32 } from '../../support/wire.js';
import { BOUND, CONSTANTS, definitions, PLACEHOLDERS, T0, TAGS } from './every-type.js';

const ROUNDS = rounds(400, 100_000);
const INTERNAL = 0x110;
const INSERT = `INSERT INTO ? USING st TAGS (${PLACEHOLDERS}) VALUES (?, ${PLACEHOLDERS})`;
const EDGES = [0, 1, 0xff, 0xffff, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('fuzz');
  await db.run(`CREATE TABLE st (ts TIMESTAMP, ${definitions('c')}) TAGS (${definitions('t')})`);
});

function mutated(seed, random) {
  const below = (count) => Math.floor(random() * count);
  const at = below(seed.length);
  const spliced = (length, bytes) => Buffer.concat([seed.subarray(0, at), bytes, seed.subarray(at + length)]);
  const mutations = [
    () => spliced(1, Buffer.of(below(256))),
    () => spliced(1, Buffer.of(below(24))),
    () => spliced(4, u32(EDGES[below(EDGES.length)])),
    () => spliced(below(12), seed.subarray(below(seed.length)).subarray(0, below(12))),
    () => seed.subarray(0, at),
  ];
  const once = mutations[below(mutations.length)]();
  return random() < 0.3 ? mutated(once, random) : once;
}

/** `send` answers with the code that a mutant got. Some must be accepted, some refused, and none may be a fault. */
async function fuzz(seed, send) {
  const random = seededRandom(seed.length);
  const codes = new Set();
  for (let round = 0; round < ROUNDS; round++) codes.add(await send(mutated(seed, random)));
  expect(server.log.entries.filter(({ level }) => level === 'error')).toEqual([]);
  expect(codes).toContain(0);
  expect(codes.size).toBeGreaterThan(1);
  expect(codes).not.toContain(INTERNAL);
}

async function prepared(sql) {
  const socket = await connect(db);
  const { stmt_id } = await socket.ask('init');
  succeeded(await socket.ask('prepare', { stmt_id, sql }));
  const execute = async ({ code }) => code || (await socket.ask('exec', { stmt_id })).code;
  return { socket, stmt_id, execute };
}

const options = { timeout: SOAK_TIMEOUT_MS };

it('survives mutated raw blocks', options, async () => {
  const { socket, stmt_id, execute } = await prepared(INSERT.replace('?', 'raw'));
  await socket.askBinary(1, stmt_id, encodeBlock(TAGS.map(([type, value]) => [type, [value]])));
  await fuzz(encodeBlock(BOUND), async (block) => execute(await socket.askBinary(2, stmt_id, block)));
  expect((await socket.rows('SELECT * FROM raw')).length).toBeGreaterThan(2);
});

it('survives mutated stmt2 payloads', options, async () => {
  const { socket, stmt_id, execute } = await prepared(INSERT);
  const seed = encodeBind(['a', '`B`'].map((name) => ({ name, tags: TAGS, columns: BOUND })));
  await fuzz(seed, async (payload) => execute(await socket.askBinary(9, stmt_id, payload)));
  expect((await socket.rows('SELECT * FROM a')).length).toBeGreaterThan(2);
});

it.each([
  [4, undefined],
  [5, ['ts', ...TAGS.map((_, index) => `c${index}`)]],
])('survives mutated raw block writes of action %i', options, async (action, names) => {
  await db.run(`CREATE TABLE w${action} (ts TIMESTAMP, ${definitions('c')})`);
  const socket = await connect(db);
  await fuzz(
    encodeBlockWrite(`w${action}`, BOUND, names),
    async (body) => (await socket.askBinary(action, 0, body)).code,
  );
});

it('survives mutated geometries', options, async () => {
  await db.run('CREATE TABLE shapes (ts TIMESTAMP, g GEOMETRY(200))');
  const { socket, stmt_id, execute } = await prepared('INSERT INTO shapes VALUES (?, ?)');
  const seed = Buffer.from(
    `01070000a0e61000000100000001ec0300000100000001e9030000${'000000000000f03f'.repeat(3)}`,
    'hex',
  );
  let time = T0;
  await fuzz(seed, async (wkb) => {
    const block = encodeBlock([
      [Type.TIMESTAMP, [time++]],
      [Type.GEOMETRY, [wkb]],
    ]);
    return execute(await socket.askBinary(2, stmt_id, block));
  });
  expect((await socket.rows('SELECT ST_AsText(g) FROM shapes')).length).toBeGreaterThan(2);
});

it.each([
  'SELECT c1 FROM st WHERE t1 > 1',
  "INSERT INTO v USING st (t1) TAGS (1) (ts, c12) VALUES (now, 'a') (now + 1s, NULL)",
])('survives a mutated validation of %s', options, async (sql) => {
  const socket = await connect(db);
  await fuzz(encodeStatement(sql), async (body) => {
    const { code, result_code } = await socket.askBinary(10, 0, body);
    return code || result_code;
  });
});

it('survives mutated queries in BI mode', options, async () => {
  const socket = await connect(db, { mode: 0 });
  const seed = 'SELECT last(*) FROM st a WHERE `tbname` IN (SELECT t12 FROM (SELECT b.* FROM st b))';
  await fuzz(Buffer.from(seed), async (sql) => {
    const { code, id } = await socket.query(sql);
    socket.tell('free_result', { id });
    return code;
  });
});

it('survives mutated prepared statements', options, async () => {
  const { socket, stmt_id } = await prepared(INSERT);
  const seed = `INSERT INTO fuzz.\`c\` USING st TAGS (${CONSTANTS}) TTL 9 (ts, c3) VALUES (?, -1)
    fuzz.? USING st (t11) TAGS (today()) (ts, c11) VALUES (?, now - 1h);`;
  const payload = encodeBind([{ name: 'e', columns: [BOUND[0], BOUND[0]] }]);
  await fuzz(Buffer.from(seed), async (sql) => {
    const { code } = await socket.ask('stmt2_prepare', { stmt_id, sql: sql.toString(), get_fields: true });
    return code || (await socket.askBinary(9, stmt_id, payload)).code;
  });
});

it.each([
  ['set_tags', { stmt_id: 1, tags: [-1.5e3, 'é', { k: [null] }] }],
  ['bind', { stmt_id: 1, columns: [[1700000000000, '2023-11-14T22:13:21Z']] }],
  ['stmt_get_param', { stmt_id: 1, index: 0 }],
  ['check_server_status', { fqdn: null, port: 0 }],
  ['options_connection', { options: [{ option: 1, value: 'UTC-8' }, { option: 3 }] }],
])('survives a mutated %s message', options, async (action, args) => {
  const { socket } = await prepared('INSERT INTO d USING st (t10, t13, t12) TAGS (?, ?, ?) (ts) VALUES (?)');
  const seed = JSON.stringify({ action, args }).replace('"args":{', '"args":{"req_id":18446744073709551615,');
  await fuzz(Buffer.from(seed), async (text) => {
    const answered = new Promise((resolve) => socket.socket.once('message', resolve));
    socket.socket.send(text.toString());
    return JSON.parse(await answered).code;
  });
});
