import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { SqlError } from '../../../src/core/errors.js';
import { basicAuth } from '../../support/client.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

async function entriesAfter(httpDebugFlag) {
  const server = await serveScript(() => affected(0), { httpDebugFlag });
  await server.with({ database: 'power', params: { req_id: '77' } }).run('SELECT 1');
  await server.close();
  return server.log.entries;
}

test('httpDebugFlag chooses between problems, requests and statements', async () => {
  const request = { req_id: '77', route: 'POST /rest/sql/:database', user: 'root', client: '127.0.0.1', status: 200 };
  expect(await entriesAfter(131)).toEqual([]);
  expect(await entriesAfter(135)).toMatchObject([{ ...request, statement: undefined }]);
  expect(await entriesAfter(143)).toMatchObject([{ ...request, statement: 'SELECT 1' }]);
});

test('no password or token is logged, even at the most detail', async () => {
  const echoInError = (sql) => Promise.reject(new SqlError('syntax', `syntax error near ${sql}`));
  const server = await serveScript(echoInError, { httpDebugFlag: 143 });
  const { desc: token } = await (await fetch(`${server.url}/rest/login/root/taosdata`)).json();
  for (const path of ['/rest/login/root/s3cret', '/rest/login/s3cret/root', '/rest/logon/root/s3cret', '/?p=s3cret']) {
    await fetch(server.url + path);
  }
  await server.post('/rest/sql', 'SELECT 1', { headers: { authorization: `Taosd ${token}` } });
  await server.with({ password: 's3cret' }).error('SELECT 1');
  for (const sql of ["CREATE USER u PASS 's3cret'", "alter /**/ user u\npass's3cret", "creat usr u pass 's3cret'"]) {
    await server.error(sql);
  }
  await server.close();

  const logged = inspect(server.log.entries, { depth: null });
  expect(logged).toContain('CREATE USER…');
  expect(logged).toContain('GET /rest/login/:user/:password');
  for (const secret of ['s3cret', 'taosdata', token, basicAuth().slice(6)]) expect(logged).not.toContain(secret);
});
