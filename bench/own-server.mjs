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

  await start();
  return {
    url,
    start,
    stop,
    memory: () => megabytes('VmRSS'),
    peakMemory: () => megabytes('VmHWM'),
    folderSize() {
      const files = readdirSync(dataDir, { recursive: true }).map((name) => statSync(join(dataDir, name)));
      return Math.round(files.reduce((bytes, file) => bytes + (file.isFile() ? file.size : 0), 0) / MEGABYTE);
    },
    async remove() {
      await stop();
      rmSync(dataDir, { recursive: true });
    },
  };
}
