import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startProcess } from '../../support/process.js';
import { seededRandom } from '../../support/random.js';
import { IS_SOAK, rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { filesOf, ROW_FILES, sizeOf } from './stores.js';

// Each shape must cost what its rows cost. The long run has them at full size, and prints what each took.

const SLOW = { timeout: SOAK_TIMEOUT_MS };
const SOON = { timeout: 120_000, interval: 200 };
const EPOCH = 1_700_000_000_000;
const HOUR_MS = 3_600_000;

const listOf = (count, itemAt) => Array.from({ length: count }, (_, index) => itemAt(index));
const rowBytesOf = ({ dataDir }) => sizeOf(filesOf(dataDir, ROW_FILES));

function allFiles({ dataDir }) {
  const folder = join(dataDir, 'databases');
  return fs
    .readdirSync(folder)
    .flatMap((name) => fs.readdirSync(join(folder, name)).map((file) => join(folder, name, file)));
}

async function startPlant(settings) {
  const server = await startProcess(settings);
  await server.run('CREATE DATABASE plant KEEP 36500');
  return server;
}

async function sendLines(server, count, lineAt) {
  for (let first = 0; first < count; first += 2000) {
    const lines = listOf(Math.min(2000, count - first), (index) => lineAt(first + index));
    const response = await server.post('/influxdb/v1/write?db=plant&precision=ms', lines.join('\n'));
    expect(`${response.status} ${await response.text()}`).toBe('204 ');
  }
}

async function segmentCount(server) {
  const metrics = await (await server.post('/metrics', undefined, { method: 'GET' })).text();
  return Number(/^tidegate_segments (\d+)/m.exec(metrics)[1]);
}

function printCosts(server) {
  if (!IS_SOAK || process.platform !== 'linux') return;
  const read = (name) => fs.readFileSync(`/proc/${server.process.child.pid}/${name}`, 'utf8');
  const [user, system] = read('stat').split(' ').slice(13, 15).map(Number);
  const peakMB = Math.round(Number(/VmHWM:\s*(\d+)/.exec(read('status'))[1]) / 1024);
  const disk = `${(sizeOf(allFiles(server)) / 1e6).toFixed(2)} MB in ${allFiles(server).length} files`;
  console.log(`${(user + system) / 100} s of processor, ${peakMB} MB of memory, ${disk}`);
}

/** The answer is the same before a kill and after it. */
async function expectToLast(server, sql, rows) {
  expect(await server.rows(sql)).toEqual(rows);
  expect(server.process.output).not.toContain('"level":"error"');
  printCosts(server);
  await server.kill();
  expect(await (await startProcess({ dataDir: server.dataDir })).rows(sql)).toEqual(rows);
}

test('a million subtables', SLOW, async () => {
  const [server, count] = [await startPlant(), rounds(4000, 1_000_000)];
  await server.run('CREATE STABLE plant.s (ts TIMESTAMP, v INT) TAGS (id INT)');
  const clause = (id) => `plant.t${id} USING plant.s TAGS (${id}) VALUES (${EPOCH}, ${id % 10})`;
  for (let first = 0; first < count; first += 2000) {
    await server.run(`INSERT INTO ${listOf(2000, (index) => clause(first + index)).join(' ')}`);
  }
  await server.run('FLUSH DATABASE plant');
  expect(rowBytesOf(server)).toBeLessThan(2 * count);
  expect(sizeOf(allFiles(server))).toBeLessThan(100 * count);

  await server.run(`INSERT INTO ${clause(count)}`, 'FLUSH DATABASE plant');
  await expectToLast(server, 'SELECT count(*), sum(v), max(id) FROM plant.s', [[count + 1, 4.5 * count, count]]);
});

test.each([
  ['ten thousand supertables', rounds(100, 10_000), 1],
  ['two thousand measurements of ten fields under maxMemoryMB 256', 2000, 10],
])('%s, flushed three times', SLOW, async (_, count, fieldCount) => {
  const server = await startPlant({ maxMemoryMB: 256 });
  for (const round of [0, 1, 2]) {
    const fields = listOf(fieldCount, (field) => `f${field}=${round + field}`);
    await sendLines(server, count, (index) => `m${index},host=a ${fields} ${EPOCH + round}`);
    await server.run('FLUSH DATABASE plant');
  }
  await expect.poll(() => segmentCount(server), SOON).toBeLessThan(3);
  await expect.poll(() => allFiles(server).length, SOON).toBeLessThan(7);
  expect(sizeOf(allFiles(server))).toBeLessThan(count * (1000 + 300 * fieldCount));
  await expectToLast(server, `SELECT count(*), sum(f0) FROM plant.m${count - 1}`, [[3, 3]]);
});

test('4,096 columns', SLOW, async () => {
  const [server, rowCount] = [await startPlant(), rounds(30, 3000)];
  await server.run(`CREATE TABLE plant.t (ts TIMESTAMP, ${listOf(4095, (column) => `c${column} INT`)})`);
  const tuple = (row) => `(${EPOCH + row}, ${listOf(4095, (column) => (row * column) % 100)})`;
  for (let first = 0; first < rowCount; first += 10) {
    await server.run(`INSERT INTO plant.t VALUES ${listOf(10, (row) => tuple(first + row)).join('')}`);
  }
  await server.run('FLUSH DATABASE plant');
  await expect.poll(() => rowBytesOf(server), SOON).toBeLessThan(4095 * (200 + 1.5 * rowCount));
  const expected = [[rowCount, ((rowCount - 1) * 4094) % 100]];
  await expectToLast(server, 'SELECT count(*), last(c4094) FROM plant.t', expected);
});

test('two hundred databases, and statements that span them all', SLOW, async () => {
  const [server, names] = [await startProcess(), listOf(rounds(8, 200), (index) => `d${index}`)];
  for (const name of names)
    await server.run(`CREATE DATABASE ${name} KEEP 36500`, `CREATE TABLE ${name}.t (ts TIMESTAMP, v INT)`);
  for (const round of [1, 2, 3]) {
    await server.run(`INSERT INTO ${names.map((name) => `${name}.t VALUES (${EPOCH + round}, ${round})`).join(' ')}`);
    if (round < 3) await server.run(...names.map((name) => `FLUSH DATABASE ${name}`));
  }
  await expect.poll(() => segmentCount(server), SOON).toBe(names.length);
  await expect.poll(() => allFiles(server).length, SOON).toBeLessThanOrEqual(4 * names.length);
  expect(sizeOf(allFiles(server))).toBeLessThan(names.length * (2000 + 50 * names.length));
  await expectToLast(server, `SELECT sum(v) FROM ${names.at(-1)}.t`, [[6]]);
});

test('ten years in one statement', SLOW, async () => {
  const [server, stepHours] = [await startPlant(), rounds(24, 2)];
  const count = (3650 * 24) / stepHours;
  const tuples = listOf(count, (row) => `(${EPOCH - row * stepHours * HOUR_MS},${row % 2})`);
  await server.run('CREATE TABLE plant.t (ts TIMESTAMP, v INT)', `INSERT INTO plant.t VALUES ${tuples.join('')}`);
  await server.run('FLUSH DATABASE plant');

  expect(await segmentCount(server)).toBe(366);
  expect(allFiles(server)).toHaveLength(3);
  expect(sizeOf(allFiles(server))).toBeLessThan(366 * 400 + count);
  await expectToLast(server, 'SELECT count(*), sum(v) FROM plant.t', [[count, count / 2]]);
});

test('one row a subtable in each of a thousand flushes', SLOW, async () => {
  const [server, flushCount, count] = [await startPlant(), rounds(40, 1000), rounds(100, 1000)];
  await server.run('CREATE STABLE plant.s (ts TIMESTAMP, v INT) TAGS (id INT)');
  for (let flush = 0; flush < flushCount; flush++) {
    const clause = (id) =>
      `plant.t${id} USING plant.s TAGS (${id}) VALUES (${EPOCH + 1000 * flush}, ${(id * flush) % 50})`;
    await server.run(`INSERT INTO ${listOf(count, clause).join(' ')}`, 'FLUSH DATABASE plant');
  }
  await expect.poll(() => segmentCount(server), SOON).toBeLessThan(8);
  await expect.poll(() => allFiles(server).length, SOON).toBeLessThan(11);
  expect(rowBytesOf(server)).toBeLessThan(2 * count * flushCount);
  await expectToLast(server, 'SELECT count(*), max(v) FROM plant.s', [[count * flushCount, 49]]);
});

test('doubles with random digits take less room than they did in format 1', SLOW, async () => {
  const [server, count, random] = [await startPlant(), rounds(20_000, 1_000_000), seededRandom(1)];
  const anyDouble = () => random() + random() / 2 ** 32;
  await server.run('CREATE STABLE plant.s (ts TIMESTAMP, v DOUBLE) TAGS (id INT)');
  let greatest = 0;
  for (let first = 0; first < count; first += 10_000) {
    const values = listOf(10_000, anyDouble);
    greatest = Math.max(greatest, ...values);
    const tuples = values.map((value, row) => `(${EPOCH + 1000 * (first + row)},${value})`);
    await server.run(`INSERT INTO plant.t${first % 30_000} USING plant.s TAGS (0) VALUES ${tuples.join('')}`);
  }
  await server.run('FLUSH DATABASE plant');
  // Format 1 took 8.9 bytes a row for the million, flushed or compacted.
  await expect.poll(() => sizeOf(allFiles(server)) / count, SOON).toBeLessThan(8);
  await expectToLast(server, 'SELECT count(*), max(v) FROM plant.s', [[count, greatest]]);
});
