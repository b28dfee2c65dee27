import { expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { QueryGenerator, SCHEMA } from './query-generator.js';

const QUERIES = rounds(200, 10_000);

test(`${QUERIES} generated queries are each answered or refused in our own words`, {
  timeout: SOAK_TIMEOUT_MS,
}, async () => {
  const server = await startServer();
  const db = await server.createDatabase('mill');
  await db.run(...SCHEMA);
  const generator = new QueryGenerator(1);
  const leaks = [];
  let answered = 0;
  for (let count = 0; count < QUERIES; count++) {
    const query = generator.query();
    const { code, desc } = await db.answer(query);
    // TDengine gives this one refusal the code of an internal error.
    if (code === ErrorCode.internal && !desc.includes('IN does not take JSON')) leaks.push(query);
    if (code === 0) answered++;
  }
  expect(leaks).toEqual([]);
  expect(answered).toBeGreaterThan(QUERIES / 4);
});
