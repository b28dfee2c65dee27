import { beforeAll, describe, expect, test } from 'vitest';
import { exchange } from '../../support/raw-http.js';
import { useServer } from '../../support/server.js';
import { Nsdb } from './client.js';

const server = useServer();
const nsdb = new Nsdb(server);

const PEOPLE = [
  { timestamp: 2, value: 1, dimensions: { dimName1: 'value', dimName2: 1 }, tags: { name: 'John', age: 15 } },
  { timestamp: 4, value: 2, dimensions: { dimName1: 'value', dimName2: 2 }, tags: { name: 'John', age: 20 } },
  { timestamp: 6, value: 2, dimensions: { dimName1: '50% off_now' }, tags: { name: 'Bill', age: 15 } },
  { timestamp: 100_000, value: 4, dimensions: { dimName1: 'a-b.c', dimName2: 3 }, tags: { name: 'Frank' } },
  { timestamp: 100_001, value: 6, dimensions: {}, tags: {} },
];
beforeAll(() => nsdb.write('people', ...PEOPLE));

test('/status needs no credentials', async () => {
  expect(await new Nsdb(server, {}, {}).send('GET', '/status')).toEqual({ status: 200, body: 'RUNNING' });
});

describe('/data', () => {
  test('a record comes back as it was written, and /rest/sql sees its metric', async () => {
    await nsdb.write('metric', { timestamp: 100_000, value: 0.5, dimensions: { dim1: 25, dim2: 'dim2' } });
    expect(await nsdb.records('select * from metric')).toEqual([
      { timestamp: 100_000, value: 0.5, dimensions: { dim1: 25, dim2: 'dim2' }, tags: {} },
    ]);
    expect(await server.rows('SELECT _ts, _value, dim1, dim2 FROM db__namespace.metric')).toEqual([
      ['1970-01-01T00:01:40.000Z', 0.5, 25, 'dim2'],
    ]);
  });

  test('records of one timestamp are all kept, in the order in which they came', async () => {
    const bit = (value, key) => ({ timestamp: 100_000, value, dimensions: { key }, tags: {} });
    const bits = [bit(1, 'Key1'), bit(2, 'Key2'), bit(2, 'Key2'), bit(0, 'Key2')];
    await nsdb.write('twins', ...bits);
    expect(await nsdb.records('select * from twins')).toEqual(bits);
  });

  test('a number keeps its kind and all its digits', async () => {
    await nsdb.write('kinds', '{"timestamp":1,"value":15.0,"dimensions":{"n":9223372036854775807}}');
    await nsdb.write('kinds', '{"timestamp":2,"value":2,"dimensions":{"n":3.0}}');
    expect((await nsdb.query('select * from kinds')).body).toBe(
      '{"records":[{"timestamp":1,"value":15.0,"dimensions":{"n":9223372036854775807},"tags":{}},' +
        '{"timestamp":2,"value":2.0,"dimensions":{"n":3},"tags":{}}]}',
    );
  });

  test('concurrent first writes create a namespace, a metric and its fields', async () => {
    const fresh = new Nsdb(server, { db: 'Race', namespace: 'one-two' });
    const bit = (n) => ({
      timestamp: 1,
      value: n,
      dimensions: { [`d${n % 4}`]: 'é'.repeat(9 * n) },
      tags: { [`T${n % 3}`]: n },
    });
    await Promise.all(Array.from({ length: 20 }, (_, n) => fresh.write('Mixed', bit(n))));
    const records = await fresh.records('select * from Mixed order by value');
    expect(records).toEqual(Array.from({ length: 20 }, (_, n) => bit(n)));
  });

  test.each([
    ['people', '{"value":1}', 'bit.timestamp is missing'],
    ['people', '{"timestamp":1.5,"value":1}', 'bit.timestamp must be a whole number'],
    ['people', '{"timestamp":1,"value":"1"}', 'bit.value must be a number'],
    ['people', '{"timestamp":1,"value":1.5}', 'value is a BIGINT in this metric'],
    ['people', '{"timestamp":1,"value":9223372036854775808}', 'out of the range'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"dimName2":"x"}}', 'dimName2 is a BIGINT'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"name":"x"}}', 'it is a VARCHAR tag'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"a":1},"tags":{"a":1}}', 'given twice'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"a":[1]}}', 'must be a number or a string'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"value":1}}', 'reserved name'],
    ['people', '{"timestamp":1,"value":1,"dimensions":{"__proto__":"x"}}', '__proto__'],
    ['people', '{"timestamp":9000000000000000000,"value":1}', 'KEEP'],
    ['1st', '{"timestamp":1,"value":1}', 'a letter, then'],
    ['people', '{', 'not JSON'],
  ])('%s refuses %s', async (metric, bit, reason) => {
    expect(await nsdb.data(metric, bit)).toEqual({ status: 400, body: expect.stringContaining(reason) });
    expect(await nsdb.records('select * from people')).toEqual(PEOPLE);
  });
});

