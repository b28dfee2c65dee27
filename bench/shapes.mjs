// What many small supertables cost a Tidegate of the benchmark's own. See docs/performance.md.
import { parseArgs } from 'node:util';
import { timed } from './measure.mjs';
import { range, sum } from './numbers.mjs';
import { startOwnServer } from './own-server.mjs';
import { target, totalOf } from './target.mjs';

const USAGE = 'usage: npm run bench:shapes -- [--supertables 1+]';
const FLUSHES = 3;
const ROWS_PER_FLUSH = 10;
const METRIC_TYPES = ['DOUBLE', 'FLOAT', 'INT', 'BIGINT', 'SMALLINT'];
const START_MS = Date.UTC(2024, 0, 1);
const STEP_MS = 10_000;

const { values: options } = parseArgs({ options: { supertables: { type: 'string', default: '1000' } } });
const supertables = Number(options.supertables);
if (!(Number.isInteger(supertables) && supertables >= 1)) {
  console.error(USAGE);
  process.exit(2);
}
const ids = range(0, supertables);
const valueAt = (id, step, metric) => (id + step * (metric + 1)) % 100;

/** Each supertable has column names of its own, as the measurements of different collectors do. */
async function createTables(tidegate) {
  for (const id of ids) {
    const columns = METRIC_TYPES.map((type, metric) => `m${id}_${metric} ${type}`);
    await tidegate.run(`CREATE STABLE s${id} (ts TIMESTAMP, ${columns.join(', ')}) TAGS (hostname VARCHAR(16))`);
    await tidegate.run(`CREATE TABLE t${id} USING s${id} TAGS ('host_${id}')`);
  }
}

async function writeAndFlush(tidegate, round) {
  const steps = range(round * ROWS_PER_FLUSH, (round + 1) * ROWS_PER_FLUSH);
  for (const id of ids) {
    const valuesAt = (step) => METRIC_TYPES.map((_, metric) => valueAt(id, step, metric));
    const rows = steps.map((step) => `(${START_MS + step * STEP_MS},${valuesAt(step).join(',')})`);
    await tidegate.run(`INSERT INTO t${id} VALUES ${rows.join('')}`);
  }
  await tidegate.flush();
}

async function checkRows(tidegate) {
  const steps = range(0, FLUSHES * ROWS_PER_FLUSH);
  for (const id of ids) {
    const want = steps.length + sum(steps.map((step) => valueAt(id, step, 0)));
    const got = totalOf(await tidegate.run(`SELECT count(*), sum(m${id}_0) FROM s${id}`));
    if (got !== want) throw new Error(`s${id} holds other rows: their numbers add up to ${got}, not ${want}`);
  }
}

function showRow(name, cells) {
  console.log(`${name.padEnd(20)}${cells.map((cell) => String(cell).padStart(18)).join('')}`);
}

async function showCost(own, name, work) {
  const before = own.processorSeconds();
  const { ms } = await timed(work);
  const processorSeconds = own.processorSeconds() - before;
  showRow(name, [(ms / 1000).toFixed(2), processorSeconds.toFixed(2), own.peakMemory(), own.folderSize()]);
}

const own = await startOwnServer();
try {
  const tidegate = target('tidegate', own.url, 'bench_shapes');
  await tidegate.reset();
  showRow('', ['seconds', 'processor seconds', 'peak memory, MB', 'data folder, MB']);
  await showCost(own, 'in all', async () => {
    await showCost(own, 'create', () => createTables(tidegate));
    for (let round = 0; round < FLUSHES; round++) {
      await showCost(own, `write and flush ${round + 1}`, () => writeAndFlush(tidegate, round));
    }
  });
  await checkRows(tidegate);
} finally {
  await own.remove();
}
