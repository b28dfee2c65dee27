// Measures rows a second through Lua functions, and the write rate under live queries. See docs/lua.md and docs/nsdb.md.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { timed } from './measure.mjs';
import { median, range, sum } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target, totalOf } from './target.mjs';

const DATABASE = 'bench_dialects';
const DEVICES = 1000;
const ROWS_PER_DEVICE = 1000;
const ROWS = DEVICES * ROWS_PER_DEVICE;
/** A request holds 100 rows of each of 100 devices. */
const SIDE = 100;
const SUBSCRIBERS = 100;
const ROUNDS = 3;
const START_MS = Date.UTC(2024, 0, 1);
const MINUTE_MS = 60_000;
const QUIET_MS = 6000;

const valueAt = (device, row) => (device + row) % 97;
const isWeekend = (row) => new Date(START_MS + 10 * row * MINUTE_MS).getUTCDay() % 6 === 0;
const overAllRows = (of) =>
  sum(range(0, DEVICES).map((device) => sum(range(0, ROWS_PER_DEVICE).map((row) => of(device, row)))));

const INSERTS = range(0, ROWS_PER_DEVICE / SIDE).flatMap((time) => {
  return range(0, DEVICES / SIDE).map((group) => {
    const parts = range(group * SIDE, (group + 1) * SIDE).map((device) => {
      const rows = range(time * SIDE, (time + 1) * SIDE).map(
        (row) => `(${START_MS + 10 * row * MINUTE_MS},${valueAt(device, row)})`,
      );
      return `d${device} VALUES ${rows.join('')}`;
    });
    return Buffer.from(`INSERT INTO ${parts.join(' ')}`);
  });
});

async function createTables(server) {
  await server.reset();
  await server.run('CREATE STABLE meters (ts TIMESTAMP, v INT) TAGS (device INT)');
  await server.run(
    `CREATE TABLE ${range(0, DEVICES)
      .map((device) => `d${device} USING meters TAGS (${device})`)
      .join(' ')}`,
  );
}

/** Its messages are kept unread until the load is over, so that reading them takes no core from the server. */
async function subscribe(server, queryString) {
  const headers = { authorization: `Basic ${btoa('root:taosdata')}` };
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/ws-stream`, { headers });
  await once(socket, 'open');
  socket.send(JSON.stringify({ db: DATABASE, namespace: 'default', metric: 'meters', queryString }));
  const [answer] = await once(socket, 'message');
  if (JSON.parse(answer).quid === undefined) throw new Error(String(answer));
  const subscriber = { socket, messages: [], lastAt: 0 };
  socket.on('message', (message) => {
    subscriber.messages.push(message);
    subscriber.lastAt = performance.now();
  });
  return subscriber;
}

/** Resolves to the rows written a second, and to the records that the subscribers got. */
async function load(server, queries) {
  await createTables(server);
  const subscribers = [];
  for (const query of queries) subscribers.push(await subscribe(server, query));
  const { ms } = await timed(async () => {
    for (const insert of INSERTS) await server.run(insert);
  });
  const endedAt = performance.now();
  while (
    subscribers.length > 0 &&
    performance.now() - Math.max(endedAt, ...subscribers.map(({ lastAt }) => lastAt)) < QUIET_MS
  ) {
    await sleep(100);
  }
  for (const { socket } of subscribers) socket.terminate();
  const records = sum(
    subscribers.flatMap(({ messages }) => messages.map((message) => JSON.parse(message).records.length)),
  );
  return { rate: (ROWS / ms) * 1000, records };
}

async function measureWrites(server) {
  const cases = [
    { name: 'no subscribers', queries: [], matches: 0 },
    {
      name: `${SUBSCRIBERS}, a device each`,
      queries: range(0, SUBSCRIBERS).map((device) => `select * from meters where device = ${device * 10}`),
      matches: SUBSCRIBERS * ROWS_PER_DEVICE,
    },
    {
      name: `${SUBSCRIBERS}, one threshold`,
      queries: range(0, SUBSCRIBERS).map(() => 'select * from meters where v > 95'),
      matches: SUBSCRIBERS * overAllRows((device, row) => Number(valueAt(device, row) > 95)),
    },
  ];
  await load(server, []);
  const runs = cases.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { queries }] of cases.entries()) runs[index].push(await load(server, queries));
  }
  const rates = runs.map((ofCase) => median(ofCase.map(({ rate }) => rate)));
  cases.forEach(({ name, matches }, index) => {
    const share =
      matches > 0
        ? `, ${((100 * median(runs[index].map(({ records }) => records))) / matches).toFixed(0)}% of the matches sent`
        : '';
    console.log(
      `write, ${name.padEnd(24)}${rates[index].toFixed(0).padStart(10)} rows/s (${(rates[index] / rates[0]).toFixed(2)}x${share})`,
    );
  });
}

async function measureLua(server) {
  const define = (name, body) => {
    return server.run(
      `CREATE OR REPLACE FUNCTION ${name} AS 'function ${name}(x) return ${body} end' OUTPUTTYPE INT LANGUAGE 'lua'`,
    );
  };
  await define('scaled', '2 * x + 1');
  await define('weekend', 'x:weekday() % 6 == 0');
  await server.flush();
  const scaled = overAllRows((device, row) => 2 * valueAt(device, row) + 1);
  for (const [name, value, total] of [
    ['SQL, 2 * v + 1', '2 * v + 1', scaled],
    ['Lua, 2 * v + 1', 'scaled(v)', scaled],
    ['Lua, the same by eval', "eval('_ret = 2 * arg[1] + 1', v)", scaled],
    ['Lua, ts:weekday()', 'weekend(ts)', overAllRows((_, row) => Number(isWeekend(row)))],
  ]) {
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      const { ms, value: answer } = await timed(() => server.run(`SELECT SUM(${value}) FROM meters`));
      if (totalOf(answer) !== total) throw new Error(`${name} gave ${answer}, not ${total}`);
      times.push(ms);
    }
    console.log(`${name.padEnd(31)}${((ROWS / median(times)) * 1000).toFixed(0).padStart(10)} rows/s`);
  }
}

const own = await startOwnServer();
try {
  const server = target('tidegate', own.url, DATABASE);
  await load(server, []);
  await measureLua(server);
  await measureWrites(server);
} finally {
  await own.remove();
}
