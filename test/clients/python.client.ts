import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const cwd = join(import.meta.dirname, 'python');
const server = useServer();

describe.each([
  ['python', 'requirements.txt', ['test_taosrest.py', 'test_taosws.py', 'test_sqlalchemy.py']],
  ['python-older', 'requirements-older.txt', ['test_older_taosws.py']],
])('%s', (environment, requirements, files) => {
  const python = join(CACHE, environment, 'bin/python');

  beforeAll(async () => {
    await runTool('python3', ['-m', 'venv', join(CACHE, environment)]);
    await runTool(python, ['-m', 'pip', 'install', '--quiet', '--requirement', requirements], { cwd });
  });

  test.each(files)('%s passes', async (file) => {
    const env = { TIDEGATE_PORT: new URL(server.url).port, TZ: 'UTC', PYTHONDONTWRITEBYTECODE: '1' };
    const args = ['-m', 'pytest', '-q', '--tb=short', '-p', 'no:cacheprovider', file];
    expect(await runTool(python, args, { cwd, env })).toMatch(/\d+ passed/);
  });
});
