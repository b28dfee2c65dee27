import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const server = useServer();

test.each([
  ['3.8.3', 'RestTest'],
  ['3.8.3', 'WebSocketTest'],
  ['3.5.3', 'OlderWebSocketTest'],
  ['3.4.0', 'OlderWebSocketTest'],
  ['3.2.5', 'OlderWebSocketTest'],
])('taos-jdbcdriver %s passes %s', async (version, name) => {
  const properties = [`-Ddriver=${version}`, `-Dtest=${name}`, `-Doutput=${join(CACHE, 'jdbc', version, name)}`];
  const args = ['--batch-mode', '--no-transfer-progress', ...properties, 'test'];
  const env = { TIDEGATE_PORT: new URL(server.url).port, TZ: 'UTC' };
  const output = await runTool('mvn', args, { cwd: join(import.meta.dirname, 'jdbc'), env });
  expect(output).toMatch(/Tests run: [1-9]\d*, Failures: 0, Errors: 0, Skipped: 0/);
});
