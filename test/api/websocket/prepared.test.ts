import { beforeAll, describe, expect, it } from 'vitest';
import { startServer, useServer } from '../../support/server.js';
import { connect, succeeded } from '../../support/websocket.js';
import { encodeBind, encodeBlock, encodeBlockWrite, Type } from '../../support/wire.js';
import { BOUND, CONSTANTS, definitions, PLACEHOLDERS, ROWS, T0, TAGS } from './every-type.js';

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('wsp');
  await db.run(
    `CREATE TABLE typed (ts TIMESTAMP, ${definitions('c')}) TAGS (${definitions('t')})`,
    'CREATE TABLE meters (ts TIMESTAMP, v INT, note VARCHAR(4)) TAGS (site NCHAR(8), floor TINYINT)',
  );
});

/** A prepared statement of the first protocol or, with the prefix `stmt2_`, the second. */
async function prepare(prefix, sql, client = db) {
  const socket = await connect(client);
  const { stmt_id } = await socket.ask(`${prefix}init`);
  const ask = (action, args) => socket.ask(prefix + action, { stmt_id, ...args });
  return {
    socket,
    ask,
    prepared: await ask('prepare', { sql, get_fields: true }),
    setTags: (tags) => socket.askBinary(1, stmt_id, encodeBlock(tags.map(([type, value]) => [type, [value]]))),
    bindBlock: (columns) => socket.askBinary(2, stmt_id, encodeBlock(columns)),
    bind: (...tables) => socket.askBinary(9, stmt_id, encodeBind(tables)),
  };
}

const readings = (...values) => [
  [Type.TIMESTAMP, values.map((_, row) => T0 + BigInt(row))],
  [Type.INT, values],
];
const withTags = ROWS.map((row) => [...row, ...TAGS.map(([, value]) => value)]);
const INTO_EVERY = `INSERT INTO ? USING typed TAGS (${PLACEHOLDERS}) VALUES (?, ${PLACEHOLDERS})`;

