import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { Splitter } from '../../src/tools/shell/splitter.js';
import { folderForTest } from '../support/folder.js';
import { spawnTidegate } from '../support/process.js';
import { HAS_TERMINAL, startTerminal } from '../support/terminal.js';
import { startLink, useFixture, useUpstream } from '../support/upstream.js';

const server = useUpstream();
const shared = useFixture(async () => {
  const db = await server.freshDatabase();
  await db.run(
    'CREATE TABLE weather (ts TIMESTAMP, place NCHAR(12), humidity FLOAT)',
    "INSERT INTO weather VALUES (0, '北京 😀', 10.3) (1, 'a\u001b[2J\\nb', NULL)",
    'CREATE TABLE many (ts TIMESTAMP, n INT)',
    `INSERT INTO many VALUES ${Array.from({ length: 150 }, (_, n) => `(${n}, ${n})`).join(' ')}`,
  );
  return { db, database: db.options.database };
});

test.each([
  ['a; b\\G', ['a', 'b']],
  ["a ';' \";\" `;` 'it\\';s' 'x'';';", ["a ';' \";\" `;` 'it\\';s' 'x'';'"]],
  ["a 'one;\ntwo'; b", ["a 'one;\ntwo'", 'b']],
  ["-- it's; none\n/* ;\n; */ a /* ' */ b -- ;\n;; -- last", ["a /* ' */ b -- ;"]],
  ['a \\\nb;', ['a \nb']],
])('%j is split into statements', (script, statements) => {
  const splitter = new Splitter();
  const entries = [...script.split('\n').flatMap((line) => splitter.add(line)), ...splitter.finish()];
  expect(entries.map(({ text }) => text)).toEqual(statements);
});

describe('a script', () => {
  const shell = (...args) => spawnTidegate(['shell', '--url', server.url, '-d', shared.database, ...args]);

  test('stops at a failure, names its line, and exits with 1', async () => {
    const file = join(folderForTest(), 'script.sql');
    writeFileSync(
      file,
      Buffer.from("\ufeffSELECT 'één';\r\n\r\nSELECT nothing\r\nFROM weather;\r\nSELECT 'two';", 'utf16le'),
    );
    const [stopping, going] = [shell('-f', file), shell('-f', file, '--keep-going')];
    expect([await stopping.exited, await going.exited]).toEqual([1, 1]);
    expect(stopping.output).toContain(' één ');
    expect(stopping.output).toMatch(/script\.sql:3: DB error: .* \[0x2602\]/);
    expect([stopping.output.includes('two'), going.output.includes('two')]).toEqual([false, true]);
  });

  test('from -s, a pipe, or a file with one statement a line, shows every row and exits with 0', async () => {
    const file = join(folderForTest(), 'taos.sql');
    writeFileSync(file, 'select 1\nselect * from many\n');
    const runs = [shell('-s', 'SELECT 1; SELECT * FROM many'), shell(), shell('-f', file)];
    runs[1].child.stdin.end('SELECT *\nFROM many');
    for (const run of runs)
      expect([await run.exited, run.output]).toEqual([0, expect.stringContaining('150 row(s) in set')]);
  });

  function fileOf(content) {
    const file = join(folderForTest(), 'rows.csv');
    writeFileSync(file, content);
    return file;
  }

  test('writes a file with >>, which INSERT … FILE reads back unchanged', async () => {
    const columns = '(ts TIMESTAMP, note VARCHAR(20), seal VARBINARY(4), v DOUBLE)';
    await shared.db.run(
      `CREATE TABLE saved ${columns}`,
      `CREATE TABLE loaded ${columns}`,
      String.raw`INSERT INTO saved VALUES (0, 'C:\\t, "a"\nb', '\x0a0b', -1.5e-7) (1, 'NULL', NULL, NULL)`,
    );
    const file = fileOf('what was there');
    const run = shell(
      '-z',
      'UTC',
      '-s',
      `SELECT * FROM saved WHERE note <> '>>' >> ${file}; INSERT INTO loaded FILE '${file}'`,
    );
    expect([await run.exited, run.output]).toEqual([0, expect.stringContaining('2 row(s) affected')]);
    expect(readFileSync(file, 'utf8')).toMatch(/^ts,note,seal,v\n.*\n"1970-01-01 00:00:00.001","NULL",NULL,NULL\n$/s);
    expect(await shared.db.rows('SELECT * FROM loaded')).toEqual(await shared.db.rows('SELECT * FROM saved'));
  });

  test('makes subtables from a file, and fills several tables from files and values', async () => {
    await shared.db.run('CREATE STABLE casks (ts TIMESTAMP, note VARCHAR(20)) TAGS (vault VARCHAR(8))');
    const [names, rows] = [fileOf("# cellar\n'deep','K1'\nNULL,'k2'\n"), fileOf("1,'dry, oaky'\n")];
    const insert = `INSERT INTO k1 FILE ${rows} k2 VALUES (2, 'file') k3 USING casks TAGS ('new') (ts, note) FILE "${rows}"`;
    const run = shell('-s', `CREATE TABLE USING casks (vault, tbname) FILE '${names}'; ${insert}`);
    expect([await run.exited, run.output]).toEqual([0, expect.stringContaining('3 row(s) affected')]);
    expect(await shared.db.rows('SELECT tbname, vault, note FROM casks ORDER BY tbname')).toEqual([
      ['k1', 'deep', 'dry, oaky'],
      ['k2', null, 'file'],
      ['k3', 'new', 'dry, oaky'],
    ]);
  });

  test('names the line of a file that a table cannot take', async () => {
    const run = shell('-s', `INSERT INTO many FILE '${fileOf('ts,n\n\n1,1\n2,1) many VALUES (3\n')}'`);
    expect([await run.exited, run.output]).toEqual([1, expect.stringMatching(/rows\.csv, lines? .*4\)/)]);
  });
});

