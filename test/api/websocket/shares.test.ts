import { expect, it, vi } from 'vitest';
import { startServer } from '../../support/server.js';
import { connect, succeeded } from '../../support/websocket.js';
import { T0 } from './every-type.js';

const OVERLOADED = 0x22;
const ANN = { user: 'ann', password: 'First-pass1' };
/** Too many rows to be read before they are fetched. */
const LARGE = 'SELECT * FROM t';

async function serveRows(settings) {
  const db = await (await startServer(settings)).createDatabase('shared');
  const rows = Array.from({ length: 20_000 }, (_, row) => `(${T0 + BigInt(row)}, ${row})`);
  await db.run(
    'CREATE TABLE t (ts TIMESTAMP, v INT)',
    `INSERT INTO t VALUES ${rows.join('')}`,
    `CREATE USER ann PASS '${ANN.password}'`,
    'GRANT ALL ON shared.* TO ann',
  );
  return db;
}

/** Starts queries and frees none, until one is refused. */
async function hoard(socket) {
  const ids = [];
  while (true) {
    const answer = await socket.query(LARGE);
    if (answer.code !== 0) return { ids, refusal: answer };
    ids.push(answer.id);
  }
}

it('keeps serving others, and taking writes, while a socket frees none of its results', async () => {
  const db = await serveRows({ maxQueries: 8 });
  const socket = await connect(db);
  const { ids, refusal } = await hoard(socket);
  expect(ids).toHaveLength(2);
  expect(refusal).toMatchObject({ code: OVERLOADED, message: expect.stringContaining("socket's part of maxQueries") });
  expect(await db.value('SELECT count(*) FROM t')).toBe(20_000);
  succeeded(await socket.query(`INSERT INTO t VALUES (${T0}, 0)`));

  socket.tell('free_result', { id: ids[0] });
  await socket.fetchAll(ids[1]);
  expect((await hoard(socket)).ids).toHaveLength(2);
});

it("keeps serving other users while all of one user's sockets do so", async () => {
  const db = await serveRows({ maxQueries: 8 });
  const sockets = await Promise.all([1, 2, 3, 4].map(() => connect(db.with(ANN))));
  for (const socket of sockets.slice(1)) await hoard(socket);
  expect((await sockets[0].query(LARGE)).message).toContain("user's part of maxQueries");
  expect(await (await connect(db)).rows('SELECT count(*) FROM t')).toEqual([[20_000n]]);

  sockets[1].socket.terminate();
  await vi.waitFor(async () => succeeded(await sockets[0].query(LARGE)));
});

it('counts neither small results nor failed queries', async () => {
  const socket = await connect(await serveRows({ maxQueries: 4 }));
  for (let round = 0; round < 3; round++) {
    succeeded(await socket.query('SELECT 1'));
    expect((await socket.query('SELECT absent FROM t')).code).toBe(0x2602);
  }
});

it('leaves some of httpMaxConnections to other users', async () => {
  const db = await serveRows({ httpMaxConnections: 16 });
  const sockets = [];
  while (sockets.length < 12) sockets.push(await connect(db.with(ANN)));
  await expect(connect(db.with(ANN))).rejects.toThrow("user's part of httpMaxConnections");
  await connect(db);
  sockets[0].socket.terminate();
  await sockets[0].closed;
  await vi.waitFor(() => connect(db.with(ANN)));
});
