import type { ResultSet } from '../../core/backend.js';
import { analyzeStatement } from '../../sql/analyze/index.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { queryInsertOf } from '../insert/insert-query.js';
import { runExplain } from '../query/index.js';
import { requestOf } from '../query/request.js';
import type { AdminContext } from './context.js';

/** An INSERT … SELECT is checked against its table, and has its query's plan. As in TDengine, ANALYZE stores no row. */
export function explain({ query, analyze, into }: StatementOf<'explain'>, context: AdminContext): Promise<ResultSet> {
  if (into !== undefined) {
    const { relation, columns } = queryInsertOf(
      { ...into, using: undefined, source: 'query' },
      query.span.start,
      context,
    );
    const destination = { as: columns.map(({ type }) => type), precision: relation.database.precision };
    analyzeStatement(query, requestOf(context.text, context), destination);
  }
  return runExplain(query, context.text, { analyze }, context);
}
