import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const server = useServer();
let original;
let copy;

beforeAll(async () => {
  original = await server.createDatabase('original');
  copy = await server.createDatabase('duplicate');
});

async function recreate(name) {
  const [[, definition]] = await original.rows(`SHOW CREATE TABLE ${name}`);
  await copy.run(definition);
  expect(await copy.rows(`SHOW CREATE TABLE ${name}`)).toEqual(await original.rows(`SHOW CREATE TABLE ${name}`));
}

test('DECIMAL and BLOB columns are described, added and recreated', async () => {
  await original.run(
    "CREATE TABLE prices (ts TIMESTAMP, price DECIMAL(10, 2), scan BLOB) COMMENT 'it''s \\\\ new' TTL 30",
    'ALTER TABLE prices ADD COLUMN total DECIMAL(30)',
  );
  await recreate('prices');
  const fields = await copy.rows('DESCRIBE prices');
  expect(fields.map((field) => field[1])).toEqual(['TIMESTAMP', 'DECIMAL(10, 2)', 'BLOB', 'DECIMAL(30, 0)']);
});

test('a subtable is recreated with the same tags, whatever their characters', async () => {
  await original.run(
    'CREATE STABLE `a``b` (ts TIMESTAMP, k INT PRIMARY KEY) TAGS (s NCHAR(20), b VARBINARY(4), g GEOMETRY(40), t TIMESTAMP)',
    `CREATE TABLE odd USING \`a\`\`b\` TAGS ('"温'' \\\\n %', '\\x00ff', 'POINT(1 2.5)', -1)`,
    'CREATE STABLE labelled (ts TIMESTAMP, v INT) TAGS (j JSON)',
    `CREATE TABLE quoted USING labelled TAGS ('{"k": "it''s \\\\"x\\\\""}')`,
  );
  for (const name of ['`a``b`', 'odd', 'labelled', 'quoted']) await recreate(name);
  expect(await copy.value('SHOW TAGS FROM odd')).toBe('odd');
  for (const name of ['odd', 'quoted']) {
    expect(await copy.rows(`SHOW TABLE TAGS FROM ${name}`)).toEqual(
      await original.rows(`SHOW TABLE TAGS FROM ${name}`),
    );
  }
});

test('a database is recreated with the same options', async () => {
  await server.run("CREATE DATABASE tuned PRECISION 'ns' DURATION 90m KEEP 30h,2d WAL_LEVEL 2 TABLE_PREFIX -3");
  const shown = await server.rows('SHOW CREATE DATABASE tuned');
  await server.run('DROP DATABASE tuned', shown[0][1]);
  await server.restart();
  expect(await server.rows('SHOW CREATE DATABASE tuned')).toEqual(shown);
});
