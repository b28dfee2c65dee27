import { beforeAll, expect, test } from 'vitest';
import { startServer, useServer } from '../../support/server.js';
import { Nsdb } from './client.js';

const server = useServer();
const nsdb = new Nsdb(server);
const power = new Nsdb(server, { db: 'power', namespace: 'default' });
let sql;
const streamed = (bit) => ({ dimensions: {}, tags: {}, uniqueValues: [], ...bit });

beforeAll(async () => {
  sql = await server.createDatabase('power');
});

test('a subscription gets its current result, and then each new record', async () => {
  const first = { timestamp: 100_000, value: 1.5, dimensions: { key: 'Key1' } };
  await nsdb.write('metric', first, { ...first, value: 2, dimensions: { key: 'Key2' } });
  const stream = await nsdb.stream('?refresh_period=200&retention_size=10');
  const queryString = 'select * from metric limit 1';
  const { quid, ...subscribed } = await stream.subscribe(queryString);
  expect(quid).toMatch(/^[\da-f-]{36}$/);
  expect(subscribed).toEqual({ ...nsdb.names, metric: 'metric', queryString, records: [streamed(first)] });

  const later = { timestamp: 100_000, value: 15, dimensions: { key: 'Key1', added: 3 }, tags: { site: 'x' } };
  await nsdb.write('metric', later);
  expect(await stream.next()).toEqual({ quid, ...nsdb.names, metric: 'metric', records: [streamed(later)] });
});

test('the subscriptions of a socket each heed their own times and filters', async () => {
  const bit = (timestamp, dimName2) => ({ timestamp, value: 1, dimensions: { dimName1: 'value', dimName2 } });
  await nsdb.write('people', bit(200_000, 1));
  const stream = await nsdb.stream();
  const filters = [
    { dimension: 'dimName1', value: 'value', operator: '=' },
    { dimension: 'dimName2', value: 1, operator: '=' },
  ];
  const timed = await stream.subscribe('select * from people limit 100', { from: 0, to: 100_000 });
  const filtered = await stream.subscribe('select * from people limit 100', { from: 0, to: 100_000, filters });
  expect([timed.records, filtered.records]).toEqual([[], []]);

  await nsdb.write('people', bit(100_001, 1), bit(7, 2), bit(8, 1));
  const timesOf = ({ quid }) =>
    stream.messages.flatMap((one) => (one.quid === quid ? one.records : [])).map((one) => one.timestamp);
  await stream.until(() => timesOf(timed).includes(8) && timesOf(filtered).includes(8));
  expect([timesOf(timed), timesOf(filtered)]).toEqual([[7, 8], [8]]);
});

test('rows reach a subscriber whichever protocol wrote them', async () => {
  await sql.run(
    'CREATE STABLE meters (ts TIMESTAMP, current DOUBLE) TAGS (site NCHAR(8))',
    "CREATE TABLE d1 USING meters TAGS ('north') d2 USING meters TAGS ('south')",
    'CREATE TABLE other (ts TIMESTAMP, current DOUBLE)',
  );
  const stream = await power.stream();
  await stream.subscribe('select site from meters where site = north');
  const expectNext = async (timestamp, value) => {
    expect((await stream.next()).records).toEqual([streamed({ timestamp, value, tags: { site: 'north' } })]);
  };
  await sql.run('INSERT INTO d2 VALUES (1000, 9) other VALUES (3000, 3) d1 VALUES (1000, 1.5)');
  await expectNext(1000, 1.5);
  await server.post('/influxdb/v1/write?db=power&precision=ms', 'meters,site=north current=2 2000');
  await expectNext(2000, 2);
  await sql.run('INSERT INTO d1 SELECT * FROM other');
  await expectNext(3000, 3);
});

test('an aggregate is sent anew when it may have changed, and an interval when it ends', async () => {
  await nsdb.write('sums', { timestamp: 1, value: 1, tags: { site: 'a' } });
  const [totals, intervals] = [await nsdb.stream(), await nsdb.stream()];
  await totals.subscribe('select sum(*) from sums group by site');
  await intervals.subscribe('select sum(*) from sums group by interval 1s limit 1');
  await nsdb.write('sums', { timestamp: Date.now() + 1000, value: 4, tags: { site: 'a' } });

  expect((await totals.next()).records).toEqual([streamed({ timestamp: 0, value: 5, tags: { site: 'a' } })]);
  const sent = () => intervals.messages.flatMap(({ records }) => records);
  await intervals.until(() => sent().some(({ value }) => value === 4));
  const ends = sent().map(({ dimensions }) => dimensions.upperBound);
  expect(ends).toEqual(ends.map((_, index) => ends[0] + 1000 * index));
});

test('a subscriber that reads nothing is held to its retention, and is told what it missed', async () => {
  await sql.run(
    'CREATE STABLE wide (ts TIMESTAMP, v INT, pad VARCHAR(900)) TAGS (t INT)',
    'CREATE TABLE w USING wide TAGS (1)',
  );
  const [slow, quick] = [await power.stream('?retention_size=1'), await power.stream()];
  await slow.subscribe('select * from wide');
  await quick.subscribe('select v from wide');
  slow.socket.pause();
  const [batches, rows] = [20, 1000];
  for (let batch = 0; batch < batches; batch++) {
    const values = Array.from({ length: rows }, (_, row) => `(${batch * rows + row}, 1, '${'x'.repeat(900)}')`);
    await sql.run(`INSERT INTO w VALUES ${values.join('')}`);
    expect(await quick.next()).toMatchObject({ records: { length: rows } });
  }
  slow.socket.resume();
  const sum = (of) => slow.messages.reduce((total, message) => total + of(message), 0);
  await slow.until(() => sum(({ records, dropped = 0 }) => records.length + dropped) === batches * rows);
  expect(sum(({ dropped = 0 }) => dropped)).toBeGreaterThan(0);
  expect(Math.max(...slow.messages.map(({ records }) => records.length))).toBe(rows);
}, 60_000);

test('what is not a valid subscription is refused, and the socket goes on', async () => {
  await nsdb.write('valid', { timestamp: 1, value: 1 });
  const stream = await nsdb.stream();
  expect(await stream.ask('whatever')).toMatchObject({ error: 'invalid message sent' });
  for (const [queryString, reason] of [
    ['select * from absent limit 1', 'metric absent does not exist'],
    ['select from valid', 'the statement is invalid'],
    ['select * from valid where value = x', 'field value is a BIGINT'],
    ['delete from valid where value = 1', 'only a SELECT'],
  ]) {
    expect(await stream.subscribe(queryString)).toEqual({
      ...nsdb.bodyOf(queryString),
      reason: expect.stringContaining(reason),
    });
  }
  expect((await stream.subscribe('select * from valid')).records).toHaveLength(1);
  await expect(nsdb.stream('?refresh_period=99')).rejects.toThrow('400');
  await expect(nsdb.stream('?retention_size=none')).rejects.toThrow('400');
});

test('a stop closes the sockets', async () => {
  const own = await startServer();
  const client = new Nsdb(own);
  await client.write('metric', { timestamp: 1, value: 1 });
  const { socket, subscribe } = await client.stream();
  await subscribe('select * from metric');
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await own.stop();
  expect(await closed).toBe(1001);
});
