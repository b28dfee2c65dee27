import { SqlError } from '../../core/errors.js';
import { type Comparator, type Condition, narrowed, type Statement } from '../../sql/nsdb/statement-tree.js';
import { type Members, malformed } from '../http/json-body.js';
import type { Namespace } from './namespaces.js';
import { parseAside } from './parse-aside.js';

export interface MetricName extends Namespace {
  readonly metric: string;
}

export interface QueryRequest extends MetricName {
  readonly queryString: string;
  /** What `from`, `to` and `filters` add to the statement. */
  readonly conditions: readonly Condition[];
}

const MAX_FILTERS = 256;
const COMPARATORS: readonly string[] = ['=', '<', '<=', '>', '>='];

export function metricNameIn(body: Members): MetricName {
  return { db: body.text('db'), namespace: body.text('namespace'), metric: body.text('metric') };
}

/** The body of `/query`, which is that of a subscription too. */
export function queryRequestIn(body: Members): QueryRequest {
  const filters = body.objects('filters');
  if (filters.length > MAX_FILTERS) body.refuse('filters', `may number ${MAX_FILTERS}`);
  const conditions = [...timeConditions(body), ...filters.map(conditionOf)];
  return { ...metricNameIn(body), queryString: body.text('queryString'), conditions };
}

export async function statementOf({ queryString, conditions }: QueryRequest, signal: AbortSignal): Promise<Statement> {
  try {
    const statement = await parseAside(queryString, signal);
    return statement.kind === 'write' ? statement : narrowed(statement, conditions);
  } catch (error) {
    throw error instanceof SqlError ? malformed(`the statement is invalid: ${error.message}`) : error;
  }
}

function timeConditions(body: Members): Condition[] {
  const field = 'timestamp';
  const [from, to] = ['from', 'to'].map((name) => {
    const ms = body.optionalInteger(name);
    return ms === undefined ? undefined : ({ kind: 'number', text: String(ms) } as const);
  });
  if (from && to) return [{ kind: 'range', field, from, to }];
  if (from) return [{ kind: 'compare', field, comparator: '>=', operand: from }];
  return to ? [{ kind: 'compare', field, comparator: '<=', operand: to }] : [];
}

function conditionOf(filter: Members): Condition {
  const field = filter.text('dimension');
  const operator = filter.text('operator').replaceAll(' ', '').toLowerCase();
  if (operator === 'isnull') return { kind: 'null', field };
  if (operator === 'isnotnull') return { kind: 'not', operand: { kind: 'null', field } };
  const operand = filter.optionalScalar('value') ?? filter.refuse('value', 'is missing');
  if (operator === 'like') return { kind: 'like', field, pattern: operand.text };
  if (COMPARATORS.includes(operator)) return { kind: 'compare', field, comparator: operator as Comparator, operand };
  return filter.refuse('operator', `must be one of ${COMPARATORS.join(', ')}, like, isnull and isnotnull`);
}
