import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SqlError } from '../../../src/core/errors.js';
import { decimal, INT, NULL_TYPE, nchar, varchar } from '../../../src/core/types.js';
import { exchange } from '../../support/raw-http.js';
import { affected, resultOf, serveScript } from '../../support/scripted-backend.js';
import { connect, openSocket, succeeded } from '../../support/websocket.js';
import { decodeBlock } from '../../support/wire.js';

const OVERLOADED = 0x22;
const ROOT = { user: 'root', password: 'taosdata' };

/** A backend whose every query has endless rows, and which counts what it has made and what is open. */
async function serveEndless(settings) {
  const counts = { open: 0, batches: 0 };
  function* pages() {
    counts.open++;
    try {
      while (true) yield [[counts.batches++]];
    } finally {
      counts.open--;
    }
  }
  return Object.assign(await serveScript(() => resultOf({ n: INT }, pages()), settings), { counts });
}

/** A backend whose `wait` runs until it is aborted or released. */
async function serveWaiting(settings) {
  const waiting = [];
  const run = (sql, { signal }) =>
    new Promise((resolve, reject) => {
      if (sql !== 'wait') resolve(affected(0));
      else waiting.push({ signal, release: () => resolve(affected(1)) });
      signal.addEventListener('abort', () => reject(signal.reason));
    });
  return Object.assign(await serveScript(run, settings), { waiting });
}

describe('the envelope', () => {
  it('tells the version before login, and refuses all else', async () => {
    const socket = await openSocket(await serveWaiting());
    socket.socket.send('{"action":"version"}');
    expect(await socket.answerTo(0)).toMatchObject({ code: 0, message: '', action: 'version', version: '3.3.7.0' });
    expect(await socket.query('x')).toMatchObject({ code: 0xffff, message: 'server not connected' });
  });

  it('echoes every digit of a 64-bit req_id', async () => {
    const socket = await connect(await serveWaiting());
    const answer = await socket.ask('query', { sql: '"req_id":1', extra: null }, 2n ** 64n - 1n);
    expect(answer).toMatchObject({ req_id: 2n ** 64n - 1n, action: 'query', is_update: true, fields_names: null });
    expect(Number.isInteger(answer.timing)).toBe(true);
  });

  it('refuses a wrong password, a second login and unknown actions, and stays open', async () => {
    const socket = await openSocket(await serveWaiting());
    expect(await socket.ask('conn', { ...ROOT, password: 'no' })).toMatchObject({ code: 0x357, action: 'conn' });
    succeeded(await socket.ask('conn', ROOT));
    for (const action of ['conn', 'dance', 'constructor']) expect((await socket.ask(action, ROOT)).code).toBe(0xffff);
    succeeded(await socket.query('x'));
  });

  it('never answers free_result, nor the close of a statement', async () => {
    const socket = await connect(await serveWaiting());
    socket.tell('free_result', { id: 99 });
    socket.tell('close', { stmt_id: (await socket.ask('init')).stmt_id });
    await socket.ask('version');
    await socket.ask('version');
    expect(socket.strays).toEqual([]);
  });

  it('closes a statement twice, or one that was never opened', async () => {
    const socket = await connect(await serveWaiting());
    const { stmt_id } = await socket.ask('stmt2_init');
    const answers = await Promise.all([stmt_id, stmt_id, 0].map((id) => socket.ask('stmt2_close', { stmt_id: id })));
    expect(answers.map(({ code }) => code)).toEqual([0, 0, 0]);
    socket.tell('close', { stmt_id });
    await socket.ask('version');
    await socket.ask('version');
    expect(socket.strays).toEqual([]);
  });

  it('tells a stranger that the server is up, and a user what it is', async () => {
    const socket = await openSocket(await serveWaiting());
    expect(await socket.ask('check_server_status', { fqdn: null, port: 0 })).toMatchObject({ code: 0, status: 2 });
    expect((await socket.ask('get_server_info')).code).toBe(0xffff);
    succeeded(await socket.ask('conn', ROOT));
    expect((await socket.ask('get_server_info')).info).toMatch(/^ver:3\.3\.5\.8\nbuild:/);
  });

  it('answers pings, and quick requests while a slow one runs', async () => {
    const server = await serveWaiting();
    const socket = await connect(server);
    const slow = socket.query('wait');
    succeeded(await socket.query('quick'));
    socket.socket.ping();
    await once(socket.socket, 'pong');
    server.waiting[0].release();
    expect(await slow).toMatchObject({ action: 'binary_query', affected_rows: 1 });
  });

  it("keeps a fault's details and every password for itself", async () => {
    const server = await serveScript(() => Promise.reject(new Error('/etc/inside')), { httpDebugFlag: 143 });
    const answer = await (await connect(server)).query("CREATE USER a PASS 'hush-hush'");
    expect(answer).toMatchObject({ code: 0x110, message: expect.not.stringContaining('inside') });
    expect(JSON.stringify(server.log.entries)).toContain('CREATE USER');
    expect(JSON.stringify(server.log.entries)).not.toMatch(/hush|taosdata/);
  });
});

