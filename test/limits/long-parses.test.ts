import { expect, test } from 'vitest';
import { Nsdb } from '../api/nsdb/client.js';
import { useServer } from '../support/server.js';

const server = useServer();

/** The longest time without a turn of the event loop, which the server shares with the test, as a part of the whole. */
async function longestStallIn(work) {
  const started = performance.now();
  let [lastTurn, longest] = [started, 0];
  const noteTurn = () => {
    longest = Math.max(longest, performance.now() - lastTurn);
    lastTurn = performance.now();
  };
  const turns = setInterval(noteTurn, 1);
  await work().finally(() => clearInterval(turns));
  noteTurn();
  return longest / (lastTurn - started);
}

test("a long body of OpenTSDB's JSON leaves turns to others", async () => {
  await server.createDatabase('plant');
  const point = JSON.stringify({ metric: 'm', timestamp: 0, value: 1, tags: { k: 'a' }, note: 'x'.repeat(50_000) });
  const body = Buffer.from(`[${Array(200).fill(point)}]`);
  const stall = await longestStallIn(async () => {
    expect((await server.post('/opentsdb/v1/put/json/plant', body)).status).toBe(400);
  });
  expect(stall).toBeLessThan(0.5);
});

test('a long statement of NSDb leaves turns to others, and means what a short one does', async () => {
  const nsdb = new Nsdb(server);
  await nsdb.write('metric', { timestamp: 1, value: 7 }, { timestamp: 2, value: 1000 });
  const listing = (count) =>
    `select * from metric where ${Array.from({ length: count }, (_, n) => `value = ${n}`).join(' or ')}`;
  expect(await nsdb.values(listing(10))).toEqual([7]);
  const stall = await longestStallIn(async () => {
    expect((await nsdb.query(`${listing(500)} or`)).body).toContain('the statement is invalid');
  });
  expect(stall).toBeLessThan(0.5);
  expect(await nsdb.values(listing(60))).toEqual([7]);
});
