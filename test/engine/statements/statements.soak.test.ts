import { expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { StatementGenerator } from '../../support/statement-generator.js';

const STATEMENTS = rounds(250, 20_000);
const RULES = [
  ...['createTable', 'alterTable', 'alterTable', 'alterTable', 'dropTables', 'dropSupertable', 'createIndex'],
  ...['dropIndex', 'createView', 'dropView', 'alterDatabase', 'describe', 'show', 'show', 'grant', 'revoke', 'use'],
];
const SCHEMA = [
  'CREATE STABLE IF NOT EXISTS s (ts TIMESTAMP, v INT, w VARCHAR(8)) TAGS (k INT, mill NCHAR(2))',
  'CREATE TABLE IF NOT EXISTS n (ts TIMESTAMP, v INT PRIMARY KEY, w NCHAR(2))',
  'INSERT INTO c USING s (k) TAGS (1) (ts) VALUES (now)',
];
/** Names that mostly exist, so that statements get past their look-ups. */
const LEAVES = {
  name: ['v', 'w', 'k', 'ts', 'mill', 'mill', 'constructor', '__proto__', "`'`", 'information_schema'],
  tableName: ['s', 's', 'c', 'n', 'mill.other', "`'`", 'information_schema.ins_tags'],
  dataType: ['TIMESTAMP', 'INT', 'VARCHAR(9)', 'NCHAR(30)', 'JSON', 'BLOB', 'DECIMAL(20, 2)', 'GEOMETRY(0)'],
  query: ['SELECT * FROM s', 'SELECT 1', 'SELECT * FROM other'],
  operand: ['1', "'x'", 'NULL', 'now', '1e99', 'v'],
  selectItem: ['k', 'tbname', '*', 'v'],
};

test(`${STATEMENTS} generated schema statements are run or refused, and survive a restart`, {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const server = await startServer();
  const db = await server.createDatabase('mill');
  const generator = new StatementGenerator(2, LEAVES);
  let accepted = 0;
  for (let count = 0; count < STATEMENTS; count++) {
    if (count % 25 === 0) for (const statement of SCHEMA) await db.answer(statement);
    const statement = generator.generate(generator.pick(RULES));
    const { code, desc } = await db.answer(statement);
    expect(code, `${statement}: ${desc}`).not.toBe(ErrorCode.internal);
    if (code === 0) accepted++;
  }
  expect(accepted).toBeGreaterThan(STATEMENTS / 10);

  const catalog = () => {
    const tables = ['ins_stables', 'ins_tables', 'ins_tags', 'ins_columns', 'ins_indexes', 'ins_views'];
    return Promise.all(
      tables.map(async (table) => (await db.rows(`SELECT * FROM information_schema.${table}`)).sort()),
    );
  };
  const before = await catalog();
  await server.restart();
  expect(await catalog()).toEqual(before);
});
