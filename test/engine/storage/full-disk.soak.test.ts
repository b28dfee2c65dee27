import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ROOT } from '../../../scripts/freshness.mjs';
import { ErrorCode } from '../../../src/core/errors.js';
import { Client } from '../../support/client.js';
import { folderForTest } from '../../support/folder.js';
import { listeningUrl } from '../../support/process.js';
import { IS_SOAK } from '../../support/soak.js';

// A real disk of 100 MB, which only the test's own processes see. Not every system lets a user make one.
const MOUNT = 'mount -t tmpfs -o size=100m tidegate "$0"';
const canMount = spawnSync('unshare', ['-rm', 'sh', '-c', MOUNT, import.meta.dirname]).status === 0;

async function smallDisk() {
  const folder = folderForTest();
  const holder = spawn('unshare', ['-rm', 'sh', '-c', `${MOUNT} && echo mounted && exec cat`, folder]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const filler = `/proc/${holder.pid}/root${folder}/filler`;
  return {
    fill: () => expect(() => fs.writeFileSync(filler, Buffer.alloc(101 * 1024 * 1024))).toThrow('ENOSPC'),
    free: () => fs.rmSync(filler),
    async startServer() {
      const serve = [join(ROOT, 'dist/cli/bin.cjs'), 'serve', `--dataDir=${folder}/data`, '--httpPort=0'];
      const child = spawn('nsenter', [
        `--target=${holder.pid}`,
        '--user',
        '--mount',
        '--preserve-credentials',
        process.execPath,
        ...serve,
      ]);
      const exited = once(child, 'close');
      const kill = () => child.kill('SIGKILL') && exited;
      onTestFinished(kill);
      return Object.assign(new Client(await listeningUrl({ child, exited })), { kill });
    },
  };
}

test.runIf(IS_SOAK && canMount)(
  'a full disk refuses writes, serves reads, and lets the server start',
  async () => {
    const disk = await smallDisk();
    let server = await disk.startServer();
    let written = 0;
    const insert = () => {
      const rows = Array.from({ length: 1000 }, (_, index) => `(${1_700_000_000_000 + written + index}, ${index})`);
      return `INSERT INTO a.t VALUES ${rows.join('')}`;
    };
    const write = async () => {
      written += await server.run(insert());
    };
    await server.run('CREATE DATABASE a KEEP 36500', 'CREATE TABLE a.t (ts TIMESTAMP, n INT)', 'CREATE DATABASE spare');
    await write();
    await server.run('FLUSH DATABASE a');
    await write();

    disk.fill();
    for (const round of ['running', 'restarted']) {
      for (const sql of [insert(), 'FLUSH DATABASE a', 'COMPACT DATABASE a', 'DELETE FROM a.t', 'CREATE DATABASE b']) {
        expect(await server.error(sql), `${round}: ${sql.slice(0, 20)}`).toMatchObject({ code: ErrorCode.diskFull });
      }
      expect(await server.value('SELECT count(*) FROM a.t')).toBe(written);
      await server.kill();
      server = await disk.startServer();
    }
    await server.run('DROP DATABASE spare');

    disk.free();
    await vi.waitFor(write, { timeout: 20_000 });
    await server.run('FLUSH DATABASE a');
    await server.kill();
    server = await disk.startServer();
    expect(await server.value('SELECT count(*) FROM a.t')).toBe(3000);
    await server.kill();
  },
  120_000,
);
