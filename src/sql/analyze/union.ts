import { SqlError } from '../../core/errors.js';
import { BIGINT, type DataType, hasDeclaredLength, INT } from '../../core/types.js';
import type { Union } from '../parse/query-tree.js';
import { constant } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { type Analysis, type Answer, ascending, type QueryContext } from './analysis.js';
import { checkCast } from './cast.js';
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
  const distinctCount = rest.findLastIndex(({ all }) => !all) + 2;
  if (distinctCount === 1) return concatenated(answers, types, analysis);
  const merged = withoutDuplicates(concatenated(answers.slice(0, distinctCount), types, analysis));
  return distinctCount === answers.length
    ? merged
    : concatenated([merged, ...answers.slice(distinctCount)], types, analysis);
}

/** A column keeps the first branch's type, grown to the longest length. */
function widen(types: DataType[], { fields }: Answer): void {
  if (fields.length !== types.length) {
    throw new SqlError(
      'columnCountMismatch',
      `this SELECT has ${fields.length} columns, and the UNION's first has ${types.length}`,
    );
  }
  fields.forEach(({ column: { type } }, i) => {
    if (types[i].name === 'NULL') types[i] = type;
    if (type.name !== types[i].name && type.name !== 'NULL')
      checkCast(type, { ...types[i], length: types[i].length || 1 });
    if (type.name === 'DECIMAL' && types[i].name === 'DECIMAL') types[i] = commonType([types[i], type]);
    if (hasDeclaredLength(type) && hasDeclaredLength(types[i]))
      types[i] = { ...types[i], length: Math.max(types[i].length, type.length) };
  });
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
