import { expect, test, vi } from 'vitest';
import { useServer } from '../../support/server.js';
import { connect, openSocket } from '../../support/websocket.js';

const server = useServer();
const COUNT = "SELECT count(*) FROM performance_schema.perf_connections WHERE `user` = 'ada'";

test('a connection is listed from its login until it closes, to root and to its own user', async () => {
  await server.run("CREATE USER ada PASS 'Secret-123'");
  const ada = await connect(server.with({ user: 'ada', password: 'Secret-123' }));
  await openSocket(server);
  expect(await server.value(COUNT)).toBe(1);

  const seenByAda = await ada.rows('SHOW CONNECTIONS');
  expect(seenByAda.map(([, user, , , endPoint]) => [user, endPoint])).toEqual([
    ['ada', expect.stringMatching(/^127\.0\.0\.1:\d+$/)],
  ]);

  ada.socket.close();
  await vi.waitFor(async () => expect(await server.value(COUNT)).toBe(0), { timeout: 30_000 });
});
