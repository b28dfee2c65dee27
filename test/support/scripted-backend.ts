import { onTestFinished } from 'vitest';
import { listen } from '../../src/api/server.js';
import { apiOptionsOf } from '../../src/cli/api-options.js';
import { loadSettings } from '../../src/config/load.js';
import { batchOf } from '../../src/core/batch.js';
import { SqlError } from '../../src/core/errors.js';
import { Client } from './client.js';
import { recordingLog } from './log.js';

export const affected = (rowCount) => ({ kind: 'affected', rowCount });

/** A result with the given `{ name: type }` columns. Each item of `pages`, which may be lazy, is one batch's rows. */
export function resultOf(columns, pages, precision = 'ms') {
  async function* batches() {
    for await (const rows of pages) yield batchOf(Object.values(columns), rows);
  }
  const named = Object.entries(columns).map(([name, type]) => ({ name, type }));
  return { kind: 'rows', columns: named, precision, batches: batches() };
}

/**
 * The real HTTP layer over a backend whose `run(sql, session)` is the test's. It is for what the store cannot be made
 * to do on cue: fail in mid-answer, hang, or return any value at all.
 */
export async function serveScript(run, settings = {}, write = undefined) {
  const backend = {
    async authenticate({ user, password }) {
      if (user !== 'root' || password !== 'taosdata') throw new SqlError('authenticationFailed', 'wrong password');
    },
    run: async (statement, session) => run(statement.toString(), session),
    write,
  };
  const log = recordingLog({ printErrors: false });
  const loaded = loadSettings({ flags: { httpPort: 0, timezone: 'UTC', ...settings } });
  const server = await listen(backend, apiOptionsOf(loaded.settings, log));
  onTestFinished(() => server.close());
  return Object.assign(new Client(server.url), { log, close: server.close });
}