describe.skipIf(!HAS_TERMINAL)('in a terminal', () => {
  async function open(url, args = [], history = join(folderForTest(), 'history')) {
    const { hostname, port } = new URL(url);
    return Object.assign(
      await startTerminal(['shell', '-h', hostname, '-P', port, ...args], { TIDEGATE_HISTORY: history }),
      { history },
    );
  }

  test('it asks for the password, follows USE, aligns tables, completes names, and leaves on Ctrl-D', async () => {
    const terminal = await open(server.url, ['-u', 'root', '-z', 'Asia/Tokyo', '-p']);
    await terminal.shows(/Password:$/);
    await terminal.type('taosdata\n');
    await terminal.shows(/tidegate>$/);
    await terminal.type(`use ${shared.database};\n`);
    await terminal.shows(new RegExp(`Database changed.*\n\n${shared.database}>$`));

    await terminal.type('select *\n');
    await terminal.shows(/ ->$/);
    await terminal.type('from wea');
    await terminal.shows(/from wea$/);
    await terminal.press('Tab');
    await terminal.shows(/from weather$/);
    await terminal.type(' order by ts;\n');
    await terminal.shows(/Query OK, 2 row\(s\) in set \(\d+\.\d{6}s\)/);
    expect(await terminal.screen()).toContain(
      [
        ' ts                      | place       | humidity |',
        '===================================================',
        ' 1970-01-01 09:00:00.000 | 北京 😀     |     10.3 |',
        ' 1970-01-01 09:00:00.001 | a\\x1b[2J\\nb |     NULL |',
      ].join('\n'),
    );

    await terminal.type('select * from weather where hum');
    await terminal.shows(/hum$/);
    await terminal.press('Tab');
    await terminal.shows(/where humidity$/);
    await terminal.type(' > 1\\G\n');
    await terminal.shows(/\* 1\.row \*+\n {6}ts: 1970-01-01 09:00:00\.000\n {3}place: 北京/);
    await terminal.type('select * from many;\n');
    await terminal.shows(/ 99 \|\nThese are the first 100 rows.*\n\n\w+>$/);
    expect(await terminal.screen()).not.toContain('taosdata');
    await terminal.press('C-d');
    await terminal.shows(/exit status 0/);
  });

  test('Ctrl-C cancels a query or drops a statement, and the history outlives the shell without passwords', async () => {
    const link = await startLink(server);
    link.fault = (statement) => (/slow|PASS/.test(statement) ? 'hang' : undefined);
    const terminal = await open(link.url);
    await terminal.shows(/tidegate>$/);
    for (const [index, statement] of ["select 'slow'", "ALTER USER nobody PASS 'secret'"].entries()) {
      await terminal.type(`${statement};\n`);
      await vi.waitFor(() => expect(link.statements).toContain(statement), { timeout: 30_000 });
      await terminal.press('C-c');
      await terminal.shows(index === 0 ? /Cancelled \(.*\n\ntidegate>$/ : /may have run.*\n\ntidegate>$/);
      await vi.waitFor(() => expect(link.abandoned).toBe(index + 1), { timeout: 30_000 });
    }
    await terminal.type("select 'unfinished\n");
    await terminal.shows(/ ->$/);
    await terminal.press('C-c');
    await terminal.shows(/tidegate>$/);
    await terminal.type('select 40 -- a comment\n+ 2;\nquit\n');
    await terminal.shows(/ 42(\.0)? \|[\s\S]*exit status 0/);
    expect(readFileSync(terminal.history, 'utf8')).toBe("select 'slow';\nselect 40 + 2;\n");
    expect(statSync(terminal.history).mode & 0o777).toBe(0o600);

    const next = await open(link.url, [], terminal.history);
    await next.shows(/tidegate>$/);
    await next.press('Up');
    await next.shows(/tidegate> select 40 \+ 2;$/);
  });
});
