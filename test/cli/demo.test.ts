import { expect, test } from 'vitest';
import { SAMPLE_QUERIES } from '../../src/sample/meters.js';
import { spawnTidegate } from '../support/process.js';
import { useServer } from '../support/server.js';

const server = useServer();

test('loads the sample, and each query that it suggests finds rows', async () => {
  const run = spawnTidegate(['demo', '--url', server.url]);
  expect(await run.exited, run.output).toBe(0);
  const demo = server.with({ database: 'demo' });
  expect(run.output).toContain(`Loaded ${(await demo.value('SELECT COUNT(*) FROM meters')).toLocaleString('en')} rows`);
  for (const { sql } of SAMPLE_QUERIES) {
    expect(run.output).toContain(sql);
    expect(await demo.rows(sql)).not.toEqual([]);
  }
});

test('leaves a database that exists alone', async () => {
  const mine = await server.createDatabase('mine');
  const run = spawnTidegate(['demo', '--url', server.url, '-d', 'mine']);
  expect(await run.exited).toBe(1);
  expect(run.output).toContain('name a new one with -d');
  expect(await mine.rows('SHOW STABLES')).toEqual([]);
});
