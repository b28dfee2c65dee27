import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Zone } from '../../src/core/time/zone.js';
import { exportRows } from '../../src/tools/export/export.js';
import { importFile } from '../../src/tools/import/import.js';
import { EVERY_TYPE } from '../support/every-type.js';
import { folderForTest } from '../support/folder.js';
import { spawnTidegate } from '../support/process.js';
import { startServer } from '../support/server.js';
import { recordingReporter, restClientOf } from '../support/tools.js';
import { useFixture, useUpstream } from '../support/upstream.js';

const zone = Zone.named('America/St_Johns');
const server = useUpstream();
const shared = useFixture(async () => {
  const db = await server.freshDatabase("PRECISION 'ns'");
  await db.run(
    ...EVERY_TYPE,
    'CREATE STABLE labelled (ts TIMESTAMP, k INT PRIMARY KEY, note VARCHAR(9)) TAGS (labels JSON)',
    `INSERT INTO l1 USING labelled TAGS ('{"a":"x, y","b":1.5}') VALUES (1, 1, '=A1') (1, 2, "'-1") (1, 3, '12')`,
  );
  return { db, database: db.options.database };
});

async function exported(what, options, from = server) {
  const output = options.output ?? join(folderForTest(), 'rows');
  await exportRows(restClientOf(from), what, { zone, ...options, output }, recordingReporter());
  return output;
}

const load = (path, into, options) =>
  importFile(restClientOf(server), path, { into, zone, ...options }, recordingReporter());
const contentsOf = (table) => server.rows(`SELECT *, tbname FROM ${table} ORDER BY 1, 2`);

test.each([{ format: 'csv' }, { format: 'csv', spreadsheet: true }, { format: 'jsonl' }, { format: 'parquet' }])(
  'every type imports back unchanged from %j',
  async (options) => {
    const copy = await server.freshDatabase("PRECISION 'ns'");
    for (const table of ['all_types', 'labelled']) {
      const [from, into] = [`${shared.database}.${table}`, `${copy.options.database}.${table}`];
      await copy.run((await server.rows(`SHOW CREATE STABLE ${from}`))[0][1]);
      await load(await exported(from, options), into, { spreadsheet: options.spreadsheet });
      expect(await contentsOf(into)).toEqual(await contentsOf(from));
    }
  },
);

test('Parquet makes its database and its supertable again', async () => {
  const database = server.reserveName();
  for (const table of ['all_types', 'labelled']) {
    const [from, into] = [`${shared.database}.${table}`, `${database}.${table}`];
    await load(await exported(from, { format: 'parquet' }), into);
    expect(await server.rows(`DESCRIBE ${into}`)).toEqual(await server.rows(`DESCRIBE ${from}`));
    expect(await contentsOf(into)).toEqual(await contentsOf(from));
  }
});

test('in CSV for a spreadsheet, text that starts like a formula stays text, and numbers stay numbers', async () => {
  const query = `SELECT note AS \`=x\`, -k AS n FROM ${shared.database}.l1 ORDER BY k`;
  const text = readFileSync(await exported(query, { format: 'csv', spreadsheet: true }), 'utf8');
  expect(text).toBe(`\ufeff"'=x",n\r\n"'=A1",-1\r\n"''-1",-2\r\n"12",-3\r\n`);
});

test('an answer that a row limit cuts short fails, and leaves an earlier file as it was', async () => {
  const limited = await startServer({ restfulRowLimit: 2 });
  await (await limited.createDatabase('d')).run(
    'CREATE TABLE t (ts TIMESTAMP, v INT)',
    'INSERT INTO t VALUES (1, 1) (2, 2) (3, 3)',
  );
  const folder = folderForTest();
  const output = join(folder, 'rows.csv');
  writeFileSync(output, 'earlier');
  await expect(exported('d.t', { format: 'csv', output }, limited)).rejects.toThrow('counted 3 rows, and then gave 2');
  expect([readdirSync(folder), readFileSync(output, 'utf8')]).toEqual([['rows.csv'], 'earlier']);
});

test('the commands can be joined by a pipe', async () => {
  const flags = ['--url', server.url, '-d', shared.database];
  const from = spawnTidegate(['export', 'SELECT ts, u64, n FROM `First one`', '--format', 'jsonl', ...flags]);
  const to = spawnTidegate(['import', '-', '--into', 'piped', ...flags]);
  from.child.stdout.pipe(to.child.stdin);
  expect([await from.exited, await to.exited], to.output).toEqual([0, 0]);
  expect(await shared.db.rows('SELECT * FROM piped')).toEqual(
    await shared.db.rows('SELECT ts, u64, n FROM `First one`'),
  );
});