describe('/query', () => {
  const filter = (dimension, operator, value) => ({ dimension, operator, value });

  test.each([
    [{ filters: [filter('dimName1', 'like', 'value'), filter('dimName2', '>', 1)] }, [2]],
    [{ from: 0, to: 100_000 }, [1, 2, 2, 4]],
    [{ from: 0, to: 100_000, filters: [filter('dimName1', '=', 'value'), filter('dimName2', '=', 1)] }, [1]],
    [{ from: 6 }, [2, 4, 6]],
    [{ to: 4, filters: [filter('dimName2', '>=', '2')] }, [2]],
    [{ filters: [filter('age', 'IS NULL'), filter('name', 'isNotNull')] }, [4]],
  ])('%j narrows a query, by POST and by GET', async (more, values) => {
    const body = nsdb.bodyOf('select * from people limit 100', more);
    expect(await nsdb.values(body.queryString, more)).toEqual(values);
    expect(await nsdb.send('GET', '/query', body)).toEqual(await nsdb.send('POST', '/query', body));
  });

  test.each([
    ['name = John', [1, 2]],
    ["dimName1 = '50% off_now'", [2]],
    ['dimName1 = a-b.c', [4]],
    ['name like $n$', [1, 2, 4]],
    ["dimName1 like '$% off_$'", [2]],
    ['dimName1 like v_lue', []],
    ['value in (2, 4)', [2, 2, 4]],
    ['value > 1.5 AND timestamp <= 6', [2, 2]],
    ['not age = 15', [2, 4, 6]],
    ['dimName2 is not null', [1, 2, 4]],
    ['name = Bill and age = 20 or value = 6', []],
    ['(name = Bill and age = 20) or value = 6', [6]],
    ['not name = John or value = 6', [2, 4]],
    ['timestamp > now - 2h', []],
    ['timestamp in (now - 36500 day, NOW)', [1, 2, 2, 4, 6]],
    ['value > 0 order by value desc limit 2', [6, 4]],
  ])('WHERE %s', async (condition, values) => {
    expect(await nsdb.values(`SELECT * FROM people WHERE ${condition}`)).toEqual(values);
  });

  const record = (timestamp, value, dimensions, tags) => ({ timestamp, value, dimensions, tags });
  const ofName = (name, value, timestamp = 0) => record(timestamp, value, {}, { name });

  test.each([
    ['name, dimName2 from people limit 1', [record(2, 1, { dimName2: 1 }, { name: 'John' })]],
    ['distinct name from people order by name desc limit 2', [ofName('John', 0), ofName('Frank', 0)]],
    [
      'count(*), avg(value), count(distinct *) from people',
      [record(0, 5, {}, { 'count(*)': 5, 'avg(*)': 3, 'count(distinct *)': 4 })],
    ],
    ['count(age), max(*) from people', [record(0, 3, {}, { 'count(*)': 3, 'max(*)': 6 })]],
    ['count(*) from people limit 2', [record(0, 2, {}, { 'count(*)': 2 })]],
    ['sum(*), min(*) from people where value > 9', [record(0, 0, {}, { 'sum(*)': 0 })]],
    ['name, sum(*) from people where age = 20', [record(4, 2, {}, { name: 'John', 'sum(*)': 2 })]],
    ['sum(value) from people group by name', [ofName('Bill', 2), ofName('Frank', 4), ofName('John', 3)]],
    ['count(*) from people where value < 3 group by name order by value desc', [ofName('John', 2), ofName('Bill', 1)]],
    ['last(*) from people group by name order by name desc limit 1', [ofName('John', 2, 4)]],
    ['count(distinct age) from people group by name', [ofName('Bill', 1), ofName('John', 2)]],
  ])('SELECT %s', async (rest, records) => {
    expect(await nsdb.records(`select ${rest}`)).toEqual(records);
  });

  const between = (lowerBound, upperBound, value) => record(upperBound, value, { lowerBound, upperBound }, {});

  test.each([
    ['count(*)', '', [between(2, 40_000, 3), between(40_000, 100_000, 1), between(100_000, 160_000, 1)]],
    ['count(distinct *)', '', [between(2, 40_000, 2), between(40_000, 100_000, 1), between(100_000, 160_000, 1)]],
    ['max(*)', 'limit 2', [between(40_000, 100_000, 4), between(100_000, 160_000, 6)]],
    ['sum(*)', 'order by value limit 2', [between(40_000, 100_000, 4), between(2, 40_000, 5)]],
  ])('%s by intervals, counted back from the end %s', async (aggregate, ending, records) => {
    const query = `select ${aggregate} from people where timestamp <= 160000 group by interval min ${ending}`;
    expect(await nsdb.records(query)).toEqual(records);
  });

  test('SINCE gives the intervals up to now, the empty ones too', async () => {
    await nsdb.write('recent', { timestamp: Date.now() - 90 * 60_000, value: 7 });
    expect(await nsdb.values('select avg(*) from recent group by interval 1h since 3 hour')).toEqual([0, 7, 0]);
  });

  test('`parsed` adds the tree of the query', async () => {
    await nsdb.write('single', { timestamp: 5, value: 9 });
    expect(await nsdb.json('POST', '/query', nsdb.bodyOf('select count(*) from single', { parsed: true }))).toEqual({
      records: [{ timestamp: 0, value: 1, dimensions: {}, tags: { 'count(*)': 1 } }],
      parsed: {
        ...nsdb.names,
        metric: 'single',
        distinct: false,
        fields: { fields: [{ name: '*', aggregation: 'count' }] },
      },
    });

    const query =
      'select * from people where age = 1 or timestamp > now - 2d and name is not null order by age limit 1';
    const { parsed } = await nsdb.json('POST', '/query', nsdb.bodyOf(query, { parsed: true }));
    expect(parsed).toMatchObject({ order: { order_by: 'age', direction: 'asc' }, limit: { value: 1 } });
    expect(parsed.condition.expression).toEqual({
      expression1: { dimension: 'age', comparison: '=', value: 1 },
      operator: 'or',
      expression2: {
        expression1: {
          dimension: 'timestamp',
          comparison: '>',
          value: { value: expect.any(Number), operator: '-', quantity: 2, unitMeasure: 'D' },
        },
        operator: 'and',
        expression2: { expression: { dimension: 'name', comparison: 'null' }, operator: 'not' },
      },
    });
  });

  test('DELETE is taken by POST alone, and heeds filters', async () => {
    await nsdb.write('doomed', ...PEOPLE);
    const body = nsdb.bodyOf('delete from doomed where value = 2', { filters: [filter('name', '=', 'Bill')] });
    expect((await nsdb.send('GET', '/query', body)).status).toBe(405);
    expect(await nsdb.send('POST', '/query', body)).toEqual({ status: 200, body: 'Ok' });
    expect(await nsdb.records('select * from doomed')).toEqual(PEOPLE.toSpliced(2, 1));
  });

  test.each([
    ['non valid query', 400, 400, 'Line 1, col 1'],
    ['select * from people where value != 1', 400, 400, 'col 34'],
    ['select * from People', 404, 404, 'metric People does not exist'],
    ['select nmae from people', 500, 400, 'field nmae does not exist'],
    ['select * from people where age = old', 500, 400, 'field age is a BIGINT'],
    ['select sum(age) from people', 500, 400, 'an aggregate is of value'],
    ['select count(*) from people group by dimName1', 500, 400, 'GROUP BY takes a tag'],
    ['select name from people group by name', 500, 400, 'exactly one aggregate'],
    ['select * from people since 1h', 500, 400, 'SINCE needs'],
    ['select count(*) from people group by interval 1s', 500, 200, 'add SINCE or LIMIT'],
    ['insert into people val = 1', 500, 400, 'through /data'],
    ['drop metric people', 500, 400, 'through /commands'],
    ['select * from people limit 100', 200, 200, 'records'],
  ])('%s gets %i, and %i from /query/validate', async (query, status, validated, reason) => {
    expect(await nsdb.query(query)).toEqual({ status, body: expect.stringContaining(reason) });
    const answer = await nsdb.send('POST', '/query/validate', nsdb.bodyOf(query));
    expect([answer.status, answer.body === '']).toEqual([validated, validated === 200]);
  });

  test('a body that is not a query is told what it lacks', async () => {
    expect(await nsdb.send('POST', '/query', nsdb.names)).toEqual({ status: 400, body: 'metric is missing' });
    const { body } = await nsdb.query('select * from people', { filters: [filter('age', '!=', 1)] });
    expect(body).toMatch(/^filters\[0\]\.operator must be one of/);
    expect((await nsdb.query('select * from people', { db: 'absent' })).status).toBe(404);
    expect((await nsdb.query('select * from people', { db: 'a__b' })).status).toBe(400);
  });

  test("a supertable of TDengine's is a metric of the namespace `default`", async () => {
    const power = await server.createDatabase('power', "KEEP 36500 PRECISION 'ns'");
    await power.run(
      'CREATE STABLE meters (ts TIMESTAMP, current FLOAT, alarm BOOL) TAGS (site NCHAR(8))',
      "INSERT INTO d1 USING meters TAGS ('北') VALUES (1700000000000999999, 10.3, true) (1700000000001000000, 11, false)",
    );
    const client = new Nsdb(server, { db: 'power', namespace: 'default' });
    expect(await client.records('select * from meters where timestamp = 1700000000000 and alarm = true')).toEqual([
      record(1_700_000_000_000, 10.3, { current: 10.3, alarm: true }, { site: '北' }),
    ]);
    expect((await client.data('meters', { timestamp: 1, value: 1 })).body).toContain('could overwrite');
  });
});

