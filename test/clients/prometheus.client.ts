import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { makeFolder, removeFolder } from '../support/folder.js';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const installation = join(CACHE, 'prometheus');
const program = join(installation, 'usr/bin/prometheus');
const server = useServer();
const PATIENCE = { timeout: 120_000, interval: 500 };

/** Unpacks Debian's package into the cache, which needs no root and changes nothing else. */
beforeAll(async () => {
  if (existsSync(program)) return;
  const lists = join(installation, 'lists');
  mkdirSync(join(lists, 'partial'), { recursive: true });
  const ownState = ['-qq', '-o', `Dir::State::lists=${lists}`, '-o', `Dir::Cache=${installation}`];
  await runTool('apt-get', [...ownState, 'update']);
  await runTool('apt-get', [...ownState, 'download', 'prometheus'], { cwd: installation });
  const archive = readdirSync(installation).find((name) => name.endsWith('.deb'));
  await runTool('dpkg-deb', ['--extract', archive, '.'], { cwd: installation });
});

async function freeAddress() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return `127.0.0.1:${port}`;
}

/** Starts a Prometheus with no data, and returns a function that asks it in PromQL. */
async function startPrometheus(configure) {
  const [folder, address] = [makeFolder(), await freeAddress()];
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify(configure(address)));
  const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
  const child = spawn(program, [...flags, '--log.level=error'], { cwd: folder, stdio: 'inherit' });
  const exit = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exit;
    removeFolder(folder);
  });
  return async (query, time) => {
    const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query, time })}`);
    const { data, warnings } = await response.json();
    expect(warnings).toBeUndefined();
    return data.result.toSorted((a, b) => JSON.stringify(a.metric).localeCompare(JSON.stringify(b.metric)));
  };
}

function remote(route, database = 'prom') {
  return {
    url: `${server.url}/prometheus/v1/${route}/${database}`,
    basic_auth: { username: 'root', password: 'taosdata' },
  };
}

test('what one Prometheus writes, another reads back', async () => {
  const db = await server.createDatabase('prom');
  const askWriter = await startPrometheus((itself) => ({
    global: { scrape_interval: '1s' },
    scrape_configs: [{ job_name: 'self', static_configs: [{ targets: [itself], labels: { site: "北京 'east'" } }] }],
    remote_write: [{ ...remote('remote_write'), queue_config: { batch_send_deadline: '500ms' } }],
  }));
  const askReader = await startPrometheus(() => ({ remote_read: [{ ...remote('remote_read'), read_recent: true }] }));

  const ups = "SELECT CAST(ts AS BIGINT) FROM metrics WHERE labels->'__name__' = 'up' AND v = 1 ORDER BY ts";
  await expect.poll(async () => (await db.rows(ups)).length, PATIENCE).toBeGreaterThan(3);
  const time = (await db.rows(ups))[2][0] / 1000;

  for (const query of [
    'up[1m]',
    '{__name__=~"go_memstats_.*", absent="", job!="other"}',
    'rate(process_cpu_seconds_total[1m])',
  ]) {
    const expected = await askWriter(query, time);
    expect(expected).not.toEqual([]);
    await expect.poll(() => askReader(query, time), PATIENCE).toEqual(expected);
  }
});

test('good samples are kept beside a bad series, and a series that has ended is not counted', async () => {
  const db = await server.createDatabase('mixed');
  const page = ['steady 1', `oversized{text="${'x'.repeat(5000)}"} 1`, 'room{name="a"} 1', 'room{name="b"} 1'];
  const exporter = createHttpServer((_, response) => {
    response.setHeader('Content-Type', 'text/plain; version=0.0.4').end(`${page.join('\n')}\n`);
  });
  await once(exporter.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => exporter.close());
  const askWriter = await startPrometheus(() => ({
    global: { scrape_interval: '1s' },
    scrape_configs: [{ job_name: 'plant', static_configs: [{ targets: [`127.0.0.1:${exporter.address().port}`] }] }],
    remote_write: [{ ...remote('remote_write', 'mixed'), queue_config: { batch_send_deadline: '500ms' } }],
  }));
  const reading = { ...remote('remote_read', 'mixed'), read_recent: true };
  const askReader = await startPrometheus(() => ({ remote_read: [reading] }));

  const steady = () =>
    db.rows("SELECT CAST(ts AS BIGINT) FROM metrics WHERE labels->'__name__' = 'steady' ORDER BY ts");
  await expect.poll(async () => (await steady()).length, PATIENCE).toBeGreaterThan(2);
  page.pop();
  const before = (await steady()).length;
  await expect.poll(async () => (await steady()).length, PATIENCE).toBeGreaterThan(before + 4);
  const time = (await steady()).at(-2)[0] / 1000;

  expect(await askWriter('sum(room)', time)).toMatchObject([{ value: [time, '1'] }]);
  for (const query of ['steady[5m]', 'sum(room)']) {
    await expect.poll(() => askReader(query, time), PATIENCE).toEqual(await askWriter(query, time));
  }
  expect(server.log.entries.at(-1)).toMatchObject({ cause: expect.stringContaining('oversized') });
});
