import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { SqlError } from '../../src/core/errors.js';
import { parseStatement } from '../../src/sql/parse/statement.js';
import { rounds, SOAK_TIMEOUT_MS } from '../support/soak.js';
import { StatementGenerator } from '../support/statement-generator.js';

const INPUTS = rounds(800, 100_000);

async function outcomeOf(text) {
  try {
    return (await parseStatement(text)).kind;
  } catch (error) {
    if (!(error instanceof SqlError)) throw new Error(`${JSON.stringify(text)} leaked an error`, { cause: error });
    expect(error.message, text).not.toMatch(/a_name|#integer|#string|\[object|^$/);
    expect(error.offset ?? 0, text).toBeLessThanOrEqual(text.length);
    return 'refused';
  }
}

test(`${INPUTS} generated and mutated statements are each parsed or refused`, {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const generator = new StatementGenerator(1);
  const outcomes = new Set();
  for (let input = 0; input < INPUTS; input += 2) {
    const text = generator.generate(generator.pick(['statement', 'statement', 'statement', 'show', 'query']));
    outcomes.add(await outcomeOf(text));
    outcomes.add(await outcomeOf(generator.mutate(text)));
    await setImmediate();
  }
  expect(outcomes.size).toBeGreaterThan(25);
});

test.each([
  ['brackets', `SELECT ${'('.repeat(100_000)}1${')'.repeat(100_000)}`, /nest at most/],
  ['subqueries', `${'SELECT * FROM ('.repeat(5000)}SELECT 1${')'.repeat(5000)}`, /nest at most/],
  ['CASE', `SELECT ${'CASE WHEN a THEN '.repeat(3000)}1${' END'.repeat(3000)}`, /nested too deeply/],
  ['OR', `SELECT 1 FROM t WHERE ${'a = 1 OR '.repeat(100_000)}a = 2`, /at most \d+ words/],
])('%s far past the limit is refused by name', async (_, text, reason) => {
  await expect(parseStatement(text)).rejects.toThrow(reason);
});

test('the widest table that TDengine allows is parsed as SHOW CREATE spells it', async () => {
  const columns = Array.from(
    { length: 4095 },
    (_, n) => `c${n} INT UNSIGNED ENCODE 'simple8b' COMPRESS 'lz4' LEVEL 'medium'`,
  );
  const statement = await parseStatement(`CREATE TABLE t (ts TIMESTAMP, ${columns})`);
  expect(statement.columns).toHaveLength(4096);
});

test('a list of 100,000 values is parsed', async () => {
  const values = Array.from({ length: 100_000 }, (_, n) => n);
  const statement = await parseStatement(`SELECT 1 FROM t WHERE a IN (${values})`);
  expect(statement.query.body.where.list).toHaveLength(100_000);
});
