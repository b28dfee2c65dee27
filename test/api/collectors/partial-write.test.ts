import { beforeAll, describe, expect, test } from 'vitest';
import { startServer, useLaterServer, useServer } from '../../support/server.js';
import { useUpstream } from '../../support/upstream.js';
import { connect } from '../../support/websocket.js';
import { encode, send, series } from './prompb.js';

const T = 1_700_000_000_000;
const TOO_OLD = -9_000_000_000_000;
const upstream = useUpstream();
const store = useServer();

async function outcomeOf(pending) {
  const response = await pending;
  return response.ok ? 'stored' : `${response.status} ${(await response.json()).message}`;
}

const writeLines = (db, ...lines) =>
  outcomeOf(db.post(`/influxdb/v1/write?db=${db.options.database}&precision=ms`, lines.join('\n')));
const put = (db, form, body) => outcomeOf(db.post(`/opentsdb/v1/put/${form}/${db.options.database}`, body));

describe.each(['the embedded store', 'a gateway'])('on %s', (backend) => {
  const isGateway = backend === 'a gateway';
  const gateway = isGateway ? useLaterServer(() => ({ upstream: upstream.url })) : undefined;
  let db;
  let lastMark = 0;

  beforeAll(async () => {
    if (isGateway) db = gateway.with((await upstream.freshDatabase("PRECISION 'ns'")).options);
    else db = await store.createDatabase('plant', "KEEP 36500 PRECISION 'ns'");
    await db.run(
      'CREATE TABLE plain (ts TIMESTAMP, v DOUBLE)',
      'CREATE STABLE whole (ts TIMESTAMP, v INT) TAGS (k NCHAR(1))',
    );
    await db.run("CREATE TABLE part USING whole TAGS ('1')");
    expect(await writeLines(db, `kiln,k=1 heat=0 ${T - 1}`)).toBe('stored');
  });

  const wide = (count, value) => Array.from({ length: count }, (_, n) => `w${n}=${value}`).join();

  test.each([
    ['bad syntax', 'kiln,k=1 heat=hot', '`heat` cannot take hot'],
    ['a value out of range', 'kiln,k=1 draft=300i8', 'TINYINT holds -128 to 127'],
    ['a changed type', 'kiln,k=1 heat=1i', '`heat` cannot be a BIGINT field: in `kiln` it is a DOUBLE field'],
    ['a field as a tag', 'kiln,heat=1 v=1', '`heat` cannot be a NCHAR tag'],
    ['a tag and a field of one name', 'kiln,twin=1 twin=1', '`twin` cannot be a NCHAR tag'],
    ["the timestamp's name", 'kiln,k=1 _ts=1', '`_ts` cannot be a field'],
    ["the placeholder tag's name", 'bare _tag_null=1', '`_tag_null` cannot be a field'],
    ['a repeated tag', 'kiln,k=1,k=2 heat=1', '`k` is given twice'],
    ['a tag without a value', `kiln,k=${'\\'.repeat(200)}= heat=1`, 'a tag is key=value'],
    ['a tag with two values', 'kiln,k=a\\,b=c heat=1', 'a tag is key=value'],
    ['no field', 'kiln,k=1', 'it has no fields'],
    ['a quote that is never closed', 'kiln,k=1 note="open', '`note` cannot take "open'],
    ['a long name', `kiln,k=1 ${'n'.repeat(65)}=1`, 'at most 64 bytes'],
    ['a long text', `kiln,k=1 heat=1,note="${'x'.repeat(70_000)}"`, '`note` has 70000 bytes'],
    ['a long tag', `kiln,k=${'x'.repeat(5000)} heat=1,note="a"`, '`k` has 5000 bytes'],
    ['too wide a row', `broad,k=1 ${wide(2, `"${'x'.repeat(40_000)}"`)}`, ''],
    ['too wide a set of tags', `broad,${wide(2, 'x'.repeat(3000))} v=1`, ''],
    ['too many tags', `kiln,${wide(129, 1)} heat=1`, 'at most 128 tags'],
    ['a time before KEEP', `kiln,k=1 heat=1,note="a" ${TOO_OLD}`, 'its KEEP'],
    ['a time in the wrong unit', `kiln,k=1 heat=1,note="a" ${T}000000`, 'its KEEP'],
    ['the name of a normal table', 'plain,k=1 v=1', ''],
    ['the name of a subtable', 'part,k=1 w=1', ''],
  ])('a line with %s costs the others nothing', async (_, bad, cause) => {
    const mark = ++lastMark;
    const good = (k) => `kiln,k=${k} heat=${mark},note="a" ${T + mark}`;
    const outcome = await writeLines(db, '# first', bad, good(1), bad, good(2));
    expect(outcome).toMatch(/^400 .*partial write: 2 of 4 points refused; the first is line 2: /);
    expect(outcome).toContain(cause);
    expect(await db.value(`SELECT count(*) FROM kiln WHERE heat = ${mark}`)).toBe(2);
  });

  test('in a new measurement, the first type of a field stands', async () => {
    const outcome = await writeLines(db, `fresh v=1 ${T}`, `fresh v=2i,stray=1 ${T + 1}`, `fresh v=3 ${T + 2}`);
    expect(outcome).toMatch(/1 of 3 .* line 2: `v` cannot be a BIGINT field/);
    expect(await db.rows('SELECT v FROM fresh ORDER BY _ts')).toEqual([[1], [3]]);
    expect((await db.error('SELECT stray FROM fresh')).code).toBe(0x2602);
  });

  test('a line break inside a quoted text is part of the text, and starts no point', async () => {
    const outcome = await writeLines(db, `diary text="one\nghost v=1\r\n\\"two\\"",n=1 ${T}`, 'bad');
    expect(outcome).toMatch(/1 of 2 .* line 4: /);
    expect(await db.rows('SELECT text, n FROM diary')).toEqual([['one\nghost v=1\r\n"two"', 1]]);
    expect(await writeLines(db, 'diary,bad text="one\nghost v=1\n"')).toMatch(/1 of 1 .* line 1: a tag/);
    expect(await db.rows("SHOW STABLES LIKE 'ghost'")).toEqual([]);
  });

  test("a subtable's name that is taken costs only its own points", async () => {
    const path = `/influxdb/v1/write?db=${db.options.database}&precision=ms&table_name_key=id`;
    const lines = ['a', 'plain', 'b', 'plain'].map((id, n) => `keyed,id=${id},k=1 v=1 ${T + n}`);
    expect(await outcomeOf(db.post(path, lines.join('\n')))).toMatch(/^400 .*2 of 4 .* line 2: /);
    expect(await db.rows('SELECT tbname FROM keyed ORDER BY _ts')).toEqual([['a'], ['b']]);
  });

  test('a backfill keeps what is within KEEP', async () => {
    const lines = Array.from({ length: 4000 }, (_, n) => `past,k=${n % 50} v=1 ${(n % 3 ? T : TOO_OLD) + n}`);
    expect(await writeLines(db, ...lines)).toMatch(/1334 of 4000 .* line 1: /);
    expect(await db.value('SELECT count(*) FROM past')).toBe(2666);
  });

  test("OpenTSDB's two forms keep their good points too", async () => {
    const telnet = `rack ${T} 1 k=a\nrack ${T} 1\nrack ${T + 1} 2i k=a\nrack ${T + 2} 3 k=a`;
    expect(await put(db, 'telnet', telnet)).toMatch(/^400 .*2 of 4 .* line 2: /);
    expect(await db.rows('SELECT _value FROM rack ORDER BY _ts')).toEqual([[1], [3]]);

    const point = (value, k) => `{"metric":"fan","timestamp":${T},"value":${value},"tags":{"k":${k}}}`;
    const points = [point(1, '"a],\\""'), point(2, 7), point('NaN', '"b"'), point(4, '"c"'), '5'];
    expect(await put(db, 'json', ` [${points.join(' ,\n')}] `)).toMatch(/^400 .*3 of 5 .* point 2: `k` cannot be/);
    expect(await db.rows('SELECT _value, k FROM fan ORDER BY _value')).toEqual([
      [1, 'a],"'],
      [4, 'c'],
    ]);
    expect(await put(db, 'json', `[${point(5, '"d"')}`)).toMatch(/^400 .*the body is not valid JSON/);
    expect(await put(db, 'json', '[ ]')).toBe('stored');
  });

  const sampled = (labels, time = T) => series({ __name__: 'odd', ...labels }, [[time, 1]]);

  test.each([
    ['a long label', sampled({ long: 'x'.repeat(5000) }), 'may have 4095'],
    ['very many labels', sampled(Object.fromEntries(Array.from({ length: 1100 }, (_, n) => [`l${n}`, 'x']))), '4095'],
    ['a label that is not ASCII', sampled({ größe: '1' }), 'ASCII'],
    ['no label', series({}, [[T, 1]]), 'at least one label'],
    ['a native histogram', { ...series({ __name__: 'odd' }, []), histograms: [Buffer.from([8, 1])] }, 'histograms'],
    ['a time before KEEP', sampled({}, TOO_OLD), 'its KEEP'],
    ['a time beyond any', sampled({}, '9000000000000000000'), 'not a time'],
  ])("a series with %s costs Prometheus's others nothing", async (_, bad, cause) => {
    const mark = ++lastMark;
    const good = (job) => series({ __name__: 'up', job }, [[T + mark, mark]]);
    const outcome = await outcomeOf(
      send(db, 'remote_write', encode('WriteRequest', { series: [good('a'), bad, good('b')] })),
    );
    expect(outcome).toMatch(/^400 .*partial write: 1 of 3 points refused; the first is series 2/);
    expect(outcome).toContain(cause);
    expect(await db.value(`SELECT count(*) FROM metrics WHERE v = ${mark}`)).toBe(2);
  });
});

