import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { basicAuth } from '../../support/client.js';
import { startServer, useServer } from '../../support/server.js';
import { Nsdb } from './client.js';

const BIT = { timestamp: 1, value: 1 };
const QUERY = 'select * from metric';
const READER = { user: 'reader', password: 'Tide-mill7' };
const refused = (reason) => ({ status: 403, body: expect.stringMatching(new RegExp(`^not authorized: .*${reason}`)) });

describe("the server's own users", () => {
  const server = useServer();
  const root = new Nsdb(server);
  const reader = new Nsdb(server, {}, { authorization: basicAuth(READER) });
  const nobody = new Nsdb(server, {}, {});

  beforeAll(async () => {
    await root.write('metric', BIT);
    await root.write('secret', BIT);
    await server.run(`CREATE USER reader PASS '${READER.password}'`, 'GRANT READ ON db__namespace.metric TO reader');
  });

  test('a request needs credentials, and gets what their grants allow', async () => {
    expect(await nobody.query(QUERY)).toEqual(refused('header is missing'));
    expect(await nobody.send('GET', '/commands/dbs')).toEqual(refused('header is missing'));
    expect((await (await nobody.stream()).subscribe(QUERY)).reason).toMatch(/^not authorized/);
    expect(await reader.values(QUERY)).toEqual([1]);
    expect(await reader.query('select * from secret', { metric: 'metric' })).toEqual(refused('secret'));
    expect(await reader.data('metric', BIT)).toEqual(refused('WRITE'));
    expect(await reader.send('DELETE', '/commands/db/namespace')).toEqual(refused('creator'));
  });

  test('a socket may bring its credentials as subprotocols, and loses its subscription with its grant', async () => {
    const token = Buffer.from(`${READER.user}:${READER.password}`).toString('base64url');
    const stream = await nobody.stream('', ['Basic', token]);
    expect(stream.socket.protocol).toBe('Basic');
    const { quid } = await stream.subscribe(QUERY);
    await server.run(
      'REVOKE READ ON db__namespace.metric FROM reader',
      'GRANT WRITE ON db__namespace.metric TO reader',
    );
    await reader.write('metric', BIT);
    expect(await stream.next()).toEqual({
      ...root.bodyOf(QUERY),
      quid,
      reason: expect.stringMatching(/^not authorized/),
    });
    expect(await reader.send('POST', '/query/validate', reader.bodyOf(QUERY))).toEqual(refused('READ'));
  });
});

test('anonymousUser stands in for missing credentials, but not for wrong ones, nor on /rest/sql', async () => {
  const server = await startServer({ anonymousUser: 'root' });
  const nobody = new Nsdb(server, {}, {});
  await nobody.write('metric', BIT);
  expect((await (await nobody.stream()).subscribe(QUERY)).records).toHaveLength(1);
  const guesser = new Nsdb(server, {}, { authorization: basicAuth({ user: 'root', password: '' }) });
  expect((await guesser.query(QUERY)).status).toBe(403);
  expect((await fetch(`${server.url}/rest/sql`, { method: 'POST', body: 'SELECT 1' })).status).toBe(401);
});

test('the example provider lets each API key into its db', async () => {
  const keys = { writing: { user: 'root', db: 'db', mayWrite: true }, reading: { user: 'root', db: 'db' } };
  vi.stubEnv('NSDB_API_KEYS', JSON.stringify(keys));
  const nsdbAuthProvider = fileURLToPath(new URL('../../../examples/nsdb-auth-provider.mjs', import.meta.url));
  const server = await startServer({ nsdbAuthProvider });
  const [writer, reader] = Object.keys(keys).map((key) => new Nsdb(server, {}, { 'x-api-key': key }));

  await writer.write('metric', BIT);
  expect(await reader.values(QUERY)).toEqual([1]);
  expect(await reader.query('delete from metric where value = 1')).toEqual(refused('may only read'));
  expect(await reader.query(QUERY, { db: 'other' })).toEqual(refused('opens only the db db'));
  expect(await new Nsdb(server).query(QUERY)).toEqual(refused('missing or unknown'));
  const stream = await new Nsdb(server, {}, {}).stream('', ['reading']);
  expect((await stream.subscribe(QUERY)).records).toHaveLength(1);
});

test('a provider that cannot be loaded stops the start', async () => {
  await expect(startServer({ nsdbAuthProvider: 'absent.mjs' })).rejects.toThrow('cannot load nsdbAuthProvider');
});
