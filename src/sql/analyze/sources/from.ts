import { SqlError } from '../../../core/errors.js';
import type { ViewRelation } from '../../../core/schema.js';
import type { NamedQuery, Select, Source, TableName } from '../../parse/query-tree.js';
import { parseQuery } from '../../parse/statement.js';
import type { Analysis, Answer, QueryContext } from '../analysis.js';
import { joinRows } from './joins.js';
import type { Rows } from './rows.js';
import { storedRows, systemRows } from './tables.js';

const NO_TABLE: Rows = { plan: { kind: 'oneRow' }, tables: [], columns: [], order: [], timeOrder: 'none' };

export function analyzeFrom({ from, where }: Pick<Select, 'from' | 'where'>, context: QueryContext): Rows {
  const analyzeSource = (source: Source): Rows => {
    switch (source.kind) {
      case 'table':
        return namedRows(source.table, source.alias ?? source.table.name, context);
      case 'subquery':
        return answerRows(context.analysis.analyzeQuery(source.query, context), source.alias, context.analysis);
      case 'join': {
        const sides = [analyzeSource(source.left), analyzeSource(source.right)] as const;
        return joinRows(source, sides, where !== undefined, context);
      }
    }
  };
  return from ? analyzeSource(from) : NO_TABLE;
}

function namedRows(table: TableName, name: string, context: QueryContext): Rows {
  const { analysis } = context;
  const named = table.database === undefined ? context.namedQueries.get(table.name) : undefined;
  if (named) {
    const answer = analysis.analyzeQuery(named.definition.query, { ...named.context, depth: context.depth });
    return answerRows(withColumnNames(answer, named.definition), name, analysis);
  }
  const relation = analysis.surroundings.resolve({ ...table, database: table.database ?? context.database });
  switch (relation.kind) {
    case 'stored':
      return storedRows(relation, name, analysis);
    case 'system':
      return systemRows(relation, name, analysis);
    case 'view':
      return answerRows(analyzeView(relation, table, context), name, analysis);
  }
}

function withColumnNames(answer: Answer, { name, columns, span }: NamedQuery): Answer {
  if (columns.length === 0) return answer;
  if (columns.length !== answer.fields.length) {
    const message = `\`${name}\` names ${columns.length} columns, and its query has ${answer.fields.length}`;
    throw new SqlError('columnCountMismatch', message, span.start);
  }
  return { ...answer, fields: answer.fields.map(({ column }, i) => ({ name: columns[i], column, isNamed: true })) };
}

function analyzeView(view: ViewRelation, mention: TableName, { analysis, depth }: QueryContext): Answer {
  try {
    const context = { analysis, text: view.query, database: view.database.name, namedQueries: new Map(), depth };
    const answer = analysis.analyzeQuery(parseQuery(view.query), context);
    return { ...answer, fields: answer.fields.map((field) => ({ ...field, isNamed: true })) };
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // The error's offset points into the view's text, which the user is not looking at.
    const message = error.message.startsWith('in the view')
      ? error.message
      : `in the view \`${view.name}\`: ${error.message}`;
    throw new SqlError(error.code, message, mention.span.start);
  }
}

/** A query's answer as the source of another. */
export function answerRows(answer: Answer, name: string | undefined, analysis: Analysis): Rows {
  const { plan, fields, order, timeOrder, uniqueWithin } = answer;
  const selected = fields.map((field) => field.column);
  const timestamps = selected.filter((column) => analysis.isRowTimestamp(column));
  const time = timestamps.find((column) => column === order[0]?.column) ?? timestamps[0];
  // A timestamp that is computed from the rows' own, by truncating it for one, may repeat.
  const isOwnTime = order.some((key) => key.column === time);
  return {
    plan,
    tables: [{ name, fields, hiddenFields: [], time }],
    columns: [...new Set([...selected, ...order.map((key) => key.column)])],
    time,
    order,
    timeOrder,
    uniqueWithin: isOwnTime ? uniqueWithin : undefined,
  };
}
