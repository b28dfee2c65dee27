import { LosslessNumber, stringify } from 'lossless-json';
import { type Condition, type Operand, type Select, timeOf } from '../../sql/nsdb/statement-tree.js';
import type { Namespace } from './namespaces.js';

/** The `parsed` member of an answer: the query's tree, in NSDb's own layout. */
export function parsedJson(select: Select, { db, namespace }: Namespace, now: bigint): string {
  const { metric, distinct, fields, condition, groupBy, orderBy, since, limit } = select;
  const interval = groupBy && 'interval' in groupBy ? groupBy.interval : undefined;
  const byInterval = interval && { interval: interval.ms, quantity: interval.quantity, unitMeasure: interval.unit };
  return stringify({
    db,
    namespace,
    metric,
    distinct,
    fields: fields ? { fields } : {},
    condition: condition && { expression: expressionOf(condition, now) },
    groupBy: groupBy && 'tag' in groupBy ? { field: groupBy.tag } : byInterval,
    order: orderBy && { order_by: orderBy.field, direction: orderBy.descending ? 'desc' : 'asc' },
    gracePeriod: since && { timeMeasure: since.unit, quantity: since.quantity },
    limit: limit === undefined ? undefined : { value: limit },
  }) as string;
}

function expressionOf(condition: Condition, now: bigint): object {
  switch (condition.kind) {
    case 'not':
      return { expression: expressionOf(condition.operand, now), operator: 'not' };
    case 'and':
    case 'or': {
      const { kind: operator, left, right } = condition;
      return { expression1: expressionOf(left, now), operator, expression2: expressionOf(right, now) };
    }
    case 'null':
      return { dimension: condition.field, comparison: 'null' };
    case 'like':
      return { dimension: condition.field, comparison: 'like', value: condition.pattern };
    case 'range':
      return {
        dimension: condition.field,
        value1: operandOf(condition.from, now),
        value2: operandOf(condition.to, now),
      };
    case 'compare': {
      const operand = operandOf(condition.operand, now);
      const isBare = condition.comparator === '=' && condition.operand.kind !== 'relative';
      return { dimension: condition.field, comparison: condition.comparator, value: isBare ? operand.value : operand };
    }
  }
}

function operandOf(operand: Operand, now: bigint): { readonly value: unknown; readonly [more: string]: unknown } {
  if (operand.kind === 'relative') {
    const { sign, period } = operand;
    return { value: timeOf(operand, now), operator: sign, quantity: period.quantity, unitMeasure: period.unit };
  }
  const withoutLeadingZeros = operand.text.replace(/^(-?)0+(?=\d)/, '$1');
  return { value: operand.kind === 'number' ? new LosslessNumber(withoutLeadingZeros) : operand.text };
}
