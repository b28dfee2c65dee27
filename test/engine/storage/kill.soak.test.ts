import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, test, vi } from 'vitest';
import { spawnTidegate, startProcess } from '../../support/process.js';
import { seededRandom } from '../../support/random.js';
import { IS_SOAK, rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';

const SEEDS = Array.from({ length: rounds(1, 8) }, (_, index) => index + 1);
const SLOW = { timeout: SOAK_TIMEOUT_MS };
const WRITERS = 4;
const EPOCH = 1_700_000_000_000;

/**
 * A client with a supertable in a database that all share, and one in a database of its own. What it expects is, by
 * database: null without the database, 'empty' without the supertable, or `{ hasExtra, subtables }`.
 */
class Writer {
  acknowledged = 0;
  /** What it would expect if the statement that got no answer had taken effect. */
  inDoubt;

  constructor(index, seed) {
    this.random = seededRandom(100 * seed + index);
    this.table = `s${index}`;
    this.own = `own${index}`;
    this.state = { shared: 'empty', [this.own]: null };
  }

  below(limit) {
    return Math.floor(this.random() * limit);
  }

  async runUntilKilled(server) {
    for (;;) {
      this.inDoubt = structuredClone(this.state);
      const sql = this.next(this.inDoubt);
      const answer = await server.answer(sql).catch(() => undefined);
      if (answer === undefined) return;
      expect(answer, sql).toMatchObject({ code: 0 });
      this.state = this.inDoubt;
      this.acknowledged++;
    }
  }

  /** Returns a statement, and changes `state` as it would. */
  next(state) {
    const name = this.below(2) ? 'shared' : this.own;
    const [database, table, draw] = [state[name], `${name}.${this.table}`, this.below(100)];
    if (database === null) {
      state[name] = 'empty';
      return `CREATE DATABASE ${name} KEEP 36500 WAL_LEVEL ${1 + this.below(2)} WAL_FSYNC_PERIOD 0`;
    }
    if (database === 'empty') {
      state[name] = { hasExtra: false, subtables: {} };
      return `CREATE STABLE ${table} (ts TIMESTAMP, n INT, s VARCHAR(20)) TAGS (tag1 INT)`;
    }
    const subtable = `${this.table}_${this.below(5)}`;
    if (draw < 1 && name === this.own) {
      state[name] = null;
      return `DROP DATABASE ${name}`;
    }
    if (draw < 2) {
      state[name] = 'empty';
      return `DROP STABLE ${table}`;
    }
    if (draw < 5) {
      delete database.subtables[subtable];
      return `DROP TABLE IF EXISTS ${name}.${subtable}`;
    }
    if (draw < 10 && database.subtables[subtable]) {
      database.subtables[subtable].tag = draw;
      return `ALTER TABLE ${name}.${subtable} SET TAG tag1 = ${draw}`;
    }
    if (draw < 14) return this.toggleColumn(database, table);
    if (draw < 19) return this.deleteRange(database, table);
    if (draw < 24) return `FLUSH DATABASE ${name}`;
    if (draw < 27) return `COMPACT DATABASE ${name}`;
    const names = Object.keys(state).filter((each) => each === name || (state[each]?.subtables && this.below(2)));
    return `INSERT INTO ${names.map((each) => this.insertClause(state[each], each, subtable)).join(' ')}`;
  }

  toggleColumn(database, table) {
    database.hasExtra = !database.hasExtra;
    for (const { rows } of Object.values(database.subtables)) for (const row of Object.values(rows)) row.extra = null;
    return `ALTER STABLE ${table} ${database.hasExtra ? 'ADD COLUMN extra INT' : 'DROP COLUMN extra'}`;
  }

  deleteRange(database, table) {
    const from = this.below(500);
    for (const { rows } of Object.values(database.subtables)) {
      for (let time = from; time < from + 50; time++) delete rows[time];
    }
    return `DELETE FROM ${table} WHERE ts >= ${EPOCH + from} AND ts < ${EPOCH + from + 50}`;
  }

  insertClause(database, name, subtable) {
    database.subtables[subtable] ??= { tag: 0, rows: {} };
    const { rows } = database.subtables[subtable];
    const columns = ['n', ...(this.below(2) ? ['s'] : []), ...(database.hasExtra && this.below(2) ? ['extra'] : [])];
    const tuples = Array.from({ length: 1 + this.below(20) }, () => {
      const time = this.below(500);
      const cells = columns.map((column) => (column === 's' ? `v${this.below(1e6)}` : this.below(1e6)));
      const given = Object.fromEntries(columns.map((column, index) => [column, cells[index]]));
      rows[time] = { s: null, extra: null, ...rows[time], ...given };
      return `(${EPOCH + time}, ${cells.map((cell) => JSON.stringify(cell))})`;
    });
    return `${name}.${subtable} USING ${name}.${this.table} TAGS (0) (ts, ${columns}) VALUES ${tuples.join('')}`;
  }

  async check(server) {
    const found = { shared: await this.read(server, 'shared'), [this.own]: await this.read(server, this.own) };
    if (isDeepStrictEqual(found, this.inDoubt)) this.state = this.inDoubt;
    expect(found).toEqual(this.state);
  }

  async read(server, name) {
    const table = `${name}.${this.table}`;
    if (!(await server.rows('SHOW DATABASES')).flat().includes(name)) return null;
    if (!(await server.rows(`SHOW ${name}.STABLES`)).flat().includes(this.table)) return 'empty';
    const hasExtra = (await server.rows(`DESCRIBE ${table}`)).some(([column]) => column === 'extra');
    const tags = await server.rows(`SELECT TAGS tbname, tag1 FROM ${table}`);
    const subtables = Object.fromEntries(tags.map(([subtable, tag]) => [subtable, { tag, rows: {} }]));
    const rows = await server.rows(`SELECT tbname, ts, n, s ${hasExtra ? ', extra' : ''} FROM ${table}`);
    for (const [subtable, ts, n, s, extra = null] of rows) {
      const time = Date.parse(ts) - EPOCH;
      expect(subtables[subtable].rows[time], 'a key must have one row').toBeUndefined();
      subtables[subtable].rows[time] = { n, s, extra };
    }
    return { hasExtra, subtables };
  }
}

test.each(SEEDS)('kill -9 loses nothing acknowledged, and half applies nothing (seed %i)', SLOW, async (seed) => {
  const random = seededRandom(seed);
  const writers = Array.from({ length: WRITERS }, (_, index) => new Writer(index, seed));
  const acknowledged = () => writers.reduce((total, writer) => total + writer.acknowledged, 0);
  const startedAt = performance.now();
  let server = await startProcess();
  const startMs = performance.now() - startedAt;
  const { dataDir } = server;
  await server.createDatabase('shared');

  for (let round = 0; round < rounds(2, 25); round++) {
    const enough = acknowledged() + 20 + 130 * random();
    const killed = vi
      .waitUntil(() => acknowledged() >= enough, { interval: 7, timeout: SOAK_TIMEOUT_MS })
      .then(() => server.kill());
    await Promise.all([killed, ...writers.map((writer) => writer.runUntilKilled(server))]);
    expect(server.process.output).not.toContain('"level":"error"');
    if (round % 4 === 3) {
      const recovering = spawnTidegate(['serve', `--dataDir=${dataDir}`, '--httpPort=0']);
      await sleep(startMs * (0.6 + 0.6 * random()));
      await recovering.kill();
    }
    server = await startProcess({ dataDir });
    for (const writer of writers) await writer.check(server);
  }
  if (IS_SOAK) console.log(`${acknowledged()} statements were acknowledged`);
});

// Large flushes and merges run on other threads, which the small ones above never do.
test.runIf(IS_SOAK)('kill -9 in large flushes and merges loses no row', SLOW, async () => {
  const random = seededRandom(8);
  const [SUBTABLES, STEPS] = [200, 100];
  const subtables = Array.from({ length: SUBTABLES }, (_, id) => `t${id}`);
  let server = await startProcess();
  await server.run('CREATE DATABASE bulk KEEP 36500', 'CREATE STABLE bulk.s (ts TIMESTAMP, n INT) TAGS (id INT)');

  /** Each batch writes half of the last one again, so a row's `n` tells the last batch that wrote it. */
  const insert = (batch) => {
    const rows = Array.from({ length: STEPS }, (_, step) => `(${EPOCH + (batch * STEPS) / 2 + step},${batch})`).join(
      '',
    );
    return `INSERT INTO ${subtables.map((name) => `bulk.${name} USING bulk.s TAGS (0) VALUES ${rows}`).join(' ')}`;
  };
  let batches = 0;
  for (let round = 0; round < 25; round++) {
    for (let left = 4; left > 0; left--) await server.run(insert(batches++));
    const work = server.answer(`${round % 3 === 2 ? 'COMPACT' : 'FLUSH'} DATABASE bulk`);
    await Promise.race([work, sleep(400 * random())]);
    await Promise.allSettled([server.kill(), work]);

    server = await startProcess({ dataDir: server.dataDir });
    const half = (SUBTABLES * STEPS) / 2;
    const expected = Array.from({ length: batches }, (_, batch) => [batch, batch === batches - 1 ? 2 * half : half]);
    expect(await server.rows('SELECT n, count(*) FROM bulk.s GROUP BY n ORDER BY n')).toEqual(expected);
  }
});
