import { setTimeout as sleep } from 'node:timers/promises';
import { comparison, load, timed } from '../measure.mjs';
import { range } from '../numbers.mjs';
import { HOUR, METRICS, makeData, tagsOf, timeOf } from './data.mjs';
import { QUERIES } from './queries.mjs';

const HOSTS_PER_STATEMENT = 500;
const STEPS_PER_STATEMENT = 10;

export async function runCpu(targets, { hosts, hours, seconds = 3, pause = 0, only, random, own, notes }) {
  const bench = comparison(targets, { seconds, only });
  const data = makeData(hosts, hours * HOUR, random);
  const draw = (name) => () => QUERIES[name]({ data, random });
  for (const target of bench.targets) await createTables(target, hosts);

  await bench.rate('load', 'rows/s', (target) => loadSteps(target, data, 0, data.steps));
  await sleep(pause * 1000);
  for (const name of Object.keys(QUERIES)) await bench.latency(name, draw(name));
  if (own) await noteFolderSize(own, targets[0], notes);
  if (bench.wants('rewrite')) {
    await bench.rate('rewrite', 'rows/s', (target) => loadSteps(target, data, HOUR, 2 * HOUR));
    await bench.latency('rescan', draw('scan-by-tag'));
  }
  await bench.latency('write-then-read', (round) => writeThenRead(data, round));
  if (bench.wants('single-rows'))
    await bench.rate('single-rows', 'req/s', (target) => singleRows(target, data, bench.seconds));
  bench.summarize();
}

async function noteFolderSize(own, tidegate, notes) {
  const asLoaded = own.folderSize();
  await tidegate.run('COMPACT DATABASE bench_cpu');
  notes.push(`data folder: ${asLoaded} MB after the load, ${own.folderSize()} MB after COMPACT`);
}

export async function createTables(target, hosts) {
  await target.reset();
  const columns = METRICS.map((metric) => `${metric} BIGINT`);
  const tags = Object.keys(tagsOf(0)).map((tag) => `${tag} VARCHAR(24)`);
  await target.run(`CREATE STABLE cpu (ts TIMESTAMP, ${columns.join(', ')}) TAGS (${tags.join(', ')})`);
  const clause = (id) => `host_${id} USING cpu TAGS ('${Object.values(tagsOf(id)).join("', '")}')`;
  for (let first = 0; first < hosts; first += HOSTS_PER_STATEMENT) {
    const ids = range(first, Math.min(hosts, first + HOSTS_PER_STATEMENT));
    await target.run(`CREATE TABLE ${ids.map(clause).join(' ')}`);
  }
}

function insertOf(ids, steps, rowOf) {
  const rows = (id) => steps.map((step) => `(${timeOf(step)},${rowOf(id, step).join(',')})`).join('');
  return Buffer.from(`INSERT INTO ${ids.map((id) => `host_${id} VALUES ${rows(id)}`).join(' ')}`);
}

export function loadSteps(target, data, from, to) {
  return load(target, lanesOf(data, from, to), data.hosts * (to - from));
}

/** Two connections, each with half the hosts, send batches of at most 5,000 rows in time order. */
export function lanesOf(data, from, to, encode = insertOf) {
  return [0, 1].map((lane) => {
    const ids = range(0, data.hosts).filter((id) => id % 2 === lane);
    const bodies = [];
    for (let step = from; step < to; step += STEPS_PER_STATEMENT) {
      for (let i = 0; i < ids.length; i += HOSTS_PER_STATEMENT) {
        bodies.push(encode(ids.slice(i, i + HOSTS_PER_STATEMENT), range(step, step + STEPS_PER_STATEMENT), data.row));
      }
    }
    return bodies;
  });
}

/** One new row for a host, then that host's last hour: the answer must hold the row. */
function writeThenRead(data, round) {
  const [id, step] = [round % data.hosts, data.steps + Math.floor(round / data.hosts)];
  return {
    before: (target) => target.run(insertOf([id], [step], () => data.row(id, 0))),
    sql: `SELECT count(usage_user) FROM host_${id} WHERE ts >= ${timeOf(step + 1 - HOUR)}`,
    total: () => HOUR,
  };
}

/** Sixteen connections send one row a request. */
async function singleRows(target, data, seconds) {
  const stepOf = (n) => data.steps + HOUR + Math.floor(n / data.hosts);
  const bodies = range(0, 30_000).map((n) => insertOf([n % data.hosts], [stepOf(n)], (id) => data.row(id, 0)));
  const deadline = performance.now() + seconds * 2000;
  let sent = 0;
  const sender = async () => {
    while (sent < bodies.length && performance.now() < deadline) await target.run(bodies[sent++]);
  };
  const { ms } = await timed(() => Promise.all(range(0, 16).map(sender)));
  return (sent * 1000) / ms;
}
