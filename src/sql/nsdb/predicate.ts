import { SqlError } from '../../core/errors.js';
import { isNumeric, isText } from '../../core/types.js';
import { type Field, fieldNamed, type Metric, ticksOf } from './metric.js';
import { type Comparator, type Condition, type Operand, timeOf } from './statement-tree.js';

/** What a field's cells are compared with. A time is in the metric's ticks. */
export type Constant = bigint | number | string;

export type Test = { readonly field: Field } & (
  | { readonly kind: 'compare'; readonly comparator: Comparator; readonly value: Constant }
  | { readonly kind: 'like'; readonly pattern: string }
  | { readonly kind: 'null' }
);

/** A condition on a metric's fields. It is true or false: a record that lacks a field fails every test but `null`. */
export type Predicate =
  (Test & { readonly negated: boolean }) | { readonly kind: 'and' | 'or'; readonly operands: readonly Predicate[] };

export const WILDCARD = '$';
const INTEGER = /^-?\d{1,19}$/;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** Checks a condition against a metric. `now` is in milliseconds. */
export function bindCondition(condition: Condition, metric: Metric, now: bigint, negated = false): Predicate {
  const bind = (part: Condition): Predicate => bindCondition(part, metric, now, negated);
  switch (condition.kind) {
    case 'not':
      return bindCondition(condition.operand, metric, now, !negated);
    case 'and':
    case 'or':
      return junction(condition.kind, [bind(condition.left), bind(condition.right)], negated);
    case 'range': {
      const { field, from, to } = condition;
      const lower = bind({ kind: 'compare', field, comparator: '>=', operand: from });
      return junction('and', [lower, bind({ kind: 'compare', field, comparator: '<=', operand: to })], negated);
    }
    case 'null':
      return { kind: 'null', field: fieldNamed(metric, condition.field), negated };
    case 'like': {
      const field = fieldNamed(metric, condition.field);
      if (!isText(field.type)) throw misfit(field, 'LIKE');
      if (condition.pattern.includes('\\')) throw new SqlError('wrongValueType', 'a pattern cannot hold a backslash');
      return { kind: 'like', field, pattern: condition.pattern, negated };
    }
    case 'compare': {
      const field = fieldNamed(metric, condition.field);
      const value = constantOf(condition.operand, field, condition.comparator, now);
      if (field.type.name !== 'TIMESTAMP') {
        return { kind: 'compare', field, comparator: condition.comparator, value, negated };
      }
      return comparedInTime({ field, negated }, condition.comparator, value as bigint, metric);
    }
  }
}

/** Under NOT, AND and OR change places. */
function junction(written: 'and' | 'or', operands: readonly Predicate[], negated: boolean): Predicate {
  const kind = (written === 'and') === negated ? 'or' : 'and';
  return { kind, operands: operands.flatMap((operand) => (operand.kind === kind ? operand.operands : [operand])) };
}

/** A record's time is its millisecond, which may span many ticks. */
function comparedInTime(
  test: { field: Field; negated: boolean },
  comparator: Comparator,
  ms: bigint,
  metric: Metric,
): Predicate {
  const against = (side: Comparator, boundaryMs: bigint): Predicate => {
    return { ...test, kind: 'compare', comparator: side, value: ticksOf(boundaryMs, metric) };
  };
  if (comparator === '=') return junction('and', [against('>=', ms), against('<', ms + 1n)], test.negated);
  const boundary = comparator === '>' || comparator === '<=' ? ms + 1n : ms;
  return against(comparator.startsWith('>') ? '>=' : '<', boundary);
}

function constantOf(operand: Operand, field: Field, comparator: Comparator, now: bigint): Constant {
  const { type } = field;
  const text = operand.kind === 'relative' ? String(timeOf(operand, now)) : operand.text;
  if (isText(type)) {
    if (comparator !== '=' || operand.kind === 'relative') throw misfit(field, `${comparator} ${text}`);
    return text;
  }
  if (type.name === 'BOOL' && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true' ? 1n : 0n;
  const isTime = type.name === 'TIMESTAMP';
  if (INTEGER.test(text) && (isTime || isNumeric(type))) return BigInt(text);
  if (NUMBER.test(text) && isNumeric(type) && Number.isFinite(Number(text))) return Number(text);
  throw misfit(field, `${comparator} ${text}`);
}

function misfit({ name, type }: Field, test: string): SqlError {
  return new SqlError('wrongValueType', `field ${name} is a ${type.name}, and cannot be tested with ${test}`);
}

/** The first tick that a record can have, and the tick after the last, as far as the predicate's ANDs tell. */
export function timeRangeOf(predicate: Predicate | undefined): { start?: bigint; end?: bigint } {
  const range: { start?: bigint; end?: bigint } = {};
  for (const test of predicate?.kind === 'and' ? predicate.operands : [predicate]) {
    if (test?.kind !== 'compare' || test.field.role !== 'timestamp') continue;
    const ticks = test.value as bigint;
    const isStart = (test.comparator === '>=') !== test.negated;
    if (isStart && (range.start === undefined || ticks > range.start)) range.start = ticks;
    if (!isStart && (range.end === undefined || ticks < range.end)) range.end = ticks;
  }
  return range;
}
