import type { ResultSet } from '../../core/backend.js';
import { type Batch, batchOf } from '../../core/batch.js';
import type { Relation } from '../../core/schema.js';
import { varchar } from '../../core/types.js';
import { type AnalyzedQuery, analyzeStatement } from '../../sql/analyze/index.js';
import type { Query } from '../../sql/parse/query-tree.js';
import { describePlan } from '../../sql/plan/describe.js';
import { inputsOf } from '../../sql/plan/steps.js';
import type { StatementContext } from '../context.js';
import { Execution } from './execution.js';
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
  const relations: Relation[] = [];
  const analyzed = analyzeStatement(query, requestOf(text, context, relations));
  const { environment } = analyzed;
  const lines = [...planLines(analyzed, relations, context), ...(analyze ? await measured(query, text, context) : [])];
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

/** Each step is marked with what would run it. One that meets too many rows on the scan may yet go to DuckDB. */
function planLines(
  { plan, columns, environment }: AnalyzedQuery,
  relations: readonly Relation[],
  context: StatementContext,
): string[] {
  const execution = new Execution(relations, environment, context);
  try {
    const selected = columns.map(({ column }) => column);
    const onScan = new Set(execution.stepsOnScan(plan, selected));
    for (const step of onScan) for (const input of inputsOf(step)) onScan.add(input);
    return describePlan(plan, environment, (step) => (onScan.has(step) ? 'scan' : 'DuckDB'));
  } finally {
    execution.release();
  }
}

async function measured(query: Query, text: string, context: StatementContext): Promise<string[]> {
  const start = performance.now();
  let rowCount = 0;
  for await (const batch of (await runQuery(query, text, context)).batches) rowCount += batch.rowCount;
  return [`Rows: ${rowCount}`, `Execution Time: ${(performance.now() - start).toFixed(3)} ms`];
}
