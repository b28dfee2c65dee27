import type { ResultSet } from '../../core/backend.js';
import { type Batch, batchOf } from '../../core/batch.js';
import { varchar } from '../../core/types.js';
import { analyzeStatement } from '../../sql/analyze/index.js';
import type { Query } from '../../sql/parse/query-tree.js';
import { describePlan } from '../../sql/plan/describe.js';
import type { StatementContext } from '../context.js';
import { requestOf } from './request.js';
import { runQuery } from './select.js';

const LINE = varchar(16_382);

/** A line for each step of the query's plan. With ANALYZE, the query is run and measured too. */
export async function runExplain(
  query: Query,
  text: string,
  { analyze }: { readonly analyze: boolean },
  context: StatementContext,
): Promise<ResultSet> {
  const { plan, environment } = analyzeStatement(query, requestOf(text, context));
  const lines = [...describePlan(plan, environment), ...(analyze ? await measured(query, text, context) : [])];
  async function* batches(): AsyncIterable<Batch> {
    yield batchOf(
      [LINE],
      lines.map((line) => [line]),
    );
  }
  return {
    kind: 'rows',
    columns: [{ name: 'QUERY_PLAN', type: LINE }],
    precision: environment.precision,
    batches: batches(),
  };
}

async function measured(query: Query, text: string, context: StatementContext): Promise<string[]> {
  const start = performance.now();
  let rowCount = 0;
  for await (const batch of (await runQuery(query, text, context)).batches) rowCount += batch.rowCount;
  return [`Rows: ${rowCount}`, `Execution Time: ${(performance.now() - start).toFixed(3)} ms`];
}
