// Measures Tidegate beside other servers, and checks their answers. See docs/performance.md.
import { parseArgs } from 'node:util';
import { runCpu } from './cpu/workload.mjs';
import { DEVICES_PER_SITE } from './fleet/data.mjs';
import { runFleet } from './fleet/workload.mjs';
import { timed } from './measure.mjs';
import { runMeters } from './meters/workload.mjs';
import { randomFrom } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target } from './target.mjs';

const USAGE = `usage: npm run bench -- [--peer NAME=URL]… [--questdb NAME=URL]… [--url URL] [--workload fleet|cpu|meters]…
                        [--devices N] [--days 7+] [--hosts 20+] [--hours 8+]
                        [--seconds N] [--pause N] [--only REGEX] [--seed N]
Without --url it starts a Tidegate of its own for each workload. It replaces the databases bench_fleet, bench_cpu and
bench_meters, and QuestDB's table meters. QuestDB takes part in fleet only.
--devices (a multiple of ${DEVICES_PER_SITE}) and --days size fleet; --hosts and --hours size cpu and meters.
--seconds is the time for each query: 2 in fleet, else 3.
--pause is the seconds between a load and its queries: 20 in fleet, 0 in cpu.`;
const WORKLOADS = { fleet: runFleet, cpu: runCpu, meters: runMeters };

const { values: options } = parseArgs({
  options: {
    peer: { type: 'string', multiple: true, default: [] },
    questdb: { type: 'string', multiple: true, default: [] },
    url: { type: 'string' },
    workload: { type: 'string', multiple: true, default: Object.keys(WORKLOADS) },
    devices: { type: 'string', default: '4000' },
    days: { type: 'string', default: '30' },
    hosts: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '12' },
    seconds: { type: 'string' },
    pause: { type: 'string' },
    only: { type: 'string', default: '.' },
    seed: { type: 'string', default: '20240101' },
  },
});
const [devices, days, hosts, hours] = [options.devices, options.days, options.hosts, options.hours].map(Number);
const [seconds, pause] = [options.seconds, options.pause].map((text) => (text ? Number(text) : undefined));
const isFleetValid = devices > 0 && devices % DEVICES_PER_SITE === 0 && Number.isInteger(days) && days >= 7;
if (!(isFleetValid && hosts >= 20 && hours >= 8) || options.workload.some((name) => !(name in WORKLOADS))) {
  console.error(USAGE);
  process.exit(2);
}
const peers = options.peer.map((peer) => peer.split('='));
const questdbs = options.questdb.map((peer) => peer.split('='));
const settings = { devices, days, hosts, hours, seconds, pause, only: options.only, questdbs };

async function noteRestart(own, tidegate, notes) {
  notes.push(`peak memory: ${own.peakMemory()} MB`);
  await own.stop();
  const { ms } = await timed(async () => {
    await own.start();
    await tidegate.run('SHOW STABLES');
  });
  notes.push(`restart: the first answer after ${ms.toFixed(0)} ms, with ${own.memory()} MB of memory`);
}

/** On a new server, so that its memory and data folder are this workload's alone. */
async function runWorkload(name) {
  const own = options.url ? undefined : await startOwnServer();
  try {
    const servers = [['tidegate', options.url ?? own.url], ...peers];
    const targets = servers.map(([server, url]) => target(server, url, `bench_${name}`));
    const notes = [];
    console.log(`\nWorkload ${name}`);
    await WORKLOADS[name](targets, { ...settings, random: randomFrom(Number(options.seed)), own, notes });
    if (own) await noteRestart(own, targets[0], notes);
    for (const note of notes) console.log(note);
  } finally {
    await own?.remove();
  }
}

console.log('In brackets: how many times faster Tidegate is.');
for (const name of options.workload) await runWorkload(name);
