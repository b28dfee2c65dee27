import { expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const server = useServer();
const tablesOf = async (database) => (await server.rows(`SHOW ${database}.TABLES`)).flat().sort();

test('the CREATEs and ALTERs of one request run in order', async () => {
  const db = server.with({ database: 'dock' });
  await db.run(`CREATE DATABASE dock; CREATE STABLE s (ts TIMESTAMP, v INT) TAGS (k VARCHAR(8));; -- then; more
    CREATE TABLE a USING s TAGS ('x; drop'); ALTER STABLE s ADD COLUMN w INT;`);
  await db.run('INSERT INTO a VALUES (now, 1, 2)');
  expect(await db.rows('SELECT k, w FROM a')).toEqual([['x; drop', 2]]);
});

test('a failure ends them, keeps its code, and says which ran', async () => {
  const db = await server.createDatabase('quay');
  const body = ['a', 'b', 'a', 'c'].map((name) => `CREATE TABLE ${name} (ts TIMESTAMP, v INT)`).join(';');
  expect(await db.error(body)).toEqual({
    code: 0x0603,
    desc: expect.stringMatching(/^Table already exists: .*in statement 3 of 4; only statements 1 to 2 ran$/),
  });
  expect(await tablesOf('quay')).toEqual(['a', 'b']);
});

test.each(['DROP DATABASE pier', 'INSERT INTO t VALUES (now, 1)', 'SELECT 1'])(
  'nothing runs if one of them is %s',
  async (other) => {
    await server.run('CREATE DATABASE IF NOT EXISTS pier');
    const { desc } = await server.error(
      `CREATE TABLE pier.t (ts TIMESTAMP, v INT); ALTER TABLE pier.t TTL 1; ${other}`,
    );
    expect(desc).toContain('a request holds one statement');
    expect(await tablesOf('pier')).toEqual([]);
  },
);
