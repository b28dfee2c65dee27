import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/freshness.mjs';
import { basicAuth } from './support/client.js';
import { useServer } from './support/server.js';

const server = useServer();

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, block]) => block);

test("the README's commands lead to the answer that it shows", async () => {
  const commands = [...read('README.md').matchAll(/^curl -u (\w+):(\w+) localhost:6041(\S+) -d "(.*)"$/gm)];
  expect(commands).toHaveLength(read('README.md').match(/^curl /gm).length);
  let answer;
  for (const [, user, password, path, body] of commands) {
    const headers = {
      authorization: basicAuth({ user, password }),
      'content-type': 'application/x-www-form-urlencoded',
    };
    answer = await (await fetch(server.url + path, { method: 'POST', headers, body })).text();
    expect(answer, body).toMatch(/^\{"code":0,/);
  }
  expect(answer.trim()).toBe(blocksOf('README.md', 'json')[0].trim());
});

test('every example of the query reference gives rows', async () => {
  const client = await server.createDatabase('reference');
  const statements = blocksOf('docs/sql-queries.md', 'sql').flatMap((block) => block.split(';\n').filter(Boolean));
  expect(statements.length).toBeGreaterThan(15);
  for (const statement of statements) expect(await client.rows(statement), statement).not.toEqual([]);
});

test('the pages link only to files that exist, and the README to every page', () => {
  const pages = readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`);
  const linksOf = (page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, path]) => join(dirname(page), path));
  const links = ['README.md', ...pages.filter((page) => page.endsWith('.md'))].flatMap(linksOf);
  expect(links.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(pages.map((page) => join(page))));
});
