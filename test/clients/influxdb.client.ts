import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const cwd = join(import.meta.dirname, 'influxdb');
const environment = join(CACHE, 'influxdb');
const python = join(environment, 'bin/python');
const server = useServer();

beforeAll(async () => {
  await runTool('python3', ['-m', 'venv', environment]);
  await runTool(python, ['-m', 'pip', 'install', '--quiet', '--requirement', 'requirements.txt'], { cwd });
});

test("InfluxDB's Python client writes every type, and is told why a write fails", async () => {
  const db = await server.createDatabase('weather', "KEEP 36500 PRECISION 'ns'");
  const failures = JSON.parse(await runTool(python, ['write_points.py', new URL(server.url).port], { cwd }));

  const site = '北京, east=1';
  expect(await db.rows('SELECT _ts, temp, `count`, dry, note, site FROM air ORDER BY _ts')).toEqual([
    ['2024-05-01T12:00:00.000001000Z', -1.5, 2n ** 63n - 1n, true, 'é "a" \\', site],
    ['2024-05-01T12:00:01.000000000Z', 1e-7, null, null, null, site],
    ['2024-05-01T12:00:02.000000003Z', null, null, false, null, site],
  ]);
  expect(failures).toEqual([
    [
      400,
      expect.stringMatching(
        /^partial write: 1 of 1 points refused; the first is line 1: `temp` cannot be a VARCHAR field/,
      ),
    ],
    [401, expect.any(String)],
  ]);
});