describe('results', () => {
  it('are read only as they are fetched, and freed by free_result', async () => {
    const server = await serveEndless();
    const socket = await connect(server);
    const { id } = await socket.query('q');
    const fetched = await Promise.all([0, 1, 2, 3].map(() => socket.fetch(id)));
    expect(fetched.map(({ block }) => decodeBlock(block))).toEqual([[[0]], [[1]], [[2]], [[3]]]);
    expect(server.counts).toEqual({ open: 1, batches: 4 });
    socket.tell('free_result', { id });
    expect(await socket.fetch(id)).toMatchObject({ code: 0xffff, action: 'fetch_raw_block' });
    await vi.waitFor(() => expect(server.counts.open).toBe(0));
  });

  it('report a failure after the first rows, and do not end as if complete', async () => {
    function* pages() {
      yield* [[[1]], [[2]], [[3]]];
      throw new SqlError('outOfMemory', 'too much');
    }
    const socket = await connect(await serveScript(() => resultOf({ n: INT }, pages())));
    const { id } = succeeded(await socket.query('q'));
    await expect(socket.fetchAll(id)).rejects.toThrow('too much');
    expect((await socket.fetch(id)).code).not.toBe(0);
  });

  it('split a large batch, and skip an empty one', async () => {
    const rows = Array.from({ length: 100 }, (_, row) => [row % 7 ? row : null, `${row}`.repeat(20_000)]);
    const socket = await connect(await serveScript(() => resultOf({ n: INT, s: varchar(65_000) }, [[], rows, []])));
    const { id } = await socket.query('q');
    const first = decodeBlock((await socket.fetch(id)).block);
    expect(first.length).toBeLessThan(50);
    expect([...first, ...(await socket.fetchAll(id))]).toEqual(rows);
  });

  it('do not send what lies in the slot of a NULL', async () => {
    async function* batches() {
      yield {
        rowCount: 2,
        columns: [{ kind: 'fixed', values: Int32Array.of(1, 0x5ec2e7), validity: Uint8Array.of(1) }],
      };
    }
    const socket = await connect(await serveScript(() => ({ ...resultOf({ n: INT }, []), batches: batches() })));
    const { block } = await socket.fetch((await socket.query('q')).id);
    expect(block.subarray(-10).toString('hex')).toBe('40010000000000000000');
  });

  it('carry DECIMAL as scaled integers and NULL as text, and refuse a value that the format would cut', async () => {
    const types = { a: decimal(10, 2), b: decimal(30, 3), c: NULL_TYPE };
    const run = (sql) =>
      sql === 'long'
        ? resultOf({ s: nchar(20_000) }, [[['x'.repeat(16_384)]]])
        : resultOf(types, [[['-0.05', '-123456789012345678901234.5', null]]]);
    const socket = await connect(await serveScript(run));
    const answer = await socket.query('q');
    expect(answer).toMatchObject({
      fields_types: [21, 17, 8],
      fields_precisions: [10, 30, 0],
      fields_scales: [2, 3, 0],
    });
    expect(await socket.fetchAll(answer.id)).toEqual([[-5n, -123456789012345678901234500n, null]]);
    await expect(socket.rows('long')).rejects.toThrow('at most 65535');
  });
});

describe('a closed socket', () => {
  it('frees its results, those of its statements too', async () => {
    const server = await serveEndless();
    const socket = await connect(server);
    await socket.query('q');
    const { stmt_id } = await socket.ask('stmt2_init');
    await socket.ask('stmt2_prepare', { stmt_id, sql: 'q' });
    await socket.ask('stmt2_exec', { stmt_id });
    await socket.ask('stmt2_exec', { stmt_id });
    expect(server.counts.open).toBe(2);
    socket.socket.terminate();
    await vi.waitFor(() => expect(server.counts.open).toBe(0));
  });

  it('cancels its running statement, and gives back its place among the requests', async () => {
    const server = await serveWaiting({ httpMaxRequests: 1 });
    const [socket, other] = [await connect(server), await connect(server)];
    socket.query('wait');
    await vi.waitFor(() => expect(server.waiting).toHaveLength(1));
    expect(await other.query('x')).toMatchObject({
      code: OVERLOADED,
      message: expect.stringContaining('httpMaxRequests'),
    });
    socket.socket.terminate();
    await vi.waitFor(() => expect(server.waiting[0].signal.aborted).toBe(true));
    succeeded(await other.query('x'));
  });
});

