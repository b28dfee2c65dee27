import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { Texts } from '../../support/texts.js';
import { Nsdb } from './client.js';

const server = useServer();
const nsdb = new Nsdb(server, { db: 'fuzz', namespace: 'default' });
const texts = new Texts(7);
const WORDS = ['a', 'ab', 'aba', 'b_', 'B%', 'é', ''];
const NOISE = [
  ...`'"\`()*,;$-.\\\0\n😀`,
  ' not ',
  ' and ',
  '9'.repeat(30),
  ' group by interval 0s',
  ' limit 0',
  ' now ',
];

const number = () => texts.pick(['-1', '0', '1', '2', '3', '1.1', '2.5']);
const TESTS = [
  () => `${texts.pick(['value', 'f', 'n', 'g'])} ${texts.pick(['=', '<', '<=', '>', '>='])} ${number()}`,
  () => `timestamp ${texts.pick(['=', '<', '<=', '>', '>='])} ${texts.below(12)}`,
  () => `${texts.pick(['f', 'n'])} in (${number()}, ${number()})`,
  () => `${texts.pick(['s', 'site'])} = '${texts.pick(WORDS)}'`,
  () => `${texts.pick(['s', 'site'])} like '${texts.some(1, 3, () => texts.pick([...WORDS, '$', '$'])).join('')}'`,
  () => `${texts.pick(['s', 'n', 'g', 'site'])} is ${texts.pick(['', 'not '])}null`,
];

function condition(depth = 0) {
  const term = () =>
    texts.pick(['', '', 'not ']) +
    (depth < 2 && texts.below(4) === 0 ? `(${condition(depth + 1)})` : texts.pick(TESTS)());
  return texts.some(1, 3, (index) => (index === 0 ? '' : texts.pick([' and ', ' or '])) + term()).join('');
}

function insertion(table) {
  const orNull = (text) => (texts.below(4) === 0 ? 'NULL' : text);
  const word = () => orNull(`'${texts.pick(WORDS)}'`);
  const parts = texts.some(6, 6, (subtable) => {
    const row = (index) =>
      `(${(subtable * 8 + index) * 250}, ${texts.below(4)}, ${orNull(number())}, ${orNull(texts.below(4))}, ${word()})`;
    return `${table}_${subtable} USING ${table} TAGS (${orNull(texts.below(3))}, ${word()}) VALUES ${texts.some(8, 8, row).join('')}`;
  });
  return `INSERT INTO ${parts.join(' ')}`;
}

let sql;
const create = (table) =>
  sql.run(
    `CREATE STABLE ${table} (ts TIMESTAMP, _value INT, f FLOAT, n BIGINT, s VARCHAR(4)) TAGS (g INT, site NCHAR(4))`,
  );

beforeAll(async () => {
  sql = await server.createDatabase('fuzz', "KEEP 36500 PRECISION 'us'");
  await create('m');
  await sql.run(insertion('m'));
});

test('a live query is sent the rows that the same query then selects', { timeout: SOAK_TIMEOUT_MS }, async () => {
  let matches = 0;
  for (let round = 0; round < rounds(1, 40); round++) {
    const table = `live${round}`;
    await create(table);
    const stream = await nsdb.stream();
    const subscriptions = [];
    for (let count = 0; count < 80; count++)
      subscriptions.push(await stream.subscribe(`select * from ${table} where ${condition()}`));
    // A feed serves its subscriptions in order, so this one's message comes last.
    const last = await stream.subscribe(`select * from ${table}`);
    await sql.run(insertion(table));
    await stream.until(() => stream.messages.some(({ quid }) => quid === last.quid));
    const expected = [];
    for (const { queryString } of subscriptions) expected.push(await nsdb.records(queryString));
    subscriptions.forEach(({ quid, queryString, reason }, index) => {
      const sent = stream.messages.find((message) => message.quid === quid)?.records ?? [];
      expect(reason, queryString).toBeUndefined();
      expect(sent, queryString).toEqual(expected[index].map((record) => ({ ...record, uniqueValues: [] })));
      matches += sent.length;
    });
  }
  expect(matches).toBeGreaterThan(500);
});

test('damaged statements and bodies are answered or refused with a cause', { timeout: SOAK_TIMEOUT_MS }, async () => {
  const statuses = new Set();
  const FIELDS = ['*', 's, site', 'distinct site', 'count(distinct g)', 'avg(*)', 'first(value)', 's, max(*)'];
  const ENDINGS = [
    '',
    'group by site',
    'order by value desc limit 3',
    'group by interval 2s limit 9',
    'group by interval 9000d since 99999d',
  ];
  for (let input = 0; input < rounds(200, 100_000); input++) {
    const query = `select ${texts.pick(FIELDS)} from m where ${condition()} ${texts.pick(ENDINGS)}`;
    const body = JSON.stringify(
      nsdb.bodyOf(input % 3 === 1 ? texts.damaged(query, NOISE) : query, { parsed: true, to: 9 }),
    );
    const sent = input % 3 === 2 ? texts.damaged(body, NOISE) : body;
    const answer = await nsdb.send('POST', '/query', sent);
    expect(answer.body, sent).not.toMatch(/^internal error|^syntax error|^$/);
    if (answer.status === 200) expect(JSON.parse(answer.body).records, sent).toBeInstanceOf(Array);
    statuses.add(answer.status);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 500]));
});

test.each([
  [`${'('.repeat(4000)}n = 1${')'.repeat(4000)}`, 'nested too deeply'],
  [`${'n = 1 or '.repeat(1000)}n = 2`, 'at most 8192 characters'],
])('a statement past a limit is refused by name', async (text, reason) => {
  expect(await nsdb.query(`select * from m where ${text}`)).toEqual({
    status: 400,
    body: expect.stringContaining(reason),
  });
});
