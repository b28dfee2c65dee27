import { readdirSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { casesFilesIn, describeMiss, readCases, replay } from './cases.mjs';
import exceptions from './exceptions.json';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const MIN_EXACT_SHARE = 0.995;
/** The `column_meta` of the first is only a suggestion, and the second has 500 where Tidegate answers 400. */
const RIGHT_ONLY_FOLDERS = ['beyond', 'schemaless'];

const nameOf = (file) => relative(HERE, file).replaceAll(sep, '/');
const exceptionFor = ({ file, sql }) => exceptions.find((entry) => entry.file === nameOf(file) && entry.sql === sql);
const describeAll = (results) => results.map((result) => describeMiss({ ...result, file: nameOf(result.file) }));

const folders = readdirSync(HERE, { withFileTypes: true }).filter((entry) => entry.isDirectory());

describe.each(folders.map(({ name }) => name))('%s', (folder) => {
  const server = useServer();
  const files = casesFilesIn(join(HERE, folder));
  const replays = new Map();

  function resultsOf(file) {
    if (!replays.has(file)) replays.set(file, replay(server.url, file));
    return replays.get(file);
  }

  test.each(files.map(nameOf))('%s is right', async (name) => {
    const results = await resultsOf(join(HERE, name));
    const wrong = results.filter((result) => result.verdict === 'wrong' && !exceptionFor(result));
    expect(wrong.length, describeAll(wrong.slice(0, 10)).join('\n')).toBe(0);

    const missed = results.filter(({ verdict }) => verdict !== 'exact').map(exceptionFor);
    const needless = exceptions.filter((entry) => entry.file === name && !missed.includes(entry));
    expect(needless, 'exceptions whose cases are exact').toEqual([]);
  });

  if (RIGHT_ONLY_FOLDERS.includes(folder)) return;

  test(`${folder} is ${(MIN_EXACT_SHARE * 100).toFixed(1)}% exact`, async () => {
    const results = [];
    for (const file of files) results.push(...(await resultsOf(file)));
    const cases = results.filter((result) => !result.isSetUp && !exceptionFor(result));
    const inexact = cases.filter(({ verdict }) => verdict !== 'exact');
    const exactShare = 1 - inexact.length / cases.length;
    expect(exactShare, describeAll(inexact.slice(0, 20)).join('\n')).toBeGreaterThanOrEqual(MIN_EXACT_SHARE);
  });
});

test('every exception names a case and gives a reason', () => {
  const hasCase = ({ file, sql }) => readCases(join(HERE, file)).some((entry) => entry.sql === sql);
  expect(exceptions.filter((entry) => !entry.reason || !hasCase(entry))).toEqual([]);
});
