// How a Tidegate of the benchmark's own behaves at size, and under other work. See docs/performance.md.
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { HOUR, makeData, timeOf } from './cpu/data.mjs';
import { QUERIES } from './cpu/queries.mjs';
import { createTables, lanesOf, loadSteps } from './cpu/workload.mjs';
import { load, timed, timesDuring } from './measure.mjs';
import { median, quantile, randomFrom, range } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target } from './target.mjs';

const SUBTABLES = 1_000_000;
const SUBTABLES_PER_STATEMENT = 10_000;
const HOSTS = 1000;
/** Just over ten million rows. */
const LONG_HISTORY_HOURS = 28;
const SHORT_HISTORY_HOURS = 3;
const SLOW_READER_BYTES_PER_MS = 50_000;

const show = (name, text) => console.log(`${name.padEnd(44)}${text}`);

async function showTime(name, work) {
  show(name, `${(await timed(work)).ms.toFixed(0)} ms`);
}

async function medianMs(tidegate, sql) {
  const times = [];
  for (let round = 0; round < 21; round++) times.push((await timed(() => tidegate.run(sql))).ms);
  return median(times).toFixed(1);
}

async function manySubtables(own, tidegate) {
  await tidegate.reset();
  await tidegate.run('CREATE STABLE devices (ts TIMESTAMP, level INT) TAGS (site INT, model VARCHAR(16))');
  const inStatements = async (head, clause) => {
    for (let first = 0; first < SUBTABLES; first += SUBTABLES_PER_STATEMENT) {
      await tidegate.run(
        `${head} ${range(first, first + SUBTABLES_PER_STATEMENT)
          .map(clause)
          .join(' ')}`,
      );
    }
  };
  await showTime('create a million subtables', () =>
    inStatements('CREATE TABLE', (id) => `d${id} USING devices TAGS (${id % 10_000}, 'm${id % 7}')`),
  );
  await showTime('write a row to each, and flush', async () => {
    await inStatements('INSERT INTO', (id) => `d${id} VALUES (${timeOf(0)}, ${id % 100})`);
    await tidegate.flush();
  });
  show(
    'aggregate the 100 that have one tag value',
    `${await medianMs(tidegate, 'SELECT avg(level) FROM devices WHERE site = 42')} ms`,
  );
  show('peak memory', `${own.peakMemory()} MB`);
  await own.stop();
  await showTime('reopen, and read one', async () => {
    await own.start();
    await tidegate.run('SELECT * FROM d999999');
  });
  show('memory after that', `${own.memory()} MB`);
}

async function p99During(work, tidegate, draw) {
  const times = await timesDuring(work, tidegate, draw);
  return `${quantile(times, 0.99).toFixed(1)} ms of ${times.length}`;
}

function readSlowly(url, sql) {
  return new Promise((resolve, reject) => {
    const call = request(url, { method: 'POST', auth: 'root:taosdata' }, async (response) => {
      const start = performance.now();
      let [bytes, tail] = [0, ''];
      for await (const chunk of response) {
        bytes += chunk.length;
        tail = tail.slice(-30) + chunk.subarray(-30);
        const lead = bytes / SLOW_READER_BYTES_PER_MS - (performance.now() - start);
        if (lead > 0) await sleep(lead);
      }
      resolve(/"rows":(\d+)/.exec(tail)[1]);
    });
    call.on('error', reject).end(sql);
  });
}

async function longHistory(own, tidegate) {
  const random = randomFrom(1);
  const data = makeData(HOSTS, LONG_HISTORY_HOURS * HOUR, random);
  const shortSteps = SHORT_HISTORY_HOURS * HOUR;
  const drawSmall = () => QUERIES['one-host-1h']({ data: { ...data, steps: shortSteps }, random });
  const showNewest = async (hours) => {
    for (const sql of [
      '* FROM cpu ORDER BY ts DESC LIMIT 10',
      'last(*) FROM cpu GROUP BY tbname',
      'last_row(*) FROM cpu GROUP BY tbname',
    ]) {
      show(`${sql}, ${hours} h`, `${await medianMs(tidegate, `SELECT ${sql}`)} ms`);
    }
  };
  await createTables(tidegate, HOSTS);
  await loadSteps(tidegate, data, 0, shortSteps);
  await showNewest(SHORT_HISTORY_HOURS);

  const lanes = lanesOf(data, shortSteps, data.steps);
  show('small query during a bulk load, p99', await p99During(load(tidegate, lanes, 0), tidegate, drawSmall));
  await showNewest(LONG_HISTORY_HOURS);
  const scans = async () => {
    for (let round = 0; round < 5; round++) await tidegate.run('SELECT twa(usage_user) FROM cpu PARTITION BY tbname');
  };
  show('small query beside long scans, p99', await p99During(scans(), tidegate, drawSmall));

  await own.stop();
  await own.start();
  const { ms, value: rowCount } = await timed(() =>
    readSlowly(`${own.url}/rest/sql/growth`, 'SELECT ts, usage_user, usage_system FROM cpu'),
  );
  show(`${rowCount} rows to a slow reader`, `${ms.toFixed(0)} ms, with a peak of ${own.peakMemory()} MB`);
}

const PARTS = { subtables: manySubtables, history: longHistory };
const { values } = parseArgs({ options: { part: { type: 'string', multiple: true, default: Object.keys(PARTS) } } });
for (const part of values.part) {
  const own = await startOwnServer();
  try {
    await PARTS[part](own, target('tidegate', own.url, 'growth'));
  } finally {
    await own.remove();
  }
}
