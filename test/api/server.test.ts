import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectSecurely } from 'node:tls';
import { generate } from 'selfsigned';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ROOT } from '../../scripts/freshness.mjs';
import { folderForTest } from '../support/folder.js';
import { exchange, openRequest, rawRequest } from '../support/raw-http.js';
import { affected, serveScript } from '../support/scripted-backend.js';

/** A server on which the statement WAIT runs until it is released. */
async function serverWithWaits(settings) {
  const waits = [];
  const run = (sql) =>
    sql === 'WAIT' ? new Promise((resolve) => waits.push(() => resolve(affected(7)))) : affected(0);
  const server = await serveScript(run, settings);
  return {
    server,
    untilWaiting: (count) => vi.waitUntil(() => waits.length === count, 10_000),
    release() {
      for (const finish of waits) finish();
    },
  };
}

const post = (server, sql, options) => exchange(`${server.url}/rest/sql`, sql, options);
const untilServed = (server) => vi.waitUntil(async () => (await post(server, 'SELECT')).status === 200, 10_000);

function keepAliveAgent() {
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  return agent;
}

test('an idle connection is kept for minutes', async () => {
  const server = await serveScript(() => affected(0));
  const { headers } = await post(server, 'SELECT', { agent: keepAliveAgent() });
  expect(headers['keep-alive']).toBe('timeout=600');
});

describe('overload', () => {
  test('past httpMaxRequests the answer is 503, until a request finishes', async () => {
    const { server, untilWaiting, release } = await serverWithWaits({ httpMaxRequests: 2 });
    const running = [server.value('WAIT'), server.value('WAIT')];
    await untilWaiting(2);
    const { status, headers, text } = await post(server, 'SELECT');
    expect([status, headers['retry-after']]).toEqual([503, '1']);
    expect(JSON.parse(text).desc).toContain('httpMaxRequests');
    expect((await fetch(`${server.url}/-/ping`)).status).toBe(503);

    release();
    expect(await Promise.all(running)).toEqual([7, 7]);
    await untilServed(server);
  });

  test('a request whose client left no longer counts', async () => {
    const { server, untilWaiting } = await serverWithWaits({ httpMaxRequests: 1 });
    const { request, response } = openRequest(`${server.url}/rest/sql`);
    request.end('WAIT');
    await untilWaiting(1);
    request.destroy();
    await expect(response).rejects.toThrow();
    await untilServed(server);
  });

  test('past httpMaxConnections a new connection gets 503, and the old ones still work', async () => {
    const server = await serveScript(() => affected(0), { httpMaxConnections: 2 });
    const agents = [keepAliveAgent(), keepAliveAgent()];
    for (const agent of agents) await post(server, 'SELECT', { agent });

    const { status, headers, text } = await post(server, 'SELECT', { agent: keepAliveAgent() });
    expect([status, headers.connection]).toEqual([503, 'close']);
    expect(JSON.parse(text).desc).toContain('httpMaxConnections');
    for (const agent of agents) expect((await post(server, 'SELECT', { agent })).status).toBe(200);

    agents[0].destroy();
    await untilServed(server);
  });
});

test('a stop finishes running requests, and closes idle and silent connections', async () => {
  const { server, untilWaiting, release } = await serverWithWaits();
  const silent = connect(new URL(server.url).port, '127.0.0.1');
  await once(silent, 'connect');
  await post(server, 'SELECT', { agent: keepAliveAgent() });
  const running = server.value('WAIT');
  await untilWaiting(1);

  const stopped = server.close();
  await once(silent, 'close');
  await expect(post(server, 'SELECT')).rejects.toThrow('ECONNREFUSED');
  release();
  expect(await running).toBe(7);
  await stopped;
});

describe('TLS', () => {
  async function identityFiles() {
    const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
    const pems = await generate(undefined, { keyType: 'ec', algorithm: 'sha256', extensions });
    const folder = folderForTest();
    const files = { httpsCertFile: join(folder, 'cert.pem'), httpsKeyFile: join(folder, 'key.pem') };
    writeFileSync(files.httpsCertFile, pems.cert);
    writeFileSync(files.httpsKeyFile, pems.private);
    return { files, ca: pems.cert };
  }

  test('serves HTTPS, and no plain HTTP', async () => {
    const { files, ca } = await identityFiles();
    const server = await serveScript(() => affected(3), files);
    expect(server.url).toMatch(/^https:/);
    expect(JSON.parse((await post(server, 'SELECT', { ca })).text).data).toEqual([[3]]);
    await expect(exchange(`${server.url.replace('https', 'http')}/rest/sql`, 'SELECT')).rejects.toThrow();
  });

  test('answers a client that closes its sending half', async () => {
    const { files, ca } = await identityFiles();
    const server = await serveScript(() => sleep(50, affected(3)), files);
    const socket = connectSecurely({ host: '127.0.0.1', port: new URL(server.url).port, ca, allowHalfOpen: true });
    expect(await text(socket.end(rawRequest('/rest/sql', 'SELECT')))).toContain('"data":[[3]]');
  });

  test("the Dockerfile's health check finds the server by its settings", async () => {
    const { files } = await identityFiles();
    const server = await serveScript(() => affected(0), files);
    const [, command] = /^HEALTHCHECK .*?CMD (.*?\])$/ms.exec(readFileSync(join(ROOT, 'Dockerfile'), 'utf8'));
    const port = new URL(server.url).port;
    const env = { TAOS_HTTP_HOST: '0.0.0.0', TAOS_HTTP_PORT: port, TAOS_HTTPS_CERT_FILE: files.httpsCertFile };
    const check = () => once(spawn(process.execPath, JSON.parse(command).slice(1), { cwd: ROOT, env }), 'close');
    expect(await check()).toEqual([0, null]);
    await server.close();
    expect(await check()).toEqual([1, null]);
  });

  test('a stop does not wait for a connection that never began its handshake', async () => {
    const { files, ca } = await identityFiles();
    const server = await serveScript(() => affected(0), files);
    const silent = connect(new URL(server.url).port, '127.0.0.1');
    await post(server, 'SELECT', { ca });
    await Promise.all([server.close(), once(silent, 'close')]);
    expect(silent.destroyed).toBe(true);
  });

  test("a missing key, or another certificate's, stops the start", async () => {
    const [{ files }, other] = [await identityFiles(), await identityFiles()];
    const start = (settings) => serveScript(() => affected(0), settings);
    await expect(start({ httpsCertFile: files.httpsCertFile })).rejects.toThrow('needs both');
    await expect(start({ ...files, httpsKeyFile: other.files.httpsKeyFile })).rejects.toThrow('and its key');
  });
});
