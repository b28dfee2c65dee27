import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { basicAuth } from '../support/client.js';
import { exchange, openSocket, rawRequest } from '../support/raw-http.js';

const PAUSE_MS = 250;
/** For the server's httpMaxRequests. What a hoarder must leave of it is enough for 256 other connections. */
export const MAX_REQUESTS = 3000;
const STRANGERS = 400;
const PASSWORD = 'Tide-mill7';

/**
 * Clients that err in each way that could cost others, again and again until `stop`, which resolves to the number of
 * turns that each had. A turn of `badPoint` or `halfClosing` stores one row in the supertable `kept`.
 */
export async function startCarelessClients(server, db) {
  const { database } = db.options;
  const write = `/influxdb/v1/write?db=${database}&precision=ms`;
  const start = Date.now();
  await db.run(`CREATE USER hoarder PASS '${PASSWORD}'`);
  const hoarder = basicAuth({ user: 'hoarder', password: PASSWORD });
  await exchange(`${server.url}/rest/sql`, 'SELECT 1', { headers: { authorization: hoarder } });

  function sendNoBody(count, path, authorization) {
    const request = rawRequest(path, '', { authorization, 'content-length': 100 });
    for (let sent = 0; sent < count; sent++) openSocket(server).resume().write(request);
  }
  sendNoBody(MAX_REQUESTS, '/rest/sql', hoarder);
  sendNoBody(STRANGERS, '/data', '');
  const metrics = async () => (await fetch(`${server.url}/metrics`)).text();
  await expect.poll(metrics, { timeout: 60_000 }).toContain(`{route="POST /data",status="403"} ${STRANGERS}`);

  async function failToLogIn(user, password) {
    const { status } = await exchange(server.url + write, '', {
      headers: { authorization: basicAuth({ user, password }) },
    });
    expect(status).toBeOneOf([401, 503]);
  }
  const habits = {
    outdatedPassword: () => failToLogIn('root', 'outdated'),
    guessing: (turn) => failToLogIn('root', `guess ${turn}`),
    madeUpName: (turn) => failToLogIn(`nobody${turn}`, 'any'),
    async badPoint(turn) {
      const answer = await exchange(
        server.url + write,
        `kept,by=a v=1 ${start + turn}\nkept,by=a v=1i\nkept v=1 -9000000000000`,
      );
      expect(answer.text).toContain('partial write');
    },
    async halfClosing(turn) {
      const socket = openSocket(server).end(rawRequest(write, `kept,by=b v=1 ${start + turn}`));
      expect(await text(socket)).toMatch(/^HTTP\/1.1 204 /);
    },
  };

  let isStopped = false;
  const running = Object.entries(habits).map(async ([name, habit]) => {
    let turns = 0;
    do {
      await habit(turns++);
      await sleep(PAUSE_MS);
    } while (!isStopped);
    return [name, turns];
  });
  const finished = Promise.all(running);
  // A failure is reported by `stop`.
  finished.catch(() => {});
  return {
    async stop() {
      isStopped = true;
      return Object.fromEntries(await finished);
    },
  };
}
