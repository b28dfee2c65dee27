import { expect, test } from 'vitest';
import { useServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { StatementGenerator } from '../../support/statement-generator.js';
import { BigObject } from './client.js';

const server = useServer();
const bo = new BigObject(server);

const COLUMNS = ['n', 'n', 'x', 's', 'at', 'D.id', 'D.label', 'f.n'];
const LEAVES = {
  name: ['f', 'f', 'f', 'f', 'D', '`a b`'],
  column: COLUMNS,
  dataType: ['INT8', 'INT64', 'FLOAT', 'STRING', 'CHAR(1)', 'VARBINARY', 'DATE32', 'DATETIME64', 'STRING(0)'],
  integer: ['0', '1', '2', '1000', '18446744073709551616'],
  call: [
    ...['sum', 'max', 'count', 'cumsum', 'diff', 'group_rank'].flatMap((name) =>
      COLUMNS.map((one) => `${name}(${one})`),
    ),
    ...COLUMNS.flatMap((one) => [
      `cut(${one}, 0, 1e308)`,
      `cut(${one}, 1, 2)`,
      `geohash(${one}, x)`,
      `strinter(${one}, s, 'norm2')`,
    ]),
    ...COLUMNS.flatMap((one) => [`aes_encrypt(${one}, s)`, `aes_decrypt(${one}, 'k')`, `eval('_ret = #arg', ${one})`]),
  ],
};
const SET_UP = [
  'CREATE TABLE IF NOT EXISTS D (id INT8, label STRING, KEY(id))',
  'CREATE TABLE IF NOT EXISTS f (n INT64, x FLOAT, s STRING, at DATETIME32, D.id INT8)',
  "INSERT INTO D VALUES (1, 'one')",
  "INSERT INTO f VALUES (9223372036854775807, 3e38, '', '9999-12-31', 1), (-9223372036854775808, 0, 'é', 0, 2), (NULL, NULL, NULL, NULL, NULL)",
];

test('generated and mutated statements are each answered, or refused with a cause', {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const generator = new StatementGenerator(3, LEAVES, ['bigobject.ohm']);
  const faults = [];
  let answered = 0;
  for (let input = 0; input < rounds(300, 100_000); input++) {
    if (input % 100 === 0) await bo.run('DROP TABLE IF EXISTS f', 'DROP TABLE IF EXISTS D', ...SET_UP);
    const value = () => generator.generate(generator.pick(['call', 'primary', 'negation']));
    const text = generator.pick([
      () => generator.generate(generator.pick(['statement', 'select', 'find', 'update'])),
      () => `SELECT ${value()} FROM f`,
      () => `UPDATE f SET ${generator.pick(COLUMNS)} = ${value()}`,
      () => generator.mutate(generator.pick([...SET_UP, generator.generate('statement')])),
    ])();
    const { retcode, errmsg } = await bo.api(text);
    if (retcode === 0) answered++;
    else if (!(retcode < 0) || /^internal error|a_name|#integer/.test(errmsg)) faults.push(text);
  }
  expect(faults).toEqual([]);
  expect(answered).toBeGreaterThan(30);
});
