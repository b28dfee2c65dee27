import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const cwd = join(import.meta.dirname, 'python');
const environment = join(CACHE, 'python');
const python = join(environment, 'bin/python');
const server = useServer();

beforeAll(async () => {
  await runTool('python3', ['-m', 'venv', environment]);
  await runTool(python, ['-m', 'pip', 'install', '--quiet', '--requirement', 'requirements.txt'], { cwd });
});

test.each(['test_taosrest.py', 'test_taosws.py', 'test_sqlalchemy.py'])('%s passes', async (file) => {
  const env = { TIDEGATE_PORT: new URL(server.url).port, TZ: 'UTC', PYTHONDONTWRITEBYTECODE: '1' };
  const output = await runTool(python, ['-m', 'pytest', '-q', '--tb=short', '-p', 'no:cacheprovider', file], {
    cwd,
    env,
  });
  expect(output).toMatch(/\d+ passed/);
});
