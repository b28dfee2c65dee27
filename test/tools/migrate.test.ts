import { describe, expect, test } from 'vitest';
import { migrate } from '../../src/tools/migrate/migrate.js';
import { EVERY_TYPE } from '../support/every-type.js';
import { spawnTidegate } from '../support/process.js';
import { startServer, useServer } from '../support/server.js';
import { recordingReporter, restClientOf } from '../support/tools.js';
import { startLink, useUpstream } from '../support/upstream.js';

const [local, upstream] = [useServer(), useUpstream()];

/** Resolves to all that the migration reported. */
async function run(from, to, database, options = {}) {
  const reporter = recordingReporter();
  const servers = { source: restClientOf(from), target: restClientOf(to) };
  await migrate(servers, { databases: [database], copies: true, compares: true, ...options }, reporter);
  return reporter.said;
}

/** A new database in `from`, and clients of it on both servers. */
async function prepare(from, to, clauses = '') {
  const database = upstream.reserveName();
  const source = await from.createDatabase(database, `KEEP 36500 VGROUPS 1 ${clauses}`);
  return { database, source, target: to.with({ database }) };
}

const METERS = 'CREATE STABLE m (ts TIMESTAMP, v INT) TAGS (site VARCHAR(8))';
const rowsFrom = (first, count) => Array.from({ length: count }, (_, n) => `(${first + n},${n})`).join('');
const sentIn = (report) => Number(/sent ([\d,]+) row/.exec(report)[1].replaceAll(',', ''));

describe.each([
  ['to the upstream', local, upstream],
  ['from the upstream', upstream, local],
])('%s', (_, from, to) => {
  test('options, schemas, tags and every type arrive unchanged', async () => {
    const { database, source, target } = await prepare(from, to, "PRECISION 'ns' CACHEMODEL 'both'");
    await source.run(
      ...EVERY_TYPE,
      `CREATE TABLE empty_one USING all_types (site) TAGS ('x') TTL 400 COMMENT "it's spare"`,
      'CREATE INDEX by_gain ON all_types (gain)',
      "CREATE STABLE labelled (ts TIMESTAMP, k VARCHAR(4) PRIMARY KEY, v INT) TAGS (labels JSON) COMMENT 'keyed'",
      String.raw`INSERT INTO l1 USING labelled TAGS ('{"a":"x\\"y","b":1.5}') VALUES (1, 'a', 1) (1, 'b', 2)`,
      'CREATE TABLE `Plain` (`Time` TIMESTAMP, `a b` INT) TTL 9',
      'INSERT INTO `Plain` VALUES (5, NULL)',
    );
    expect(await run(from, to, database)).toContain('all_types: 3 tables, 4 rows');
    for (const query of [
      'SELECT *, tbname FROM all_types ORDER BY ts',
      'SELECT *, tbname FROM labelled ORDER BY v',
      'SELECT * FROM `Plain`',
      `SHOW CREATE DATABASE ${database}`,
      'SHOW CREATE STABLE labelled',
      `SELECT table_name, \`ttl\`, table_comment FROM information_schema.ins_tables WHERE db_name = '${database}' ORDER BY 1`,
      `SELECT index_name FROM information_schema.ins_indexes WHERE db_name = '${database}' ORDER BY 1`,
    ]) {
      expect(await target.rows(query), query).toEqual(await source.rows(query));
    }
  });

  test('a second run catches up on rows, tables, tags and columns, and sends little else', async () => {
    const { database, source, target } = await prepare(from, to);
    await source.run(METERS, `INSERT INTO a USING m TAGS ('old') VALUES ${rowsFrom(1000, 50_000)}`);
    expect(sentIn(await run(from, to, database, { compares: false }))).toBe(50_000);
    await source.run(
      'ALTER STABLE m ADD COLUMN w DOUBLE',
      'ALTER STABLE m MODIFY TAG site VARCHAR(20)',
      "ALTER TABLE a SET TAG site = 'a longer name'",
      "INSERT INTO a VALUES (51000, 1, 0.5) b USING m TAGS ('new') VALUES (51000, 2, 1.5)",
    );
    expect(sentIn(await run(from, to, database, { compares: false }))).toBeLessThan(20_000);
    const summary = 'SELECT site, count(*), sum(v), sum(w) FROM m GROUP BY site ORDER BY site';
    expect(await target.rows(summary)).toEqual(await source.rows(summary));
    expect(sentIn(await run(from, to, database))).toBe(0);
  });
});

test('more subtables than one page are all copied', async () => {
  const { database, source, target } = await prepare(local, upstream);
  const clauses = Array.from(
    { length: 1100 },
    (_, n) => `\`${'tT_é'[n % 4]}${n}\` USING m TAGS ('${n}') VALUES (1, ${n})`,
  );
  await source.run(METERS, `INSERT INTO ${clauses.join(' ')}`);
  expect(await run(local, upstream, database)).toContain('1,100 tables, 1,100 rows');
  expect(await run(upstream, local, database, { copies: false })).toContain('1,100 tables, 1,100 rows');
  expect(await target.value('SELECT sum(v) FROM m')).toBe((1099 * 1100) / 2);
});

test('an interrupted run is resumed, and the source is sent nothing but queries', async () => {
  const { database, source, target } = await prepare(local, upstream);
  await source.run(METERS, `INSERT INTO a USING m TAGS ('x') VALUES ${rowsFrom(1, 40_000)}`);
  const [from, to] = [await startLink(local), await startLink(upstream)];
  let inserts = 0;
  to.fault = (statement) => (statement.startsWith('INSERT') && ++inserts > 4 ? { status: 502, body: '' } : undefined);
  await expect(run(from, to, database)).rejects.toThrow('status 502');
  expect(await target.value('SELECT count(*) FROM m')).toBeLessThan(40_000);

  const report = await run(from, upstream, database);
  expect(sentIn(report)).toBeLessThan(40_000);
  expect(report).toMatch(/40,000 rows, checksum \w{16}, equal\n/);
  expect(from.statements.filter((statement) => !/^(SELECT|SHOW|DESCRIBE) /.test(statement))).toEqual([]);
});