describe('stmt', () => {
  it('writes every type as a column and as a tag', async () => {
    const { socket, ask, prepared, setTags, bindBlock } = await prepare('', INTO_EVERY);
    expect(prepared).toMatchObject({ code: 0, is_insert: true });
    succeeded(await ask('set_table_name', { name: 'One' }));
    succeeded(await setTags(TAGS));
    expect(await bindBlock(BOUND)).toMatchObject({ code: 0, action: 'bind' });
    succeeded(await ask('add_batch'));
    expect(await ask('exec')).toMatchObject({ code: 0, affected: 3 });
    expect(await socket.rows("SELECT * FROM typed WHERE tbname = 'one' ORDER BY ts")).toEqual(withTags);
  });

  it('takes tags as JSON with all their digits, and tells the fields', async () => {
    await db.run('CREATE TABLE ids (ts TIMESTAMP, v INT) TAGS (id BIGINT, name NCHAR(4), ok BOOL)');
    const { socket, ask, prepared, bindBlock } = await prepare('', 'INSERT INTO ? USING ids TAGS (?,?,?) VALUES (?,?)');
    await ask('set_table_name', { name: 'wsp.`Id-1`' });
    expect((await ask('get_tag_fields')).fields[1]).toMatchObject({ name: 'name', field_type: 10, bytes: 18 });
    expect((await ask('get_col_fields')).fields.map(({ name }) => name)).toEqual(['ts', 'v']);
    const args = `{"req_id":900,"stmt_id":${prepared.stmt_id},"tags":[9007199254740993,"温",null]}`;
    socket.socket.send(`{"action":"set_tags","args":${args}}`);
    succeeded(await socket.answerTo(900));
    await bindBlock(readings(7));
    await ask('add_batch');
    succeeded(await ask('exec'));
    expect(await db.rows('SELECT tbname, id, name, ok FROM ids')).toEqual([['Id-1', 9007199254740993n, '温', null]]);
  });

  it('writes one batch to several tables that exist', async () => {
    await db.run('CREATE TABLE a (ts TIMESTAMP, x INT)', 'CREATE TABLE b (at TIMESTAMP, y INT)');
    const { ask, bindBlock } = await prepare('', 'insert into ? values (?, ?)');
    for (const [name, value] of Object.entries({ a: 1, b: 2 })) {
      succeeded(await ask('set_table_name', { name }));
      succeeded(await bindBlock(readings(value)));
      await ask('add_batch');
    }
    expect((await ask('exec')).affected).toBe(2);
    expect([await db.value('SELECT x FROM a'), await db.value('SELECT y FROM b')]).toEqual([1, 2]);
    expect((await ask('set_table_name', { name: 'absent' })).code).toBe(0x2603);
  });

  it('binds rows as JSON with all their digits, and tells the parameters', async () => {
    await db.run('CREATE TABLE texts (ts TIMESTAMP, n BIGINT, s VARCHAR(8))');
    const { socket, ask, prepared } = await prepare('', 'INSERT INTO texts VALUES (?, ?, ?)');
    const { stmt_id } = prepared;
    expect((await ask('stmt_num_params')).num_params).toBe(3);
    expect(await ask('stmt_get_param', { index: 2 })).toMatchObject({ stmt_id, index: 2, data_type: 8, length: 10 });
    expect((await ask('stmt_get_param', { index: 3 })).message).toContain('from 0 to 2');
    expect((await ask('bind', { columns: [[1, 2], [1], ['a']] })).message).toContain('1 rows are bound to `n`');
    const columns = `[[${T0},"2023-11-14T22:13:21Z"],[9007199254740993,null],[null,"é"]]`;
    socket.socket.send(`{"action":"bind","args":{"req_id":900,"stmt_id":${stmt_id},"columns":${columns}}}`);
    succeeded(await socket.answerTo(900));
    expect((await ask('exec')).affected).toBe(2);
    expect(await socket.rows('SELECT * FROM texts')).toEqual([
      [T0, 9007199254740993n, null],
      [T0 + 1000n, null, 'é'],
    ]);
  });

  it("binds a query's values as JSON", async () => {
    const { socket, ask } = await prepare('', 'SELECT ?, ?, ?, ?');
    expect((await ask('stmt_num_params')).num_params).toBe(4);
    succeeded(await ask('bind', { columns: [[7], [0.5], ["7'"], [true]] }));
    succeeded(await ask('exec'));
    expect(await socket.fetchAll((await ask('use_result')).result_id)).toEqual([[7n, 0.5, "7'", true]]);
  });

  it('prepares a text that cannot be bound, and refuses it when it is used', async () => {
    const { ask, prepared, bindBlock } = await prepare('', 'INSERT INTO ?.? USING ?.? TAGS (?) VALUES (now, ?)');
    expect(prepared).toMatchObject({ code: 0, is_insert: true });
    const answers = [await ask('set_table_name', { name: 'a' }), await bindBlock(readings(1)), await ask('exec')];
    for (const { message } of answers) expect(message).toContain("a supertable's name, which cannot be bound");
  });

  it('runs a query again with other values', async () => {
    await db.run('CREATE TABLE q (ts TIMESTAMP, v INT)', `INSERT INTO q VALUES (${T0}, 1) (${T0 + 1n}, 2)`);
    const { socket, ask, prepared, bindBlock } = await prepare('', 'SELECT v FROM q WHERE ts >= ? AND v > ?');
    expect(prepared.is_insert).toBe(false);
    for (const [least, rows] of [
      [0, [[1], [2]]],
      [1, [[2]]],
    ]) {
      succeeded(await bindBlock(readings(least)));
      await ask('add_batch');
      succeeded(await ask('exec'));
      expect(await socket.fetchAll((await ask('use_result')).result_id)).toEqual(rows);
    }
  });
});

