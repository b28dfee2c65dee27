import { DateTime } from 'luxon';
import { SqlError } from '../../../core/errors.js';
import { monthsOf } from '../../../core/time/duration.js';
import { floorDivide, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import * as types from '../../../core/types.js';
import { BIGINT, type DataType, DOUBLE, isInteger, isText, spellType, TIMESTAMP } from '../../../core/types.js';
import type { ArithmeticOperator } from '../../parse/query-tree.js';
import { constant, type Expr, isNullConstant, operation } from '../../plan/expr.js';
import type { Environment } from '../../plan/signature.js';
import { asDecimal, castTo } from './common-type.js';
import { jsonAsNumber } from './json.js';
import { timestampConstant } from './literals.js';

const isTimestamp = (value: Expr): boolean => value.type.name === 'TIMESTAMP';
const isWhole = ({ type }: Expr): boolean => isInteger(type) || type.name === 'BOOL' || type.name === 'NULL';

export function negation(operand: Expr): Expr {
  if (isText(operand.type) || types.isBinary(operand.type) || operand.type.name === 'JSON') {
    throw refusal(`a ${spellType(operand.type)} has no sign`);
  }
  if (operand.type.name === 'DECIMAL') return operation('negate', [operand], operand.type);
  return operation('negate', [asDouble(operand)], DOUBLE);
}

export function arithmetic(operator: ArithmeticOperator, left: Expr, right: Expr, environment: Environment): Expr {
  const bytes = [left, right].find((operand) => types.isBinary(operand.type));
  if (bytes) throw refusal(`${operator} does not take a ${bytes.type.name}`);
  if (operator === '&' || operator === '|') {
    const integers = [left, right].map((operand) => castTo(jsonAsNumber(operand), BIGINT));
    return operation(operator, integers, BIGINT);
  }
  const isShift = operator === '+' || operator === '-';
  if (isShift && right.kind === 'constant' && right.duration && left.kind === 'constant' && isText(left.type)) {
    return shift(operator, timestampConstant(left.value as string, environment), right, environment);
  }
  if (isTimestamp(left) || isTimestamp(right)) {
    const [time, other] = isTimestamp(left) ? [left, right] : [right, left];
    if (isTimestamp(other) && operator === '-') return operation('-', [left, right], BIGINT);
    if (isTimestamp(other) || isText(other.type)) {
      throw refusal(`a TIMESTAMP ${operator} a ${other.type.name} has no meaning: add a duration, as in ts + 1h`);
    }
    if (isShift && isWhole(other)) {
      const isTimeFirst = time === left || operator === '+';
      if (isTimeFirst) return shift(operator, time, other, environment);
      return operation('-', [castTo(left, BIGINT), right], TIMESTAMP);
    }
  }
  const exactType = decimalResult(operator, left.type, right.type);
  if (exactType) return operation(operator, [left, right], exactType);
  return doubleArithmetic(operator, asDouble(left), asDouble(right));
}

/** A constant stays a constant, so that a time range made of it can narrow a scan. */
export function asDouble(value: Expr): Expr {
  if (value.kind !== 'constant' || !['number', 'bigint', 'boolean'].includes(typeof value.value)) {
    return castTo(jsonAsNumber(value), DOUBLE);
  }
  return constant(Number(value.value), DOUBLE);
}

const CALCULATIONS: Readonly<Partial<Record<ArithmeticOperator, (a: number, b: number) => number>>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a - Math.trunc(a / b) * b,
};

function doubleArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr {
  if (isNullConstant(left) || isNullConstant(right)) return constant(null, DOUBLE);
  if (left.kind === 'constant' && right.kind === 'constant') {
    const value = CALCULATIONS[operator]?.(left.value as number, right.value as number);
    if (value !== undefined && Number.isFinite(value)) return constant(value, DOUBLE);
  }
  return operation(operator, [left, right], DOUBLE);
}

function shift(operator: '+' | '-', time: Expr, amount: Expr, environment: Environment): Expr {
  if (isNullConstant(time) || isNullConstant(amount)) return constant(null, TIMESTAMP);
  if (amount.kind !== 'constant') return operation(operator, [time, castTo(amount, BIGINT)], TIMESTAMP);

  const sign = operator === '+' ? 1n : -1n;
  const months = amount.duration && monthsOf(amount.duration);
  const count = BigInt.asIntN(64, sign * (months ?? BigInt(amount.value as bigint)));
  if (time.kind !== 'constant') {
    return operation(months === undefined ? '+' : 'addMonths', [time, constant(count, BIGINT)], TIMESTAMP);
  }
  const ticks = time.value as bigint;
  const moved = months === undefined ? ticks + count : addMonths(ticks, count, environment);
  return constant(BigInt.asIntN(64, moved), TIMESTAMP);
}

function addMonths(ticks: bigint, months: bigint, { precision, zone }: Environment): bigint {
  const perSecond = TICKS_PER_SECOND[precision];
  const seconds = Number(floorDivide(ticks, perSecond));
  const wallClock = DateTime.fromSeconds(seconds + zone.offsetAt(seconds), { zone: 'utc' });
  const local = wallClock.plus({ months: Number(months) });
  if (!local.isValid) throw new SqlError('invalidTimestamp', 'the result lies beyond the calendar');
  return ticks + BigInt(zone.instantOf(local.toSeconds()) - seconds) * perSecond;
}

/** Sums and products of DECIMALs and integers are exact while they fit 38 digits. */
function decimalResult(operator: ArithmeticOperator, left: DataType, right: DataType): DataType | undefined {
  const both = [left, right];
  const isExact = both.every((type) => type.name === 'DECIMAL' || isInteger(type));
  const hasDecimal = both.some((type) => type.name === 'DECIMAL');
  if (!isExact || !hasDecimal || operator === '/' || operator === '%') return undefined;

  const [a, b] = both.map(asDecimal);
  const scale = operator === '*' ? a.scale + b.scale : Math.max(a.scale, b.scale);
  if (scale > types.MAX_DECIMAL_DIGITS) return undefined;
  const digits = operator === '*' ? a.digits + b.digits : scale + Math.max(a.digits - a.scale, b.digits - b.scale);
  // One more digit takes a carry.
  return types.decimal(Math.min(digits + 1, types.MAX_DECIMAL_DIGITS), scale);
}

function refusal(message: string): SqlError {
  return new SqlError('invalidOperation', message);
}