test('a source that is written to all the while compares equal', async () => {
  const { database, source } = await prepare(local, upstream);
  await source.run(METERS, "INSERT INTO a USING m TAGS ('x') VALUES (1, 1)");
  const from = await startLink(local);
  let time = 1;
  from.fault = async () => void (await source.run(`INSERT INTO a VALUES (${++time}, 1)`));
  expect(await run(from, upstream, database)).toContain('equal counts and checksums');
});

describe('the comparison', () => {
  async function prepareCopy() {
    const prepared = await prepare(local, upstream);
    await prepared.source.run(METERS, "INSERT INTO a USING m TAGS ('x') VALUES (10, 1) (20, 0) (30, NULL)");
    await run(local, upstream, prepared.database);
    return prepared;
  }

  test.each([
    ['INSERT INTO a VALUES (10, 2)', 'values differ'],
    ['INSERT INTO a VALUES (10, 0) (20, 1)', 'values differ'],
    ['INSERT INTO a VALUES (30, 0)', 'values differ'],
    ['DELETE FROM a WHERE ts = 20', 'the source has 3 rows and the target 2'],
    ["ALTER TABLE a SET TAG site = 'y'", 'its tags differ'],
    ['DROP TABLE a', 'the target lacks this subtable'],
  ])('finds, and a full run mends, %s', async (damage, difference) => {
    const { database, source, target } = await prepareCopy();
    await target.run(damage);
    await expect(run(local, upstream, database, { copies: false })).rejects.toThrow(`${database}.a: ${difference}`);
    await run(local, upstream, database);
    expect(await target.rows('SELECT * FROM m ORDER BY ts')).toEqual(await source.rows('SELECT * FROM m ORDER BY ts'));
  });

  test("fails on a row that only the target has, unless it is newer than the source's", async () => {
    const { database, target } = await prepareCopy();
    await target.run('INSERT INTO a VALUES (40, 4)');
    expect(await run(local, upstream, database)).toContain('equal; the target also has 1 newer row');
    await target.run('INSERT INTO a VALUES (5, 4)');
    await expect(run(local, upstream, database)).rejects.toThrow('the source has 3 rows and the target 4');
  });

  test('is not fooled by a source that limits its answers', async () => {
    const limited = await startServer({ restfulRowLimit: 20 });
    const { database, source } = await prepare(limited, upstream);
    await source.run(METERS, `INSERT INTO a USING m TAGS ('x') VALUES ${rowsFrom(1, 21)}`);
    await expect(run(limited, upstream, database)).rejects.toThrow('counted 21 rows, and then gave 20');
    await source.run(...Array.from({ length: 21 }, (_, n) => `CREATE TABLE t${n} (ts TIMESTAMP, v INT)`));
    await expect(run(limited, upstream, database)).rejects.toThrow('counted 21 tables, and then gave 20');
  });
});

test.each([
  [
    '',
    'CREATE STABLE m (ts TIMESTAMP, v BIGINT) TAGS (site VARCHAR(8))',
    'column 2 is `v` INT in the source and `v` BIGINT',
  ],
  ['', 'CREATE STABLE m (ts TIMESTAMP, v INT) TAGS (site VARCHAR(8), more INT)', 'tag 2 is missing in the source'],
  ['', 'CREATE TABLE m (ts TIMESTAMP, v INT)', 'the target has a normal table of that name'],
  ["PRECISION 'us'", 'SELECT 1', "its precision is 'ms' in the source and 'us' in the target"],
])('a conflict stops it before anything is written: %s %s', async (clauses, statement, conflict) => {
  const { database, source, target } = await prepare(local, upstream);
  await source.run('CREATE STABLE earlier (ts TIMESTAMP, v INT) TAGS (t INT)', METERS);
  await upstream.createDatabase(database, `KEEP 36500 VGROUPS 1 ${clauses}`);
  await target.run(statement);
  await expect(run(local, upstream, database)).rejects.toThrow(conflict);
  expect((await target.rows('SHOW STABLES')).flat()).not.toContain('earlier');
});

test('the command copies every database and its views, with credentials from a URL and the environment', async () => {
  const [from, to] = [
    await startServer({ rootPassword: 'p@ss-word1' }),
    await startServer({ rootPassword: 'other-word2' }),
  ];
  const source = await from.createDatabase('one');
  await from.createDatabase('two');
  await source.run(
    'CREATE TABLE t (ts TIMESTAMP, d DECIMAL(30, 10), b BLOB)',
    String.raw`INSERT INTO t VALUES (1, '12345678901234567890.0123456789', '\x00ff')`,
    'CREATE VIEW z AS SELECT * FROM t',
    'CREATE VIEW a AS SELECT d, b FROM z',
  );
  const flags = ['migrate', '--from', from.url.replace('//', '//root:p%40ss-word1@'), '--to', to.url];
  const refused = spawnTidegate(flags);
  const allowed = spawnTidegate(flags, { env: { TIDEGATE_TO_PASSWORD: 'other-word2' } });
  expect([await refused.exited, await allowed.exited], allowed.output).toEqual([1, 0]);
  expect(refused.output).toMatch(/^tidegate: the target: /);
  expect(allowed.output).toContain('Every table of 2 databases');
  expect(await to.rows('SELECT * FROM one.a')).toEqual([['12345678901234567890.0123456789', '00ff']]);
});
