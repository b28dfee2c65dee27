// A QuestDB, as the benchmark sees it: SQL of its own dialect, and line protocol for writes.
import { setTimeout as sleep } from 'node:timers/promises';
import { send } from './http.mjs';

const POLL_MS = 10;
const rowsOf = (answer) => JSON.parse(answer).dataset;

export function questdbTarget(name, url, table) {
  const run = (sql) => send(`${url}/exec?query=${encodeURIComponent(sql)}`);
  return {
    name,
    dialect: 'questdb',
    run,
    write: (lines) => send(`${url}/write?precision=ms`, lines),
    sqlOf: (query) => query.questdbSql,
    rowsOf,
    reset: () => run(`DROP TABLE IF EXISTS ${table}`),
    /** QuestDB answers a write before a query can see it. */
    async flush() {
      const unapplied = `SELECT sequencerTxn - writerTxn FROM wal_tables() WHERE name = '${table}'`;
      while (rowsOf(await run(unapplied))[0][0] > 0) await sleep(POLL_MS);
    },
  };
}
