// A Tidegate of the benchmark's own, with default settings, whose memory and data folder it can therefore measure.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const ROOT = new URL('../', import.meta.url);
const MEGABYTE = 1024 * 1024;
const CLOCK_TICKS_PER_SECOND = 100;

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

export async function startOwnServer() {
  const { bin } = JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8'));
  const dataDir = mkdtempSync(join(tmpdir(), 'tidegate-bench-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  let child;

  async function start() {
    const env = { ...process.env, TAOS_DATA_DIR: dataDir, TAOS_HTTP_PORT: String(port), TAOS_TIMEZONE: 'UTC' };
    child = spawn(process.execPath, [fileURLToPath(new URL(bin.tidegate, ROOT)), 'serve'], { env, stdio: 'ignore' });
    while (!(await fetch(`${url}/-/ping`).catch(() => undefined))?.ok) {
      if (child.exitCode !== null) throw new Error('the server did not start');
      await sleep(10);
    }
  }

  async function stop() {
    if (child.exitCode !== null) return;
    child.kill('SIGTERM');
    await once(child, 'exit');
  }

  /** Linux only. */
  function megabytes(field) {
    const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
    return Math.round(Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]) / 1024);
  }

  /** Linux only. Of all threads, in user and kernel mode. */
  function processorSeconds() {
    const stat = readFileSync(`/proc/${child.pid}/stat`, 'utf8');
    // Fields are counted from the end of the program's name, which may hold spaces.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [userTicks, kernelTicks] = fields.slice(11, 13).map(Number);
    return (userTicks + kernelTicks) / CLOCK_TICKS_PER_SECOND;
  }

  await start();
  return {
    url,
    start,
    stop,
    processorSeconds,
    memory: () => megabytes('VmRSS'),
    peakMemory: () => megabytes('VmHWM'),
    folderSize() {
      // The server may remove a file after it has been listed.
      const statOf = (name) => statSync(join(dataDir, name), { throwIfNoEntry: false });
      const files = readdirSync(dataDir, { recursive: true }).map(statOf);
      return Math.round(files.reduce((bytes, file) => bytes + (file?.isFile() ? file.size : 0), 0) / MEGABYTE);
    },
    async remove() {
      await stop();
      rmSync(dataDir, { recursive: true });
    },
  };
}
