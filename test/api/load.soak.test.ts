import { execFileSync } from 'node:child_process';
import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startProcess } from '../support/process.js';
import { seededRandom } from '../support/random.js';
import { exchange, openRequest } from '../support/raw-http.js';
import { IS_SOAK, rounds, SOAK_TIMEOUT_MS } from '../support/soak.js';
import { connect, succeeded } from '../support/websocket.js';
import { encodeBind, Type } from '../support/wire.js';
import { MAX_REQUESTS, startCarelessClients } from './careless-clients.js';

const CONNECTIONS = 256;
const DURATION_MS = rounds(1000, 600_000);
/** The mean pause between one connection's requests. */
const THINKING_MS = rounds(200, 1000);
const ROWS_PER_WRITE = 20;
const START = Date.UTC(2024, 0, 1);
/** How far the last fifth of the run may be above the third. The first two fill the caches and the write buffer. */
const LEVEL = 1.2;

const residentMegabytes = (server) =>
  Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(server.process.child.pid)])) / 1024);

/** One connection over REST. Each method fails unless the server answers as it should. */
function restConnection(db, table) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const url = `${db.url}/rest/sql/mixed`;
  const ask = async (body, headers) => JSON.parse((await exchange(url, body, { agent, headers })).text);
  return {
    ask,
    async write(times) {
      const sql = `INSERT INTO ${table} VALUES ${times.map((ts) => `(${ts}, 1)`).join('')}`;
      expect((await ask(gzipSync(sql), { 'content-encoding': 'gzip' })).data).toEqual([[times.length]]);
    },
    async rows(sql) {
      return succeeded(await ask(sql)).data;
    },
    async abandon(sql) {
      const { request, response } = openRequest(url, { agent });
      request.end(sql);
      (await response).destroy();
    },
  };
}

async function socketConnection(db, table) {
  let socket;
  let stmt_id;
  async function open() {
    socket = await connect(db);
    ({ stmt_id } = await socket.ask('stmt2_init'));
    succeeded(await socket.ask('stmt2_prepare', { stmt_id, sql: `INSERT INTO ${table} VALUES (?, ?)` }));
  }
  await open();
  return {
    ask: (sql) => socket.query(sql),
    async write(times) {
      const columns = [
        [Type.TIMESTAMP, times],
        [Type.INT, times.map(() => 1)],
      ];
      succeeded(await socket.askBinary(9, stmt_id, encodeBind([{ columns }])));
      expect(succeeded(await socket.ask('stmt2_exec', { stmt_id })).affected).toBe(times.length);
    },
    rows: (sql) => socket.rows(sql),
    async abandon(sql) {
      succeeded(await socket.query(sql));
      socket.socket.terminate();
      await open();
    },
  };
}

/** Writes, reads its own writes, errs and walks away from answers, until `end`. */
async function work(connection, table, random, end) {
  const done = { requests: 0, rows: 0 };
  do {
    await sleep(2 * THINKING_MS * random());
    const choice = random();
    if (choice < 0.6) {
      await connection.write(Array.from({ length: ROWS_PER_WRITE }, (_, row) => START + 1000 * (done.rows + row)));
      done.rows += ROWS_PER_WRITE;
    } else if (choice < 0.75) {
      expect(Number((await connection.rows(`SELECT count(*) FROM ${table}`))[0][0])).toBe(done.rows);
    } else if (choice < 0.85) {
      expect(await connection.rows(`SELECT last_row(v) FROM ${table}`)).toEqual(done.rows === 0 ? [] : [[1]]);
    } else if (choice < 0.93) {
      expect(await connection.rows(`SELECT avg(v) FROM ${table} INTERVAL(1m)`)).toHaveLength(Math.ceil(done.rows / 60));
    } else if (choice < 0.99) {
      expect((await connection.ask(`SELECT absent_${done.requests} FROM ${table}`)).code).toBe(0x2602);
    } else {
      await connection.abandon('SELECT * FROM readings LIMIT 100000');
    }
    done.requests++;
  } while (Date.now() < end);
  return done;
}

test('256 busy connections get right answers beside careless clients, and memory stays level', {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const server = await startProcess({ httpMaxRequests: MAX_REQUESTS });
  const db = await server.createDatabase('mixed');
  const tables = Array.from({ length: CONNECTIONS }, (_, index) => `d${index}`);
  await db.run(
    'CREATE TABLE readings (ts TIMESTAMP, v INT) TAGS (n INT)',
    `CREATE TABLE ${tables.map((table, index) => `${table} USING readings TAGS (${index})`).join(' ')}`,
  );
  const connections = await Promise.all(
    tables.map((table, index) => (index % 4 === 0 ? socketConnection : restConnection)(db, table)),
  );

  const memory = [];
  const sampler = setInterval(() => memory.push(residentMegabytes(server)), Math.max(200, DURATION_MS / 100));
  onTestFinished(() => clearInterval(sampler));
  const careless = await startCarelessClients(server, db);
  const end = Date.now() + DURATION_MS;
  const done = await Promise.all(
    tables.map((table, index) => work(connections[index], table, seededRandom(index + 1), end)),
  );
  const turns = await careless.stop();

  const total = (key) => done.reduce((sum, counts) => sum + counts[key], 0);
  expect(await db.value('SELECT count(*) FROM kept')).toBe(turns.badPoint + turns.halfClosing);
  expect(await db.value('SELECT count(*) FROM readings')).toBe(total('rows'));
  await expect.poll(() => db.rows('SHOW QUERIES'), { timeout: 30_000 }).toSatisfy((rows) => rows.length <= 1);
  expect(server.process.output).not.toContain('"level":"error"');
  if (!IS_SOAK) return;

  const peaks = [0, 20, 40, 60, 80].map((start) => Math.max(...memory.slice(start, start + 20)));
  console.log(`${total('requests')} requests, ${total('rows')} rows; peak MB in each fifth: ${peaks.join(', ')}`);
  expect(peaks[4]).toBeLessThan(LEVEL * peaks[2]);
});