describe('limits', () => {
  it('hold open results and statements to wsMaxHandles', async () => {
    const server = await serveEndless({ wsMaxHandles: 2 });
    const socket = await connect(server);
    for (const open of [() => socket.query('q'), () => socket.ask('init')]) {
      succeeded(await open());
      succeeded(await open());
      expect(await open()).toMatchObject({ code: OVERLOADED, message: expect.stringContaining('wsMaxHandles') });
    }
    expect(server.counts.open).toBe(2);
  });

  it('hold a statement to maxSQLLength, and a message to wsMaxMessageSize', async () => {
    const server = await serveWaiting({ maxSQLLength: 2000, wsMaxMessageSize: 4000 });
    const socket = await connect(server);
    succeeded(await socket.query('x'.repeat(2000)));
    expect((await socket.query('x'.repeat(3970))).message).toContain('maxSQLLength');
    socket.query('x'.repeat(4_000_000));
    expect(await socket.closed).toBe(1009);
    expect(server.log.entries.at(-1).message).toContain('wsMaxMessageSize');
  });

  it('drop a stranger who sends much', async () => {
    const socket = await openSocket(await serveWaiting());
    socket.query('x'.repeat(1_000_000));
    expect(await socket.closed).toBe(1006);
  });

  it('close a socket that does not log in within a minute, and no other', async () => {
    const server = await serveWaiting();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const [stranger, user] = [await openSocket(server), await connect(server)];
    vi.advanceTimersByTime(60_000);
    vi.useRealTimers();
    expect(await stranger.closed).toBe(1008);
    succeeded(await user.query('x'));
  });

  it('count sockets among httpMaxConnections', async () => {
    const server = await serveWaiting({ httpMaxConnections: 1 });
    await connect(server);
    await expect(openSocket(server)).rejects.toThrow('503');
  });

  it('run a burst of requests a few at a time, and leave room for other sockets', async () => {
    const server = await serveWaiting({ httpMaxRequests: 8 });
    const [greedy, other] = [await connect(server), await connect(server)];
    const answers = Array.from({ length: 20 }, () => greedy.query('wait'));
    await vi.waitFor(() => expect(server.waiting).toHaveLength(2));
    succeeded(await other.query('x'));
    for (const [index, answer] of answers.entries()) {
      await vi.waitFor(() => server.waiting[index].release(), { interval: 1 });
      succeeded(await answer);
    }
  });

  it("leave some of httpMaxRequests free, however many sockets one user's requests come on", async () => {
    const server = await serveWaiting({ httpMaxRequests: 20 });
    const sockets = [];
    while (sockets.length < 20) sockets.push(await connect(server));
    const refusal = await Promise.race(sockets.map((socket) => socket.query('wait')));
    expect(refusal).toMatchObject({ code: OVERLOADED, message: expect.stringContaining('kept for others') });
  });

  it('answer all of a long burst of requests', async () => {
    const socket = await connect(await serveWaiting());
    const answers = await Promise.all(Array.from({ length: 1000 }, () => socket.query('x')));
    expect(answers.filter(({ code }) => code !== 0)).toEqual([]);
  });
});

describe('the upgrade', () => {
  it('is refused to a page of another origin, unless corsAllowOrigins lists it', async () => {
    const server = await serveWaiting({ corsAllowOrigins: 'https://good.example' });
    await expect(openSocket(server, { origin: 'https://evil.example' })).rejects.toThrow('403');
    await openSocket(server, { origin: 'https://good.example' });
    await openSocket(server, { origin: server.url }, '/ws?token=');
    await expect(openSocket(server, {}, '/rest/tmq')).rejects.toThrow('404');
  });

  it('to HTTP/2 is declined, and the request answered', async () => {
    const server = await serveScript((sql) => affected(sql.length), { httpMaxConnections: 1 });
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    const { text } = await exchange(`${server.url}/rest/sql`, 'x'.repeat(200_000), { headers });
    expect(JSON.parse(text).data).toEqual([[200_000]]);
  });
});

it('a stopping server closes idle sockets, and answers running requests first', async () => {
  const server = await serveWaiting();
  const [idle, busy] = [await connect(server), await connect(server)];
  const answer = busy.query('wait');
  await vi.waitFor(() => expect(server.waiting).toHaveLength(1));
  const stopped = server.close();
  expect(await idle.closed).toBe(1001);
  server.waiting[0].release();
  expect(await answer).toMatchObject({ code: 0, affected_rows: 1 });
  expect(await busy.closed).toBe(1001);
  await stopped;
});
