import { expect, test } from 'vitest';
import { startServer } from '../../support/server.js';
import { useUpstream } from '../../support/upstream.js';
import { BigObject } from '../bigobject/client.js';
import { Nsdb } from './client.js';

const upstream = useUpstream();

test("before a cluster, NSDb's API writes, queries and follows", { timeout: 60_000 }, async () => {
  const gateway = await startServer({ upstream: upstream.url });
  const db = upstream.reserveName();
  const nsdb = new Nsdb(gateway, { db, namespace: 'default' });
  const bits = [
    { timestamp: 1000, value: 1.5, dimensions: { key: 'a%' }, tags: { site: 'x' } },
    { timestamp: 1000, value: 2.5, dimensions: { key: 'ab', n: 7 }, tags: { site: 'x' } },
    { timestamp: 5000, value: 2.5, dimensions: {}, tags: { site: 'y', floor: 2 } },
  ];
  await nsdb.write('m', ...bits);
  expect(await nsdb.records('select * from m')).toEqual(bits);
  for (const [query, values] of [
    ["* from m where not key like '$%'", [2.5, 2.5]],
    ['distinct value from m order by value desc', [2.5, 1.5]],
    ['count(distinct *) from m', [2]],
    ['count(site) from m', [3]],
    ['count(*) from m where value < 2 group by site', [1]],
    ['sum(*) from m group by site order by value limit 1', [2.5]],
    ['first(*) from m where value > 2 and n = 7 group by site', [2.5]],
    ['count(distinct *) from m group by site', [2, 1]],
    ['avg(*) from m where timestamp in (-2000, 6000) group by interval 2s', [0, 2, 0, 2.5]],
    ['count(distinct *) from m where timestamp in (-2000, 6000) group by interval 2s', [0, 2, 0, 1]],
    ['count(distinct site) from m where timestamp < 7000 group by interval 2s', [1, 0, 1]],
  ]) {
    expect(await nsdb.values(`select ${query}`), query).toEqual(values);
  }
  expect((await nsdb.json('GET', '/commands/dbs')).dbs).toContain(db);
  expect(await nsdb.json('GET', `/commands/${db}/default/m`)).toEqual({
    fields: expect.arrayContaining([{ name: 'floor', type: 'BIGINT' }]),
  });
  expect((await nsdb.query('select * from absent')).status).toBe(404);

  const stream = await nsdb.stream();
  await stream.subscribe('select site from m where site = z');
  await nsdb.write('m', { timestamp: 1, value: 3, tags: { site: 'z' } });
  expect((await stream.next()).records).toMatchObject([{ timestamp: 1, value: 3, tags: { site: 'z' } }]);
  await gateway.run(`INSERT INTO ${db}.z USING ${db}.m (site) TAGS ('z') (_ts, _record, _value) VALUES (2, 0, 4)`);
  expect((await stream.next()).records).toMatchObject([{ timestamp: 2, value: 4, tags: { site: 'z' } }]);

  expect(await nsdb.query('delete from m where timestamp < 5000')).toEqual({ status: 200, body: 'Ok' });
  expect(await nsdb.records('select * from m')).toEqual(bits.slice(2));
});

test("before a cluster, Lua and BigObject's API are refused with the reason", async () => {
  const gateway = await startServer({ upstream: upstream.url });
  expect(await new BigObject(gateway).error('SHOW TABLES')).toContain('embedded store');
  const creation = "CREATE FUNCTION one AS 'function one() return 1 end' OUTPUTTYPE INT LANGUAGE 'lua'";
  expect((await gateway.error(creation)).desc).toContain('embedded store');
});
