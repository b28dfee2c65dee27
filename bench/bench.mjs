// Measures Tidegate beside other servers of /rest/sql, and checks their answers. See docs/performance.md.
import { parseArgs } from 'node:util';
import { runCpu } from './cpu/workload.mjs';
import { comparison, timed } from './measure.mjs';
import { runMeters } from './meters/workload.mjs';
import { randomFrom } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target } from './target.mjs';

const USAGE = `usage: npm run bench -- [--peer NAME=URL]… [--url URL] [--workload cpu|meters]…
                        [--hosts 20+] [--hours 8+] [--seconds N] [--pause N] [--only REGEX] [--seed N]
Without --url it starts a Tidegate of its own. It replaces the databases bench_cpu and bench_meters.
--seconds is the time for each query, and --pause the seconds between the load of cpu and its queries.`;
const WORKLOADS = { cpu: runCpu, meters: runMeters };

const { values: options } = parseArgs({
  options: {
    peer: { type: 'string', multiple: true, default: [] },
    url: { type: 'string' },
    workload: { type: 'string', multiple: true, default: Object.keys(WORKLOADS) },
    hosts: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '12' },
    seconds: { type: 'string', default: '3' },
    pause: { type: 'string', default: '0' },
    only: { type: 'string', default: '.' },
    seed: { type: 'string', default: '20240101' },
  },
});
const [hosts, hours, seconds, pause] = [options.hosts, options.hours, options.seconds, options.pause].map(Number);
if (!(hosts >= 20 && hours >= 8) || options.workload.some((name) => !(name in WORKLOADS))) {
  console.error(USAGE);
  process.exit(2);
}

const own = options.url ? undefined : await startOwnServer();
const servers = [['tidegate', options.url ?? own.url], ...options.peer.map((peer) => peer.split('='))];
const notes = [];

async function noteFolderSize(tidegate) {
  if (own === undefined) return;
  const asLoaded = own.folderSize();
  await tidegate.run('COMPACT DATABASE bench_cpu');
  notes.push(`data folder: ${asLoaded} MB after the load, ${own.folderSize()} MB after COMPACT`);
}

async function noteRestart() {
  notes.push(`peak memory: ${own.peakMemory()} MB`);
  await own.stop();
  const { ms } = await timed(async () => {
    await own.start();
    await target('tidegate', own.url, `bench_${options.workload[0]}`).run('SHOW STABLES');
  });
  notes.push(`restart: the first answer after ${ms.toFixed(0)} ms, with ${own.memory()} MB of memory`);
}

try {
  console.log('In brackets: how many times faster Tidegate is.');
  for (const name of options.workload) {
    const targets = servers.map(([server, url]) => target(server, url, `bench_${name}`));
    const bench = comparison(targets, { seconds, only: options.only });
    const random = randomFrom(Number(options.seed));
    await WORKLOADS[name](bench, { hosts, hours, pause, random, afterLoad: () => noteFolderSize(targets[0]) });
    bench.summarize();
  }
  if (own) await noteRestart();
  console.log(notes.join('\n'));
} finally {
  await own?.remove();
}
