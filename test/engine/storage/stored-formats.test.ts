import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../../src/engine/storage/folder/data-folder.js';
import { folderForTest } from '../../support/folder.js';
import { startServer } from '../../support/server.js';

// Each folder in fixtures/formats/ is what `kill -9` left after the statements of the same name, and is never changed.
// For a new format, add its statements and run this file once with WRITE_FORMAT=1.

const FORMATS = join(import.meta.dirname, '../../fixtures/formats');
const VERSIONS = Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1);

const statementsOf = (version) =>
  fs
    .readFileSync(join(FORMATS, `${version}.sql`), 'utf8')
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('--'));

async function contentsOf(server) {
  const contents = { users: (await server.rows('SHOW USERS')).map(([name]) => name) };
  for (const [database] of await server.rows('SHOW USER DATABASES')) {
    const client = server.with({ database });
    contents[database] = await client.rows(`SHOW CREATE DATABASE ${database}`);
    for (const [name] of await client.rows('SHOW VIEWS')) contents[name] = await client.rows(`SELECT * FROM ${name}`);
    for (const [name] of await client.rows('SHOW TABLES')) {
      const queries = [`SHOW CREATE TABLE ${name}`, `SELECT * FROM ${name}`, `SELECT last_row(*) FROM ${name}`];
      contents[name] = await Promise.all(queries.map((sql) => client.rows(sql)));
    }
  }
  return contents;
}

test.each(VERSIONS)('a stored folder of format %i opens whole', { timeout: 60_000 }, async (version) => {
  const stored = join(FORMATS, String(version));
  const fresh = await startServer();
  await fresh.run(...statementsOf(version));
  if (process.env.WRITE_FORMAT && !fs.existsSync(stored)) {
    fs.cpSync(fresh.dataDir, stored, { recursive: true, filter: (path) => !/(lock|\.sock)$/.test(path) });
  }

  const dataDir = folderForTest();
  fs.cpSync(stored, dataDir, { recursive: true });
  const old = await startServer({ dataDir });
  const expected = await contentsOf(fresh);
  expect(await contentsOf(old)).toEqual(expected);
  expect(await old.with({ user: 'ada', password: 'Format-1' }).value('SELECT count(*) FROM plant.meters')).toBe(5);
  await old.run('COMPACT DATABASE plant');
  await old.restart();
  expect(await contentsOf(old)).toEqual(expected);
  expect(old.log.entries.filter(({ level }) => level === 'warn' || level === 'error')).toEqual([]);
  await old.stop();
});
