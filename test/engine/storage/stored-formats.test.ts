import fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { checkFolder } from '../../../src/engine/storage/check-folder.js';
import { loadContents } from '../../../src/engine/storage/database/load.js';
import { FORMAT_VERSION } from '../../../src/engine/storage/folder/data-folder.js';
import { readManifest } from '../../../src/engine/storage/manifest/manifest.js';
import { databaseFolder } from '../../support/files.js';
import { startServer } from '../../support/server.js';
import { copyOfFormat, FORMATS } from './old-folders.js';

// Each folder in fixtures/formats/ is what `kill -9` left after the statements of the same name, and is never changed
// once its format is released. Until then, this writes the newest format's folder anew:
//   WRITE_FORMAT=1 npx vitest run stored-formats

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

test.runIf(process.env.WRITE_FORMAT)('the folder of the newest format is written anew', async () => {
  // Without its ticks the store merges nothing, so the folder is the same each time.
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const server = await startServer();
  await server.run(...statementsOf(FORMAT_VERSION));
  const stored = join(FORMATS, String(FORMAT_VERSION));
  fs.rmSync(stored, { recursive: true, force: true });
  fs.cpSync(server.dataDir, stored, { recursive: true, filter: (path) => !/\.(lock|sock)$/.test(path) });
  expect((await checkFolder(stored)).faults).toEqual([]);
});

test.each(VERSIONS)('a stored folder of format %i opens whole', { timeout: 60_000 }, async (version) => {
  const fresh = await startServer();
  await fresh.run(...statementsOf(version));

  const old = await startServer({ dataDir: copyOfFormat(version) });
  const expected = await contentsOf(fresh);
  expect(await contentsOf(old)).toEqual(expected);
  expect(
    await old.with({ user: 'ada', password: `Format-${version}` }).value('SELECT count(*) FROM plant.meters'),
  ).toBe(5);
  await old.run('COMPACT DATABASE plant');
  await old.restart();
  expect(await contentsOf(old)).toEqual(expected);
  expect(old.log.entries.filter(({ level }) => level === 'warn' || level === 'error')).toEqual([]);
  await old.stop();
});

test('the folder of format 2 has both catalog files, several stretches and deletes that are pending', async () => {
  const path = databaseFolder(join(FORMATS, '2'), 'plant');
  const { manifest } = await readManifest(path);
  const { contents } = await loadContents({ name: 'plant', path }, manifest);
  expect([manifest.catalog.length, manifest.rowFiles.length]).toEqual([2, 2]);
  expect(new Set(manifest.segments.map(({ stretch }) => stretch)).size).toBe(3);
  expect(contents.deletions.map(({ keys }) => keys !== undefined)).toEqual([false, true]);
});
