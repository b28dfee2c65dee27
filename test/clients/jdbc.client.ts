import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { CACHE, runTool } from './tools.js';

const server = useServer();

test.each(['RestTest', 'WebSocketTest'])("taos-jdbcdriver's %s passes", async (name) => {
  const args = ['--batch-mode', '--no-transfer-progress', `-Doutput=${join(CACHE, 'jdbc')}`, `-Dtest=${name}`, 'test'];
  const env = { TIDEGATE_PORT: new URL(server.url).port, TZ: 'UTC' };
  const output = await runTool('mvn', args, { cwd: join(import.meta.dirname, 'jdbc'), env });
  expect(output).toMatch(/Tests run: [1-9]\d*, Failures: 0, Errors: 0, Skipped: 0/);
});
