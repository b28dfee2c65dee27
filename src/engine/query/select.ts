import type { ResultColumn, ResultSet } from '../../core/backend.js';
import { varchar } from '../../core/types.js';
import { type AnalyzedQuery, analyzeStatement, type Destination } from '../../sql/analyze/index.js';
import type { Query } from '../../sql/parse/query-tree.js';
import { compileAnswer } from '../compile/index.js';
import type { StatementContext } from '../context.js';
import { requestOf, targetOf } from './request.js';

export async function runQuery(
  query: Query,
  text: string,
  context: StatementContext,
  destination?: Destination,
): Promise<ResultSet> {
  const { plan, batches } = await context.store.query((reader) => {
    const analyzed = analyzeStatement(query, requestOf(text, context), destination);
    const columns = analyzed.columns.map(({ column }) => column);
    const sql = compileAnswer(analyzed.plan, columns, targetOf(analyzed.environment, reader, context));
    return { analyzed, sql, types: columns.map((column) => column.type) };
  }, context.session.signal);
  return {
    kind: 'rows',
    columns: resultColumns(plan.analyzed),
    precision: plan.analyzed.environment.precision,
    batches,
  };
}

/** The columns that a query would give. It reads no rows. */
export function describeQuery(query: Query, text: string, context: StatementContext): ResultColumn[] {
  return resultColumns(analyzeStatement(query, requestOf(text, context)));
}

function resultColumns({ columns }: AnalyzedQuery): ResultColumn[] {
  return columns.map(({ name, column: { type } }) => ({ name, type: type.name === 'NULL' ? varchar(0) : type }));
}
