import { ErrorCode, SqlError } from '../../core/errors.js';
import type { Query } from '../parse/query-tree.js';
import type { Expr } from '../plan/expr.js';
import type { Answer, QueryContext } from './analysis.js';
import { asColumns, extended } from './computed.js';
import { rowScope } from './expressions/scope.js';
import { ordered } from './ordering.js';
import { bindPositional } from './select/clauses.js';
import { analyzeSelect } from './select/select.js';
import { nameOfText } from './select/select-list.js';
import { answerRows } from './sources/from.js';
import { analyzeUnion } from './union.js';

/** Each level becomes several in DuckDB, which allows 1,000. It also ends a view that reads itself. */
const MAX_DEPTH = 64;

export function analyzeQuery(query: Query, around: QueryContext): Answer {
  if (around.depth >= MAX_DEPTH) {
    throw new SqlError('syntax', `queries and views nest at most ${MAX_DEPTH} deep`, query.span.start);
  }
  around.analysis.countQuery();
  const context = withNamedQueries(query, { ...around, depth: around.depth + 1 });
  const { body } = query;
  if (body.kind === 'select') return analyzeSelect(body, query, context);

  const answer = body.kind === 'union' ? analyzeUnion(body, context) : analyzeQuery(body.query, context);
  if (query.slimit) {
    const message = 'SLIMIT belongs to one SELECT with PARTITION BY or GROUP BY';
    throw new SqlError('misplacedSlimit', message, query.span.start);
  }
  const { columns: keys, computed } = asColumns(bindOuterOrder(query, answer, context), context.analysis);
  const withKeys = { ...answer, plan: extended(answer.plan, computed) };
  return ordered(withKeys, { ...query, keys, groupKeys: [] }, context.analysis);
}

function withNamedQueries(query: Query, around: QueryContext): QueryContext {
  let context = around;
  query.with.forEach((definition, i) => {
    if (query.with.findIndex(({ name }) => name === definition.name) < i) {
      throw new SqlError('duplicateAlias', `WITH defines \`${definition.name}\` twice`, definition.span.start);
    }
    context = { ...context, namedQueries: new Map(context.namedQueries).set(definition.name, { definition, context }) };
  });
  return context;
}

/** After a UNION, ORDER BY sees the answer's columns only. */
function bindOuterOrder({ orderBy }: Query, answer: Answer, context: QueryContext): Expr[] {
  const scope = rowScope(answerRows(answer, undefined, context.analysis), 'ORDER BY', context);
  const items = answer.fields.map(({ name, column }) => ({ name, value: column }));
  return orderBy.map(({ expression }) => {
    const name = nameOfText(context.text.slice(expression.span.start, expression.span.end));
    const byText = expression.kind === 'integer' ? undefined : items.find((item) => item.name === name);
    try {
      return byText?.value ?? bindPositional(expression, items, scope);
    } catch (error) {
      if (!(error instanceof SqlError) || error.code === ErrorCode.invalidPosition) throw error;
      const message = `after UNION, ORDER BY takes the first SELECT's columns: ${error.message}`;
      throw new SqlError('invalidOrderKey', message, error.offset);
    }
  });
}
