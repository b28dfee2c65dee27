import { beforeAll, describe, expect, test } from 'vitest';
import { startServer, useServer } from '../../support/server.js';

const server = useServer({ rootPassword: 'Tide-mill7', maxRegexStringLen: 200 });

/** Each row as an object, for the tools that read columns by name. */
async function records(statement) {
  const { code, desc, column_meta, data } = await server.answer(statement);
  expect(code, desc).toBe(0);
  return data.map((row) => Object.fromEntries(column_meta.map(([name], at) => [name, row[at]])));
}

beforeAll(async () => {
  const db = await server.createDatabase('mill', "PRECISION 'us'");
  await db.run(
    'CREATE STABLE pumps (ts TIMESTAMP, flow FLOAT) TAGS (site NCHAR(8))',
    "CREATE TABLE p1 USING pumps TAGS ('weir')",
    'CREATE TABLE notes (ts TIMESTAMP, note VARCHAR(20))',
    'CREATE VIEW flows AS SELECT flow FROM pumps',
  );
});

describe("JDBC's metadata calls", () => {
  test.each([
    ['show databases', [{ name: 'information_schema' }, { name: 'performance_schema' }, { name: 'mill' }]],
    [
      "select name, `precision` as `precision` from information_schema.ins_databases where name = 'mill'",
      [{ precision: 'us' }],
    ],
    ["show `mill`.tables like 'p%'", [{ table_name: 'p1' }]],
    ['show `mill`.stables', [{ stable_name: 'pumps' }]],
    ['show `mill`.views', [{ view_name: 'flows' }]],
    ['show `information_schema`.views', []],
    ["select * from information_schema.ins_views where 1 = 1 and db_name = 'mill'", [{ view_name: 'flows' }]],
    ["select * from information_schema.ins_tables where 1 = 1 and table_name = 'p1'", [{ stable_name: 'pumps' }]],
    [
      "select * from information_schema.ins_columns where db_name = 'mill' and table_name = 'notes' order by col_name",
      [{ col_type: 'VARCHAR(20)' }, { col_name: 'ts' }],
    ],
    ["select * from information_schema.ins_tags where db_name = 'mill'", [{ tag_name: 'site', tag_type: 'NCHAR(8)' }]],
    ['describe `mill`.`p1`', [{ field: 'ts' }, { type: 'FLOAT' }, { length: 8, note: 'TAG' }]],
  ])('%s', async (statement, expected) => {
    expect(await records(statement)).toMatchObject(expected);
  });
});

test("SQLAlchemy's reflection finds tables and indexes by position", async () => {
  expect(await server.rows('show normal `mill`.tables')).toEqual([['notes']]);
  const filter = "db_name = 'mill' AND table_name = 'pumps'";
  const [index] = await server.rows(`SELECT * FROM information_schema.INS_INDEXES WHERE ${filter}`);
  expect([index[0], index[5]]).toEqual(['site_pumps', 'site']);
});

test.each([
  "table_name IN ('p1', 'p1', 'pumps', 'notes', 'ins_users', 'none')",
  "db_name = 'mill' AND (table_name = 'p1' OR table_name = 'notes')",
  "db_name = 'performance_schema' OR table_name = 'p1'",
])('a filter on names changes no answer: %s', async (filter) => {
  const opaque = filter.replace(/\w+_name/g, "concat($&, '')");
  for (const table of ['ins_tables', 'ins_tags', 'ins_columns']) {
    const rowsOf = async (where) =>
      (await server.rows(`SELECT * FROM information_schema.${table} WHERE ${where}`)).sort();
    expect(await rowsOf(filter)).not.toEqual([]);
    expect(await rowsOf(filter)).toEqual(await rowsOf(opaque));
  }
});

test.each([3, 300])('ins_columns lists the columns of each of %i subtables, in their order', async (count) => {
  const db = await (await startServer()).createDatabase('weirs');
  const names = Array.from({ length: count }, (_, at) => `g${at}`);
  await db.run(
    'CREATE STABLE gauges (ts TIMESTAMP, `it\'s "deep"` DECIMAL(9, 2), note NCHAR(3)) TAGS (site INT)',
    `CREATE TABLE ${names.map((name) => `${name} USING gauges TAGS (1)`).join(' ')}`,
    'DROP TABLE g1',
  );
  const rowsOf = (name) => [
    [name, 'weirs', 'CHILD_TABLE', 'ts', 'TIMESTAMP', 8, null, null, null],
    [name, 'weirs', 'CHILD_TABLE', `it's "deep"`, 'DECIMAL(9, 2)', 8, 9, 2, null],
    [name, 'weirs', 'CHILD_TABLE', 'note', 'NCHAR(3)', 14, null, null, null],
  ];
  const listed = await db.rows("SELECT * FROM information_schema.ins_columns WHERE table_type = 'CHILD_TABLE'");
  expect(listed).toEqual(names.filter((name) => name !== 'g1').flatMap(rowsOf));
});

test('the cluster is one ready node, with a vgroup for the database', async () => {
  expect(await records('SHOW CLUSTER ALIVE')).toEqual([{ status: 1 }]);
  expect(await records('SHOW DNODES')).toMatchObject([{ id: 1, status: 'ready', vnodes: 1 }]);
  expect(await records('SHOW MNODES')).toMatchObject([{ id: 1, role: 'leader' }]);
  expect(await records('SHOW mill.VGROUPS')).toMatchObject([{ db_name: 'mill', tables: 2, v1_dnode: 1 }]);
});

test('SHOW VARIABLES has the settings in force, and no password', async () => {
  const variables = await server.rows('SHOW VARIABLES');
  expect(Object.fromEntries(variables)).toMatchObject({ timezone: 'UTC', maxRegexStringLen: '200' });
  expect(JSON.stringify(variables)).not.toContain('Tide-mill7');
  expect(await records("SHOW DNODE 1 VARIABLES LIKE 'maxregex%'")).toMatchObject([{ dnode_id: 1, value: '200' }]);
});

test('every system table can be read, but for the reports on files, which are refused', async () => {
  const refused = [];
  for (const database of ['information_schema', 'performance_schema']) {
    for (const [table] of await server.rows(`SHOW ${database}.TABLES`)) {
      const { code } = await server.answer(`SELECT * FROM ${database}.${table}`);
      if (code !== 0) refused.push([table, code]);
    }
  }
  expect(refused).toEqual([
    ['ins_disk_usage', 0x100],
    ['ins_filesets', 0x100],
  ]);
});
