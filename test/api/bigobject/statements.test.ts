import { beforeAll, describe, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';
import { BigObject } from './client.js';

const server = useServer({ timezone: 'Asia/Tokyo', luaMaxMillis: 30_000 });
const bo = new BigObject(server);

const WKD = `function wkd(d)
  wd = d:weekday()
  if (wd >= 1 and wd <= 5) then return 0 else return 1 end
end`;

beforeAll(() =>
  bo.run(
    'CREATE TABLE Maker (id INT8, country CHAR(2), KEY(id))',
    "INSERT INTO Maker VALUES (1, 'US')",
    'CREATE TABLE Product (id STRING, name STRING, brand STRING, Maker.id INT8, KEY(id))',
    "INSERT INTO Product VALUES ('1', 'Cola', 'Pepsi', 1), ('2', 'Orange', 'Fanta', 2), ('3', 'Lemon', 'Fanta', 2)",
    'CREATE TABLE Customer (id STRING, name STRING, KEY(id))',
    "INSERT INTO Customer VALUES ('a', 'Amy Mills') ('b', 'Bob')",
    'CREATE TABLE sales (Customer.id STRING, `Product.id` STRING, Date DATETIME32, qty INT64, total_price DOUBLE)',
    `INSERT INTO sales VALUES ('a', '1', '2013-01-04 23:59:59', 2, 10), ('a', '2', '2013-01-05 00:00:00', 1, 16),
      ('b', '2', '2013-01-06 12:00:00', 4, 8), ('b', '1', '2013-01-07 00:04:05', 8, 2), ('b', '3', '2013-01-07', 3, 4),
      ('b', '9', '2013-01-08', 5, 5)`,
    `CREATE FUNCTION wkd AS '${WKD}' OUTPUTTYPE INT LANGUAGE 'lua'`,
    "CREATE FUNCTION unit_price AS 'function unit_price(qty, total_price) return qty / total_price; end' OUTPUTTYPE DOUBLE LANGUAGE 'lua'",
    'CREATE TABLE t (g CHAR, v INT32)',
    "INSERT INTO t VALUES ('A', 1) ('A', 2) ('B', 10) ('B', 6) ('B', 8) ('C', 2) ('C', 3)",
  ),
);

const column = (...values) => values.map((value) => [value]);

describe('queries', () => {
  test.each([
    ['SELECT * FROM sales LIMIT 1', [['a', '1', '2013-01-04 23:59:59', 2, 10]]],
    [
      'SELECT Product.brand, SUM(qty) FROM sales GROUP BY Product.brand LIMIT 1, 2',
      [
        ['Fanta', 8],
        ['Pepsi', 10],
      ],
    ],
    [
      "SELECT Customer.name, sales.qty FROM sales WHERE Maker.country = 'US'",
      [
        ['Amy Mills', 2],
        ['Bob', 8],
      ],
    ],
    [
      'SELECT Product.id AS p, COUNT(*) n FROM sales GROUP BY p HAVING n > 1 ORDER BY n, p DESC',
      [
        ['2', 2],
        ['1', 2],
      ],
    ],
    [
      "SELECT MAX(Date), COUNT(DISTINCT Product.brand) FROM sales WHERE Date < '2013-01-07'",
      [['2013-01-06 12:00:00', 2]],
    ],
    [
      "SELECT DISTINCT brand FROM Product WHERE name LIKE '%o%' OR NOT id IN ('1', '3') ORDER BY brand",
      column('Fanta', 'Pepsi'),
    ],
    [
      "SELECT -v AS v, CASE WHEN v > 8 THEN 'y' END FROM t WHERE v IN (2 * 4, 10) ORDER BY v",
      [
        [-10, 'y'],
        [-8, null],
      ],
    ],
    ['FIND TOP 1 Product.brand BY SUM(qty) FROM sales', [['Pepsi', 10]]],
    [
      'FIND ALL Customer.name FROM sales WHERE qty > 1',
      [
        ['Bob', 4],
        ['Amy Mills', 1],
      ],
    ],
    [
      'FIND BOTTOM 1 Product.name IN Customer.id BY SUM(qty) FROM sales',
      [
        ['a', 'Orange', 1],
        ['b', 'Lemon', 3],
      ],
    ],
    ['SHOW FUNCTIONS', column('wkd', 'unit_price')],
  ])('%s', async (query, rows) => {
    expect(await bo.run(query)).toEqual(rows);
  });

  test('GET reads an association', async () => {
    await bo.run('BUILD ASSOCIATION prod2prod (Product.name) BY Customer.id FROM sales');
    expect(await bo.run("GET TOP 10 FREQ ('Cola') FROM prod2prod")).toEqual([
      ['Orange', 2],
      ['Lemon', 1],
    ]);
  });

  test("tables cross between the two dialects, but TDengine's are only read", async () => {
    expect(await server.rows('SELECT qty FROM bigobject.sales WHERE wkd(`Date`) = 0 LIMIT 1')).toEqual([[8]]);
    await server.run(
      'CREATE TABLE bigobject.plain (ts TIMESTAMP, v BOOL)',
      'INSERT INTO bigobject.plain VALUES (1500, true)',
    );
    expect(await bo.run('SELECT * FROM plain')).toEqual([['1970-01-01 00:00:01.500', true]]);
    expect(await bo.error('TRIM plain')).toContain('can only be read');
  });
});

describe('Lua', () => {
  test.each([
    [
      'SELECT wkd(Date), SUM(total_price) FROM sales GROUP BY wkd(Date)',
      [
        [0, 21],
        [1, 24],
      ],
    ],
    [
      'SELECT Product.brand, wkd(Date), SUM(total_price) FROM sales GROUP BY Product.brand, wkd(Date)',
      [
        [null, 0, 5],
        ['Fanta', 0, 4],
        ['Fanta', 1, 24],
        ['Pepsi', 0, 12],
      ],
    ],
    ['SELECT SUM(total_price) FROM sales WHERE wkd(Date) = 1', [[24]]],
    ['SELECT unit_price(qty, total_price) from sales', column(0.2, 0.0625, 0.5, 4, 0.75, 1)],
    [
      'SELECT eval("_ret = (arg[1]+arg[2])/arg[2]" , qty , total_price) FROM sales LIMIT 10',
      column(1.2, 1.0625, 1.5, 5, 1.75, 2),
    ],
    [
      'SELECT * FROM sales WHERE eval("_ret = (arg[1]*0.8 +arg[2]*0.2)/arg[1]" , qty , total_price) > 3 LIMIT 10',
      [['a', '2', '2013-01-05 00:00:00', 1, 16]],
    ],
    [
      'SELECT name ,strinter(name , "Amy Mil") FROM Customer',
      [
        ['Amy Mills', 7],
        ['Bob', 0],
      ],
    ],
    [
      'SELECT name ,strinter(name , "Amy Mills sadas", "norm2") FROM Customer ORDER BY strinter(name , "Amy Mills sadas", "norm2") DESC LIMIT 5',
      [
        ['Amy Mills', 9 / (9 * 15)],
        ['Bob', 0],
      ],
    ],
    ['SELECT strinter("aab", "abbb", "norm1"), strinter("a", "", "norm1")', [[0.5, null]]],
  ])('%s', async (query, rows) => {
    expect(await bo.run(query)).toEqual(rows);
  });
});

describe('utility functions', () => {
  const IN_GROUPS = [
    ['A', 1, 1, 0, 1, 1],
    ['A', 2, 3, 1, 1, 2],
    ['B', 10, 10, 0, 3, 1],
    ['B', 6, 16, -4, 3, 2],
    ['B', 8, 24, 2, 3, 3],
    ['C', 2, 2, 0, 6, 1],
    ['C', 3, 5, 1, 6, 2],
  ];

  test('CUMSUM, DIFF, GROUP_RANK and GROUP_ROW_NUMBER', async () => {
    expect(await bo.run('SELECT g, v, cumsum(v, g), diff(v, g), group_rank(g), group_row_number(g) FROM t')).toEqual(
      IN_GROUPS,
    );
    expect(await bo.run('SELECT cumsum(v), diff(v), group_rank(), group_row_number() FROM t LIMIT 1 OFFSET 2')).toEqual(
      [[13, 8, 1, 3]],
    );
    expect(await bo.run('SELECT cumsum(total_price, Product.brand) FROM sales')).toEqual(column(10, 16, 24, 12, 28, 5));
    expect(await bo.run('SELECT cumsum(v, g) AS c FROM t ORDER BY c DESC LIMIT 2')).toEqual(column(24, 16));
    const inTdengine =
      'SELECT g, v, cumsum(v, g), group_diff(v, g), group_rank(g), group_row_number(g) FROM bigobject.t';
    expect(await server.rows(inTdengine)).toEqual(IN_GROUPS);
  });

  test('CUT and GEOHASH', async () => {
    expect(await bo.run('SELECT cut(v, 5, 2, 2) FROM t')).toEqual(
      column('(-,1]', '(1,3]', '(9,-]', '(5,7]', '(7,9]', '(1,3]', '(1,3]'),
    );
    const bitsOf = (hash) =>
      [...hash].reduce((bits, one) => bits * 32n + BigInt('0123456789bcdefghjkmnpqrstuvwxyz'.indexOf(one)), 0n);
    const query = 'SELECT cut(0.3, 0.1, 0.1), geohash(-5.6, 42.6, 5), geohash(10.40744, 57.64911), geohash(181, 0)';
    const [[interval, short, long, outside]] = await server.rows(query);
    expect([interval, BigInt(short), long >> 5n, outside]).toEqual([
      '(0.2,0.3]',
      bitsOf('ezs42'),
      bitsOf('u4pruydqqvj'),
      null,
    ]);
  });

  test('AES gives bytes for a string, and for a number another of its type', async () => {
    expect(await bo.run("SELECT aes_encrypt(g, 'k'), aes_decrypt(aes_encrypt(g, 'k'), 'k') FROM t LIMIT 1")).toEqual([
      [expect.stringMatching(/^[\da-f]{32}$/), 'A'],
    ]);
    for (const type of ['INT8', 'INT16', 'INT32', 'INT64', 'FLOAT', 'DOUBLE']) {
      const secret = `aes_encrypt(CAST(v AS ${type}), 'k')`;
      const { res } = (await bo.api(`SELECT v, aes_decrypt(${secret}, 'k'), ${secret} FROM t`, { handle: true }))
        .results;
      const rows = await bo.run(`SCAN ${res}`);
      expect(rows.filter(([plain, undone, encrypted]) => undone !== plain || encrypted === plain)).toEqual([]);
      expect((await bo.run(`HDESC ${res}`)).schema.attr[2].type).toBe(type);
    }
  });

  const NUMBERS = ['INT8', 'INT16', 'INT32', 'INT64', 'FLOAT', 'DOUBLE'];
  const TIMES = { DATE32: '2013-01-04', DATETIME32: '2013-01-04 23:59:58', DATETIME64: '2013-01-04 23:59:58.000' };

  test.each([
    ...NUMBERS.map((type) => [type, '7', { INT32: 7, INT64: 7, DOUBLE: 7 }]),
    ...['STRING', 'CHAR', 'VARSTRING'].map((type) => [
      type,
      "'7'",
      { ...Object.fromEntries(NUMBERS.map((to) => [to, 7])), CHAR: '7', STRING: '7' },
    ]),
    ...['DATETIME32', 'DATETIME64', 'TIMESTAMP'].map((type) => [type, "'2013-01-04 23:59:58'", TIMES]),
  ])('CAST of a %s', async (type, value, casts) => {
    const list = Object.keys(casts).map((to) => `CAST(x AS ${to})`);
    const rows = await bo.run(
      `CREATE TABLE of${type} (x ${type})`,
      `INSERT INTO of${type} VALUES (${value})`,
      `SELECT ${list} FROM of${type}`,
    );
    expect(rows).toEqual([Object.values(casts)]);
  });
});

describe('changes', () => {
  test('a row whose key exists overwrites it in place, also when requests race', async () => {
    await bo.run('CREATE TABLE stock (shop STRING, item INT32, n INT8, note STRING, KEY(shop, item))');
    await bo.run(
      "INSERT INTO stock VALUES ('b', 1, 1, 'first'), ('a''s', 1, 2, 'x'), ('b', 2, 3, NULL), ('b', 2, 4, 'y')",
    );
    await Promise.all(
      [5, 5, 5, 5].map((n) => bo.run(`INSERT INTO stock (item, shop, n) VALUES (1, "a's", ${n}), (3, 'c', ${n})`)),
    );
    await Promise.all([1, 1, 1].map((n) => bo.run(`UPDATE stock SET n = n + ${n} WHERE shop = 'b'`)));
    expect(await bo.run('SELECT * FROM stock')).toEqual([
      ['b', 1, 4, 'first'],
      ["a's", 1, 5, 'x'],
      ['b', 2, 7, 'y'],
      ['c', 3, 5, null],
    ]);
  });

  test('UPDATE and INSERT take the values of queries, dimensions included', async () => {
    await bo.run('CREATE TABLE copy (Product.id STRING, day DATE32, label STRING)');
    await bo.run('INSERT INTO copy (Product.id, day) SELECT Product.id, Date FROM sales WHERE qty < 3');
    await bo.run("UPDATE copy SET label = Product.name, day = NULL WHERE Product.brand = 'Fanta'");
    expect(await bo.run('SELECT * FROM copy')).toEqual([
      ['1', '2013-01-04', null],
      ['2', null, 'Orange'],
    ]);
  });

  test('TRIM drops the oldest rows', async () => {
    await bo.run('CREATE TABLE log (n INT8)', 'INSERT INTO log VALUES (5) (4) (3) (2) (1)');
    expect(await bo.run('TRIM log 1', 'TRIM log TO 9', 'SELECT n FROM log')).toEqual(column(4, 3, 2, 1));
    expect(await bo.run('TRIM TABLE log TO 2', 'INSERT INTO log VALUES (6)', 'SELECT n FROM log')).toEqual(
      column(2, 1, 6),
    );
    expect(await bo.run('TRIM log', 'INSERT INTO log VALUES (7)', 'SELECT n FROM log')).toEqual(column(7));
  });

  test.each([
    ["INSERT INTO t VALUES ('A', 1), ('A', 2147483648)", 'row 2: the INT32 `v` cannot take 2147483648'],
    ["INSERT INTO t VALUES ('A', 1.5)", 'it has a fraction'],
    [`INSERT INTO t VALUES ('${'x'.repeat(33)}', 1)`, 'at most 32 bytes'],
    ["INSERT INTO t VALUES ('A', 1) ('A')", 'row 2 has 1 values for 2 attributes'],
    ["INSERT INTO t VALUES ('A', 1) oops", 'row 2: syntax error'],
    ["INSERT INTO Customer (name) VALUES ('x')", '`id` is in the key'],
    ['UPDATE t SET v = v * 1000000000', 'row 3: the INT32 `v`'],
    ["UPDATE Customer SET id = 'z'", 'UPDATE cannot change it'],
    ['CREATE TABLE t (n INT8)', 'exists'],
    ['CREATE TABLE u (n HYPERLOGLOG)', 'there is no type HYPERLOGLOG'],
    ['CREATE TABLE u (n INT8, KEY(m))', 'no attribute `m`'],
    ['SELECT Product.brand FROM t', 'does not lead to Product.brand'],
    ['FIND pareto(40,10) Product.brand IN Customer.id BY sum(qty) FROM sales', 'a tree function'],
  ])('%s is refused, and changes nothing', async (statement, reason) => {
    expect(await bo.error(statement)).toContain(reason);
    expect(await bo.run('SELECT COUNT(*), SUM(v) FROM t')).toEqual([[7, 32]]);
  });

  test('a table keeps its types, key and rows through a short KEEP and a restart in another zone', async () => {
    const brief = new BigObject(server, 'brief');
    await server.createDatabase('brief', "KEEP 30 PRECISION 'ns'");
    const create = 'CREATE TABLE `order` (d DATE32, at DATETIME64, s VARSTRING(9), b VARBINARY, f FLOAT, KEY(d))';
    await brief.run(
      create,
      "INSERT INTO `order` VALUES ('1969-07-20', '1969-07-20 20:17:40.000000001', 'é', '\\x00ff', 0.1)",
    );
    await server.run('TRIM DATABASE brief', 'COMPACT DATABASE brief');
    await server.restart({ timezone: 'America/Lima' });
    await brief.run("INSERT INTO `order` (d, s) VALUES ('1969-07-20', 'again')", 'UPDATE `order` SET f = f * 2');
    expect((await brief.run('DESC `order`')).create_stmt).toBe(create);
    expect(await brief.run('SELECT * FROM `order`')).toEqual([
      ['1969-07-20', '1969-07-20 20:17:40.000000001', 'again', '00ff', 0.2],
    ]);
  });
});