describe('/commands', () => {
  test('list, describe and drop', async () => {
    const [one, two] = ['namespace_name1', 'namespace_name2'].map(
      (namespace) => new Nsdb(server, { db: 'database', namespace }),
    );
    const bit = { timestamp: Date.now(), value: 0.5, dimensions: { dimension_1: 'a', dimension_2: 1 } };
    for (const [client, metric] of [
      [one, 'metric_name1'],
      [one, 'metric_name2'],
      [two, 'metric'],
    ])
      await client.write(metric, bit);
    const get = (path) => nsdb.json('GET', `/commands/${path}`);

    expect((await get('dbs')).dbs).toEqual(expect.arrayContaining(['database', 'db']));
    expect(await get('database/namespaces')).toEqual({ namespaces: ['namespace_name1', 'namespace_name2'] });
    expect(await get('database/namespace_name1/metrics')).toEqual({ metrics: ['metric_name1', 'metric_name2'] });
    expect(await get('database/namespace_name2/metric')).toEqual({
      fields: [
        { name: 'timestamp', type: 'BIGINT' },
        { name: 'value', type: 'DECIMAL' },
        { name: 'dimension_1', type: 'VARCHAR' },
        { name: 'dimension_2', type: 'BIGINT' },
      ],
    });
    const { nodes } = await get('topology');
    expect(await get('locations/database/namespace_name2/metric')).toEqual({
      locations: [{ metric: 'metric', node: nodes[0], from: bit.timestamp, to: bit.timestamp }],
    });

    const OK = { status: 200, body: 'Ok' };
    expect(await nsdb.send('DELETE', '/commands/database/namespace_name1/metric_name1')).toEqual(OK);
    expect((await nsdb.send('GET', '/commands/database/namespace_name1/metric_name1')).status).toBe(404);
    expect(await get('database/namespace_name1/metrics')).toEqual({ metrics: ['metric_name2'] });
    for (const rest of ['/', '/?x', '//', '/.', '/metric_name2/..']) {
      const path = `/commands/database/namespace_name1${rest}`;
      expect((await exchange(server.url, '', { method: 'DELETE', path })).status, path).toBe(404);
    }
    expect(await get('database/namespace_name1/metrics')).toEqual({ metrics: ['metric_name2'] });
    expect(await nsdb.send('DELETE', '/commands/database/namespace_name1')).toEqual(OK);
    expect(await get('database/namespaces')).toEqual({ namespaces: ['namespace_name2'] });
    expect(await get('database/namespace_name1/metrics')).toEqual({ metrics: [] });
  });

  test("a namespace's KEEP is the retention of its metrics", async () => {
    await server.run('CREATE DATABASE kept__briefly DURATION 2d KEEP 7d');
    const client = new Nsdb(server, { db: 'kept', namespace: 'briefly' });
    await client.write('metric', { timestamp: Date.now(), value: 1 });
    const { metricInfo } = await client.json('GET', '/commands/kept/briefly/metric');
    expect(metricInfo).toEqual({
      ...client.names,
      metric: 'metric',
      shardInterval: 172_800_000,
      retention: 604_800_000,
    });
    expect((await client.data('metric', { timestamp: 100_000, value: 1 })).status).toBe(400);
  });
});