test('refused points are counted and logged', async () => {
  const server = await startServer();
  await writeLines(await server.createDatabase('counted'), 'm v=1', 'm v=one', 'm');
  expect(await (await fetch(`${server.url}/metrics`)).text()).toContain('\ntidegate_points_refused_total 2\n');
  const cause = expect.stringContaining('line 2');
  expect(server.log.entries.at(-1)).toMatchObject({ level: 'warn', user: 'root', refused: 2, stored: 1, cause });
});

test("a measurement that its user may not write costs the user's own nothing", async () => {
  const db = await store.createDatabase('granted');
  await writeLines(db, `own v=1 ${T}`, `other v=1 ${T}`);
  await db.run("CREATE USER line3 PASS 'Tide-mill7'", 'GRANT WRITE ON granted.own TO line3');
  const asUser = db.with({ user: 'line3', password: 'Tide-mill7' });
  expect(await writeLines(asUser, 'other v=2', 'own v=2', 'unheard v=2')).toMatch(/^400 .*2 of 3 .*permission denied/);
  expect(await writeLines(asUser, 'other v=2')).toMatch(/^403 /);
  expect([await db.value('SELECT count(*) FROM own'), await db.value('SELECT count(*) FROM other')]).toEqual([2, 1]);
});

test('over a WebSocket, whose client sees the failure, a write is still all or nothing', async () => {
  const db = await store.createDatabase('whole');
  const socket = await connect(store, { db: 'whole' });
  for (const bad of ['m v=one', 'm v=1i']) {
    const answer = await socket.ask('insert', { protocol: 1, precision: 'ms', data: `m v=1 ${T}\n${bad}` });
    expect(answer.message).toContain('line 2: ');
  }
  expect(await db.rows('SHOW STABLES')).toEqual([]);
});
