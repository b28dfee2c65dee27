import { expect, test } from 'vitest';
import { useServer } from '../support/server.js';

const server = useServer();

test('the console is served with all the files that it names, and may reach no other host', async () => {
  const page = await fetch(server.url);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'self'");
  const paths = (await page.text()).match(/(?<=(?:href|src)=")[^"]+/g);
  expect(paths).toContain('console/main.js');
  for (const path of paths) expect((await fetch(`${server.url}/${path}`)).status, path).toBe(200);
});

test.each(['..%2Findex.js', '..%5Cindex.js', '%2e%2e%2fcli%2fmain.js', 'file:main.js', 'missing.js', 'main.js%00'])(
  'no other file is served: %s',
  async (name) => {
    expect((await fetch(`${server.url}/console/${name}`)).status).toBe(404);
  },
);

test("the console's statements need credentials", async () => {
  expect((await fetch(`${server.url}/console/sql`, { method: 'POST', body: 'SELECT 1' })).status).toBe(401);
});