describe('stmt2', () => {
  it('writes every type to several new subtables in one message', async () => {
    const { socket, ask, bind } = await prepare('stmt2_', INTO_EVERY);
    const nullTags = TAGS.map(([type]) => [type, null]);
    succeeded(
      await bind({ name: 'two', tags: TAGS, columns: BOUND }, { name: 'three', tags: nullTags, columns: BOUND }),
    );
    expect(await ask('exec')).toMatchObject({ action: 'stmt2_exec', affected: 6 });
    expect(await socket.rows("SELECT * FROM typed WHERE tbname = 'two' ORDER BY ts")).toEqual(withTags);
    expect(await socket.rows('SELECT t3, t13, c13 FROM three LIMIT 1')).toEqual([[null, null, 'é温度🌊']]);
    expect(await ask('close')).toMatchObject({ code: 0, action: 'stmt2_close' });
    expect((await ask('exec')).code).toBe(0xffff);
  });

  it('writes every type through a gateway to a cluster', async () => {
    const gateway = await startServer({ upstream: server.url });
    const { socket, ask, bind } = await prepare('stmt2_', INTO_EVERY, gateway.with({ database: 'wsp' }));
    succeeded(await bind({ name: 'relayed', tags: TAGS, columns: BOUND }));
    expect(await ask('exec')).toMatchObject({ code: 0, affected: 3 });
    expect(await socket.rows("SELECT * FROM typed WHERE tbname = 'relayed' ORDER BY ts")).toEqual(withTags);
  });

  it("lists fields in the order of their placeholders, with the database's precision", async () => {
    const fine = await server.createDatabase('wsp_us', "PRECISION 'us' KEEP 36500");
    await fine.run('CREATE TABLE st (ts TIMESTAMP, v INT) TAGS (j JSON)');
    const { prepared, ask, bind } = await prepare(
      'stmt2_',
      'INSERT INTO wsp_us.st (ts, j, tbname, v) VALUES (?,?,?,?)',
    );
    expect(prepared.fields).toMatchObject([
      { name: 'ts', field_type: 9, precision: 1, bind_type: 1 },
      { name: 'j', field_type: 15, bind_type: 2 },
      { name: 'tbname', field_type: 8, bind_type: 4 },
      { name: 'v', field_type: 4, bind_type: 1 },
    ]);
    const columns = [
      [Type.TIMESTAMP, [T0 * 1000n + 1n]],
      [Type.INT, [5]],
    ];
    succeeded(await bind({ name: 'd', tags: [[Type.JSON, '{"k":1}']], columns }));
    succeeded(await ask('exec'));
    expect(await fine.rows('SELECT ts, j, v FROM d')).toEqual([['2023-11-14T22:13:20.000001Z', { k: 1 }, 5]]);
  });

  it('reads constants as INSERT does', async () => {
    const sql = `INSERT INTO four USING typed TAGS (${CONSTANTS}) VALUES (?, ${CONSTANTS})`;
    const { socket, ask, bind } = await prepare('stmt2_', sql);
    succeeded(await bind({ columns: [[Type.TIMESTAMP, [T0]]] }));
    succeeded(await ask('exec'));
    expect(await socket.rows("SELECT * FROM typed WHERE tbname = 'four'")).toEqual([withTags[0]]);
  });

  it('reads repeated rows of placeholders as one, and refuses values that it would have to drop', async () => {
    await db.run('CREATE TABLE repeated (ts TIMESTAMP, v INT)');
    const { prepared, ask, bind } = await prepare('stmt2_', 'INSERT INTO repeated VALUES (?, ?) (?, ?), (?, ?)');
    expect(prepared.fields_count).toBe(2);
    expect((await bind({ columns: [1, 2, 3].flatMap((v) => readings(v)) })).message).toContain('6 values are bound');
    succeeded(await bind({ columns: readings(4, 5) }));
    succeeded(await ask('exec'));
    expect(await db.rows('SELECT v FROM repeated')).toEqual([[4], [5]]);
  });

  it.each([
    ['wsp.?', 'in_one', 'in_one'],
    ['wsp.?', 'wsp.in_two', 'in_two'],
    ['?.?', 'wsp.in_three', 'in_three'],
  ])('binds to %s the name %s, with no database in use', async (target, name, table) => {
    await db.run(`CREATE TABLE ${table} (ts TIMESTAMP, v INT)`);
    const { ask, bind } = await prepare('stmt2_', `INSERT INTO ${target} VALUES (?, ?)`, server);
    expect((await bind({ name: 'elsewhere.t', columns: readings(0) })).code).not.toBe(0);
    succeeded(await bind({ name, columns: readings(1) }));
    succeeded(await ask('exec'));
    expect(await db.rows(`SELECT v FROM ${table}`)).toEqual([[1]]);
  });

  it('reads NOW and TODAY at each bind, and refuses rows that would overwrite each other', async () => {
    await db.run('CREATE TABLE clocked (ts TIMESTAMP, v INT, due TIMESTAMP)');
    const { socket, ask, bind } = await prepare('stmt2_', 'INSERT INTO clocked VALUES (now() - 1h, ?, today + 1d)');
    expect((await bind({ columns: [[Type.INT, [1, 2]]] })).message).toContain('overwrite each other');
    const anHourAgo = () => BigInt(Date.now() - 3_600_000);
    const earliest = anHourAgo();
    succeeded(await bind({ columns: [[Type.INT, [3]]] }));
    succeeded(await ask('exec'));
    const [[ts, v, due]] = await socket.rows('SELECT * FROM clocked');
    expect([ts >= earliest - 1n, ts <= anHourAgo() + 1n, v, due % 86_400_000n, due > ts]).toEqual([
      true,
      true,
      3,
      0n,
      true,
    ]);
  });

  it('gives each of several tables the values of its own placeholders', async () => {
    const using = 'USING meters (site) TAGS (?) (ts, v) VALUES (?, ?)';
    const { prepared, ask, bind } = await prepare('stmt2_', `INSERT INTO pair_a ${using} ? ${using}`);
    expect(prepared.fields.map(({ name }) => name)).toEqual(['site', 'ts', 'v', 'tbname', 'site', 'ts', 'v']);
    const tags = ['left', 'right'].map((site) => [Type.NCHAR, site]);
    expect((await bind({ name: 'pair_b', tags, columns: readings(1) })).message).toContain('to 4 placeholders');
    succeeded(await bind({ name: 'pair_b', tags, columns: [...readings(1), ...readings(2, 3)] }));
    expect((await ask('exec')).affected).toBe(3);
    expect(await db.rows("SELECT tbname, site, v FROM meters WHERE tbname LIKE 'pair%' ORDER BY v")).toEqual([
      ['pair_a', 'left', 1],
      ['pair_b', 'right', 2],
      ['pair_b', 'right', 3],
    ]);
  });

  it('takes the first value of a tag that is bound for each row', async () => {
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO ? USING meters TAGS (?, ?) (ts, v) VALUES (?, ?)');
    const tags = [
      [Type.NCHAR, '北', 'other'],
      [Type.TINYINT, 4, 5],
    ];
    succeeded(await bind({ name: 'each_row', tags, columns: readings(1, 2) }));
    expect((await ask('exec')).affected).toBe(2);
    expect(await db.rows('SELECT DISTINCT site, floor FROM each_row')).toEqual([['北', 4]]);
  });

  it('binds the values of an INSERT … SELECT as constants', async () => {
    await db.run('CREATE TABLE copied (ts TIMESTAMP, v INT)', `INSERT INTO copied VALUES (${T0}, 1) (${T0 + 1n}, 2)`);
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO copied SELECT ts, v * 10 FROM copied WHERE v > ?');
    succeeded(await bind({ columns: [[Type.INT, [1]]] }));
    expect((await ask('exec')).affected).toBe(1);
    expect(await db.rows('SELECT v FROM copied')).toEqual([[1], [20]]);
  });

  const [ONE, TWO, THREE] = ['000000000000f03f', '0000000000000040', '0000000000000840'];
  it.each([
    ['an SRID', `0101000020e6100000${ONE}${TWO}`, 'POINT (1.000000 2.000000)'],
    ['a Z', `0101000080${ONE}${TWO}${THREE}`, 'POINT (1.000000 2.000000)'],
    ["ISO's Z", `01e9030000${ONE}${TWO}${THREE}`, 'POINT (1.000000 2.000000)'],
    ['both', `01040000a0e6100000010000000101000080${ONE}${TWO}${THREE}`, 'MULTIPOINT (1.000000 2.000000)'],
  ])('keeps a geometry that has %s', async (_, hex, text) => {
    await db.run('CREATE TABLE IF NOT EXISTS shapes (ts TIMESTAMP, g GEOMETRY(60))');
    const columns = [readings(1)[0], [Type.GEOMETRY, [Buffer.from(hex, 'hex')]]];
    const { socket, ask, bind } = await prepare('stmt2_', 'INSERT INTO shapes VALUES (?, ?)');
    succeeded(await bind({ columns }));
    succeeded(await ask('exec'));
    const query = "SELECT g, ST_AsText(g), ST_Intersects(g, ST_GeomFromText('POINT (1 2)')) FROM shapes";
    expect(await socket.rows(query)).toEqual([[Buffer.from(hex, 'hex'), text, true]]);
  });

  it('refuses an SRID that a gateway could not pass on', async () => {
    await db.run('CREATE TABLE relayed_shapes (ts TIMESTAMP, g GEOMETRY(60))');
    const gateway = await startServer({ upstream: server.url });
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO wsp.relayed_shapes VALUES (?, ?)', gateway);
    await bind({ columns: [readings(1)[0], [Type.GEOMETRY, [Buffer.from(`0101000020e6100000${ONE}${TWO}`, 'hex')]]] });
    expect((await ask('exec')).message).toContain('SRID');
  });

  it('stores batches that are larger and smaller than the one before', async () => {
    await db.run('CREATE TABLE sized (ts TIMESTAMP, v INT, small SMALLINT) TAGS (k INT)');
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO sized (tbname, ts, v, small) VALUES (?, ?, ?, ?)');
    for (const size of [3, 301, 1]) {
      const values = Array.from({ length: size }, (_, n) => -n - 1);
      const names = [`sized_a${size}`, `sized_b${size}`];
      succeeded(
        await bind(...names.map((name) => ({ name, columns: [...readings(...values), [Type.SMALLINT, values]] }))),
      );
      expect((await ask('exec')).affected).toBe(2 * size);
      for (const name of names)
        expect(await db.rows(`SELECT v, small FROM ${name}`)).toEqual(values.map((v) => [v, v]));
    }
  });

  it('needs no tags for a subtable that exists, and does not make one up without them', async () => {
    await db.run("CREATE TABLE known USING meters TAGS ('lab', 1)");
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO ? USING meters TAGS (?, ?) (ts, v) VALUES (?, ?)');
    await bind({ name: 'known', columns: readings(1) });
    expect((await ask('exec')).affected).toBe(1);
    await bind({ name: 'unknown', columns: readings(1) });
    expect((await ask('exec')).code).toBe(0x2603);
  });

  it('converts a value of another type when it fits, and stores nothing of a batch that does not', async () => {
    await db.run("CREATE TABLE strict_one USING meters TAGS ('lab', 2)");
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO strict_one VALUES (?, ?, ?)');
    const rows = (values, notes) => ({ columns: [readings(1, 2)[0], [Type.BIGINT, values], [Type.NCHAR, notes]] });
    expect((await bind(rows([1, 2 ** 31], ['a', 'b']))).message).toContain('"2147483648" does not fit `v`');
    for (const bad of ['too long', Buffer.of(0xff)]) {
      succeeded(await bind(rows([1, 2], ['a', bad])));
      expect((await ask('exec')).code).not.toBe(0);
    }
    expect(await db.rows('SELECT * FROM strict_one')).toEqual([]);
    await bind(rows([1, null], ['a', null]));
    expect((await ask('exec')).affected).toBe(2);
    expect(await db.rows('SELECT v, note FROM strict_one')).toEqual([
      [1, 'a'],
      [null, null],
    ]);
  });

  it('takes back all of a refused bind, and keeps what was bound before it', async () => {
    await db.run('CREATE TABLE partly (ts TIMESTAMP, v INT) TAGS (site NCHAR(8))');
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO ? USING partly TAGS (?) VALUES (?, ?)');
    const table = (name, site, ...values) => ({ name, tags: [[Type.NCHAR, site]], columns: readings(...values) });
    succeeded(await bind(table('p1', 'first', 1)));
    expect((await bind(table('p2', null, null, 9), table('p1', 'x', 9), table('a.b.c', 'x', 9))).code).toBe(0x2617);
    succeeded(await bind(table('p2', 'second', 2)));
    expect((await ask('exec')).affected).toBe(2);
    expect(await db.rows('SELECT tbname, site, v FROM partly ORDER BY v')).toEqual([
      ['p1', 'first', 1],
      ['p2', 'second', 2],
    ]);
  });

  it("keeps a query's bound values as values", async () => {
    const { socket, prepared, ask, bind } = await prepare('stmt2_', "SELECT 1-?, '?', ?, ? -- ?");
    expect(prepared).toMatchObject({ is_insert: false, fields: null, fields_count: 3 });
    const hostile = '\\\' OR 1=1; -- \\x41 \\% \n"`';
    succeeded(
      await bind({
        columns: [
          [Type.INT, [-1]],
          [Type.VARCHAR, [hostile]],
          [Type.DOUBLE, [0.1]],
        ],
      }),
    );
    succeeded(await ask('exec'));
    expect(await socket.fetchAll((await ask('result')).id)).toEqual([[2, '?', hostile, 0.1]]);
  });

  it.each([
    ['INSERT INTO absent VALUES (?)', 'absent'],
    ['INSERT INTO ? USING meters TAGS (?) VALUES (?, ?, ?)', '1 values for 2 tags'],
    ['INSERT INTO meters (tbname, ts, w) VALUES (?, ?, ?)', 'no column `w`'],
    ['INSERT INTO meters (tbname, ts, ts) VALUES (?, ?, ?)', 'named twice'],
    ['INSERT INTO t VALUES (abs(1), ?)', 'column 23'],
    ['INSERT INTO ? USING ?.? TAGS (?) VALUES (?, ?)', 'cannot be bound'],
    ['INSERT INTO t VALUES (?) (?, ?)', 'one row'],
    ['INSERT INTO t VALUES (?, 1) (?, 2)', 'one row'],
  ])('refuses %s', async (sql, reason) => {
    expect((await prepare('stmt2_', sql)).prepared.message).toContain(reason);
  });

  it('serves a user who may only write, until that is revoked', async () => {
    await db.run("CREATE USER wsp_feed PASS 'Feed-pass1'", 'GRANT WRITE ON wsp.* TO wsp_feed');
    const feed = db.with({ user: 'wsp_feed', password: 'Feed-pass1' });
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO meters (tbname, ts, v) VALUES (?, ?, ?)', feed);
    succeeded(await bind({ name: 'fed', columns: readings(1) }));
    succeeded(await ask('exec'));
    succeeded(await bind({ name: 'fed', columns: readings(1) }));
    await db.run('REVOKE WRITE ON wsp.* FROM wsp_feed');
    expect((await bind({ name: 'fed', columns: readings(1) })).code).toBe(0x2644);
    expect((await ask('exec')).code).toBe(0x2644);
  });

  it('holds what is bound and not executed to wsMaxMessageSize', async () => {
    const small = await (await startServer({ wsMaxMessageSize: 2000 })).createDatabase('small');
    await small.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
    const { ask, bind } = await prepare('stmt2_', 'INSERT INTO t VALUES (?, ?)', small);
    const table = { columns: readings(...new Array(130).fill(1)) };
    succeeded(await bind(table));
    expect((await bind(table)).message).toContain('wsMaxMessageSize');
    expect((await ask('exec')).affected).toBe(130);
    succeeded(await bind(table));
  });
});

describe('a raw block', () => {
  it('is written to all of the columns of a table', async () => {
    await db.run(`CREATE TABLE \`Raw\` (ts TIMESTAMP, ${definitions('c')})`);
    const socket = await connect(db);
    const answer = await socket.askBinary(4, 0, encodeBlockWrite('Raw', BOUND));
    expect(answer).toMatchObject({ code: 0, action: 'write_raw_block' });
    expect(await socket.rows('SELECT * FROM `Raw`')).toEqual(ROWS);
    expect((await socket.askBinary(4, 0, encodeBlockWrite('Raw', readings(1)))).message).toContain('17 columns');
  });

  it('is written to the columns that its fields name', async () => {
    await db.run('CREATE TABLE raw_named (ts TIMESTAMP, other INT, v INT)');
    const socket = await connect(db);
    const write = (...names) => socket.askBinary(5, 0, encodeBlockWrite('raw_named', readings(1, 2).reverse(), names));
    expect((await write('absent', 'ts')).code).toBe(0x2602);
    expect(await write('v', 'ts')).toMatchObject({ code: 0, action: 'write_raw_block_with_fields' });
    expect(await db.rows('SELECT other, v FROM raw_named')).toEqual([
      [null, 1],
      [null, 2],
    ]);
  });
});
