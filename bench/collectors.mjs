// Loads the same rows by INSERT, by line protocol and by prepared batches. See docs/collectors.md.
import { parseArgs } from 'node:util';
import { HOUR, METRICS, makeData, tagsOf, timeOf } from './cpu/data.mjs';
import { bindOf, prepareInsert } from './cpu/prepared.mjs';
import { createTables, lanesOf, loadSteps } from './cpu/workload.mjs';
import { comparison, load } from './measure.mjs';
import { randomFrom } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { post, target, totalOf } from './target.mjs';

const DATABASE = 'bench_collectors';
const USAGE = `usage: npm run bench:collectors -- [--peer NAME=URL] [--hosts 2+] [--hours 1+] [--only REGEX]
It starts a server of its own, and replaces each peer's database ${DATABASE}.`;

const { values: options } = parseArgs({
  options: {
    peer: { type: 'string', multiple: true, default: [] },
    hosts: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '4' },
    only: { type: 'string', default: '.' },
  },
});
const [hosts, hours] = [options.hosts, options.hours].map(Number);
if (!(hosts >= 2 && hours >= 1)) {
  console.error(USAGE);
  process.exit(2);
}
const data = makeData(hosts, hours * HOUR, randomFrom(20240101));
const rowCount = hosts * data.steps;

function linesOf(ids, steps, rowOf) {
  const lines = ids.flatMap((id) => {
    const tags = Object.entries(tagsOf(id)).map((tag) => tag.join('='));
    return steps.map((step) => {
      const row = rowOf(id, step);
      return `cpu,${tags} ${METRICS.map((metric, i) => `${metric}=${row[i]}i`)} ${timeOf(step)}`;
    });
  });
  return Buffer.from(lines.join('\n'));
}

const LOADS = {
  async insert(server) {
    await createTables(server, hosts);
    return loadSteps(server, data, 0, data.steps);
  },

  /** The lines create their own tables. */
  async 'line-protocol'(server) {
    await server.reset();
    async function write(body) {
      const answer = await post(`${server.url}/influxdb/v1/write?db=${DATABASE}&precision=ms`, body);
      if (answer.length > 0) throw new Error(`${server.name}: ${answer}`);
    }
    return load({ ...server, write }, lanesOf(data, 0, data.steps, linesOf), rowCount);
  },

  async prepared(server) {
    await createTables(server, hosts);
    const lanes = lanesOf(data, 0, data.steps, bindOf);
    const idle = await Promise.all(lanes.map(() => prepareInsert(server.url, DATABASE)));
    async function write(payload) {
      const statement = idle.pop();
      await statement.write(payload);
      idle.push(statement);
    }
    const rate = await load({ ...server, write }, lanes, rowCount);
    for (const statement of idle) statement.close();
    return rate;
  },
};

async function checkRows(server) {
  let want = rowCount;
  for (let host = 0; host < hosts; host++) {
    for (let step = 0; step < data.steps; step++) want += data.value(host, step, METRICS.length - 1);
  }
  const got = totalOf(await server.run(`SELECT count(*), sum(${METRICS.at(-1)}) FROM cpu`));
  if (got !== want) throw new Error(`${server.name} holds other rows: their numbers add up to ${got}, not ${want}`);
}

const own = await startOwnServer();
try {
  const peers = options.peer.map((peer) => target(...peer.split('='), DATABASE));
  const bench = comparison([target('tidegate', own.url, DATABASE), ...peers], options);
  for (const [name, measure] of Object.entries(LOADS)) {
    if (!bench.wants(name)) continue;
    await bench.rate(name, 'rows/s', async (server) => {
      const rate = await measure(server);
      await checkRows(server);
      await server.drop();
      return rate;
    });
  }
} finally {
  await own.remove();
}
