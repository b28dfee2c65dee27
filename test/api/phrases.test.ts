import { beforeAll, describe, expect, test } from 'vitest';
import { startServer, useServer } from '../support/server.js';
import { connect } from '../support/websocket.js';

const server = useServer();
const INTO_MISSING = 'INSERT INTO plant.d1 USING plant.missing TAGS (1) VALUES (now, 1)';
const PHRASE_ONCE = /^Table does not exist: (?!.*Table does not exist).*`missing`/;

beforeAll(() => server.run('CREATE DATABASE plant'));

describe.each([
  ['the store', async () => server],
  ['a gateway', () => startServer({ upstream: server.url })],
])("a failure from %s begins with TDengine's phrase, and explains after it", (_name, start) => {
  test.each(['/rest/sql', '/rest/sqlt'])('on %s', async (path) => {
    const response = await (await start()).post(path, INTO_MISSING);
    expect((await response.json()).desc).toMatch(PHRASE_ONCE);
  });

  test('on a WebSocket', async () => {
    const socket = await connect(await start());
    expect((await socket.query(INTO_MISSING)).message).toMatch(PHRASE_ONCE);
  });
});
