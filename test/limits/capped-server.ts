import { existsSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { Client } from '../support/client.js';
import { makeFolder, removeFolder } from '../support/folder.js';
import { startProcess } from '../support/process.js';

/** A server whose JavaScript needs more than this dies. */
const MAX_HEAP_MB = 384;
/** For all of the process: the heap, buffers and DuckDB. */
const MAX_RESIDENT_MB = 768;
const WATCH_INTERVAL_MS = 50;

/**
 * A client of the database `mill`, on a server in a process of its own for all the tests of a file. After each test the
 * server must still answer, and must never have passed its cap on memory. The cap on time is the test's timeout.
 */
export function useCappedServer(settings = {}) {
  const db = new Client(undefined, { database: 'mill' });
  let kill;
  let watch;
  let peakMB = 0;

  function enforceCap() {
    peakMB = Math.max(peakMB, peakMegabytesOf(db.process.child.pid));
    if (peakMB >= MAX_RESIDENT_MB) kill();
  }

  beforeAll(async () => {
    db.dataDir = makeFolder();
    const atEnd = (killServer) => {
      kill = killServer;
    };
    const options = { env: { NODE_OPTIONS: `--max-old-space-size=${MAX_HEAP_MB}` }, cwd: db.dataDir, atEnd };
    const server = await startProcess({ maxMemoryMB: 128, ...settings, dataDir: db.dataDir }, options);
    db.url = server.url;
    db.process = server.process;
    watch = setInterval(enforceCap, WATCH_INTERVAL_MS);
    await server.createDatabase('mill');
  });

  afterEach(async () => {
    enforceCap();
    expect(peakMB, "the server's megabytes").toBeLessThan(MAX_RESIDENT_MB);
    await expect.poll(() => db.value('SELECT 1'), { timeout: 10_000 }).toBe(1);
  });

  afterAll(async () => {
    clearInterval(watch);
    await kill?.();
    removeFolder(db.dataDir);
  });
  return db;
}

/** Only Linux tells. Elsewhere the cap on the heap stands alone. */
export function peakMegabytesOf(pid) {
  const path = `/proc/${pid}/status`;
  const status = existsSync(path) ? readFileSync(path, 'utf8') : '';
  return Number(/^VmHWM:\s+(\d+) kB/m.exec(status)?.[1] ?? 0) / 1024;
}

/** Creates the table `t`, whose column `v` counts from 0 to 999. */
export async function createThousandRows(db) {
  const rows = Array.from({ length: 1000 }, (_, n) => `(${1_700_000_000_000 + n}, ${n})`);
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', `INSERT INTO t VALUES ${rows.join(' ')}`);
}
