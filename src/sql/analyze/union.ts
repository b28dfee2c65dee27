import { SqlError } from '../../core/errors.js';
import { BIGINT, type DataType, hasDeclaredLength, INT } from '../../core/types.js';
import type { Union } from '../parse/query-tree.js';
import { constant } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { type Analysis, type Answer, ascending, type QueryContext } from './analysis.js';
import { checkConversion } from './cast.js';
import { locating } from './expressions/bind.js';
import { castTo, commonType } from './expressions/common-type.js';

export function analyzeUnion({ first, rest }: Union, context: QueryContext): Answer {
  const { analysis } = context;
  const queries = [first, ...rest.map(({ query }) => query)];
  const answers = queries.map((query) => analysis.analyzeQuery(query, context));
  const types = answers[0].fields.map((field) => field.column.type);
  answers.forEach((answer, i) => {
    locating(queries[i], () => widen(types, answer));
  });

  // A UNION without ALL drops the duplicates of every branch before it.
  const lastDistinct = rest.findLastIndex(({ all }) => !all);
  if (lastDistinct < 0) return concatenated(answers, types, analysis);
  // `rest` starts at the second branch.
  const [distinct, others] = [answers.slice(0, lastDistinct + 2), answers.slice(lastDistinct + 2)];
  const merged = withoutDuplicates(concatenated(distinct, types, analysis));
  return others.length === 0 ? merged : concatenated([merged, ...others], types, analysis);
}

/** A column keeps the first branch's type, grown to the longest length. */
function widen(types: DataType[], { fields }: Answer): void {
  if (fields.length !== types.length) {
    const message = `this SELECT has ${fields.length} columns, and the UNION's first has ${types.length}`;
    throw new SqlError('columnCountMismatch', message);
  }
  fields.forEach(({ column }, i) => {
    types[i] = widened(types[i], column.type);
  });
}

function widened(soFar: DataType, next: DataType): DataType {
  if (soFar.name === 'NULL') return next;
  // The text '' has a length that no CAST may have.
  checkConversion(next, { ...soFar, length: soFar.length || 1 });
  if (soFar.name === 'DECIMAL' && next.name === 'DECIMAL') return commonType([soFar, next]);
  const haveLengths = hasDeclaredLength(soFar) && hasDeclaredLength(next);
  return haveLengths ? { ...soFar, length: Math.max(soFar.length, next.length) } : soFar;
}

function concatenated(answers: readonly Answer[], types: readonly DataType[], analysis: Analysis): Answer {
  const fields = answers[0].fields.map((field, i) => {
    const column = analysis.column(types[i]);
    const isTime = answers.every((answer) => analysis.isRowTimestamp(answer.fields[i].column));
    return { ...field, column: isTime ? analysis.asRowTimestamp(column) : column };
  });
  const [branch, place] = [analysis.column(INT), analysis.column(BIGINT)];
  const columns = [branch, ...fields.map((field) => field.column)];
  const branches = answers.map((answer, number) => ({
    input: answer.plan,
    order: answer.order,
    values: [constant(number, INT), ...answer.fields.map((field, i) => castTo(field.column, types[i]))],
  }));
  return {
    plan: { kind: 'union', columns, place, branches },
    fields,
    order: [branch, place].map(ascending),
    timeOrder: 'none',
  };
}

function withoutDuplicates(answer: Answer): Answer {
  const keys = answer.fields.map((field) => field.column);
  const plan: Plan = { kind: 'distinct', input: answer.plan, keys };
  return { ...answer, plan, order: keys.map(ascending) };
}
