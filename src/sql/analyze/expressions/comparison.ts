import { SqlError } from '../../../core/errors.js';
import * as types from '../../../core/types.js';
import { BIGINT, BOOL, type DataType, FLOAT, isBinary, isFloating, isText, spellType } from '../../../core/types.js';
import { bytesOfString } from '../../insert/values.js';
import type { Comparator } from '../../parse/query-tree.js';
import { anyOf, FALSE } from '../../plan/conditions.js';
import { constant, type Expr, isNullConstant, operation } from '../../plan/expr.js';
import type { Environment } from '../../plan/signature.js';
import { isRowless } from '../../plan/traverse.js';
import { asDouble } from './arithmetic.js';
import { castTo, commonType } from './common-type.js';
import { checkNotWholeJson, jsonAs } from './json.js';
import { geometryArgument, timestampConstant } from './literals.js';
import { unless } from './logic.js';

/** The operator that says the same with its operands swapped. */
export const MIRRORED: Readonly<Record<Comparator, Comparator>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export function comparison(operator: Comparator, left: Expr, right: Expr, environment: Environment): Expr {
  if (operator !== '=' && operator !== '<>' && [left, right].some(({ type }) => type.name === 'GEOMETRY')) {
    throw new SqlError('geometryOperator', 'geometries have no order: compare them with = or an ST_ function');
  }
  const operands = comparable(left, right, environment);
  return operands ? operation(operator, operands, BOOL) : FALSE;
}

export function isIn(operand: Expr, list: readonly Expr[], isNegated: boolean, environment: Environment): Expr {
  // The code is TDengine's.
  if (operand.type.name === 'JSON') throw new SqlError('internal', 'IN does not take JSON: write = … OR = …');
  // Values of different types may each need the operand in another type.
  const tests = new Map<string, Expr[]>();
  for (const value of list) {
    // Unlike `=`, IN reads a text as an integer even for an unsigned operand.
    const isDigits = types.isUnsigned(operand.type) && isText(value.type);
    const pair = comparable(operand, isDigits ? castTo(value, types.UBIGINT) : value, environment);
    if (pair === undefined) continue;
    const test = tests.get(pair[0].type.name);
    if (test) test.push(pair[1]);
    else tests.set(pair[0].type.name, [...pair]);
  }
  const test = tests.size > 0 ? anyOf([...tests.values()].map((args) => operation('in', args, BOOL))) : FALSE;
  return isNegated ? unless(test, [operand, ...list]) : test;
}

/** Two values in types of one kind, or nothing when one is NULL, which compares with no value. */
export function comparable(left: Expr, right: Expr, environment: Environment): readonly [Expr, Expr] | undefined {
  checkNotWholeJson(left);
  checkNotWholeJson(right);
  if ([left, right].some((value) => isNullConstant(value) || value.type.name === 'NULL')) return undefined;
  if (rankOf(left.type) >= rankOf(right.type)) return converted(left, right, environment);
  const [b, a] = converted(right, left, environment);
  return [a, b];
}

/** Of two operands, the one of the higher rank decides how they are compared. */
function rankOf(type: DataType): number {
  if (type.name === 'JSON') return 8;
  if (type.name === 'GEOMETRY') return 7;
  if (isBinary(type)) return 6;
  if (type.name === 'TIMESTAMP') return 5;
  if (type.name === 'DECIMAL') return 4;
  if (isFloating(type)) return 3;
  if (types.isInteger(type)) return 2;
  return type.name === 'BOOL' ? 1 : 0;
}

function converted(high: Expr, low: Expr, environment: Environment): readonly [Expr, Expr] {
  const { type } = high;
  if (type.name === 'JSON') return low.type.name === 'JSON' ? [high, low] : jsonAs(high, low);
  if (isBinary(type)) return [high, asBytes(low, type)];
  if (type.name === 'DECIMAL') return withDecimal(high, low);
  if (isText(type) || type.name === low.type.name) return [high, low];
  if (type.name === 'TIMESTAMP' && isText(low.type)) return [high, asTimestamp(low, environment)];
  if (isFloating(type) || isFloating(low.type)) return withFloat(high, low);
  if (type.name === 'BOOL') return [castTo(high, BIGINT), castTo(low, BIGINT)];
  if (types.isUnsigned(type) && isText(low.type)) return [asDouble(high), asDouble(low)];
  return [high, types.isInteger(low.type) ? low : castTo(low, BIGINT)];
}

function withFloat(a: Expr, b: Expr): readonly [Expr, Expr] {
  const [float, other] = isFloating(a.type) ? [a, b] : [b, a];
  const inOrder = (ofFloat: Expr, ofOther: Expr): readonly [Expr, Expr] =>
    float === a ? [ofFloat, ofOther] : [ofOther, ofFloat];
  const isWhole = types.isInteger(other.type) || other.type.name === 'TIMESTAMP';
  // A computed bound such as now - 60 * 1000 is a DOUBLE, and must still narrow a scan.
  if (isWhole && float.kind === 'constant' && Number.isSafeInteger(float.value)) {
    return inOrder(constant(BigInt(float.value as number), BIGINT), other);
  }
  if (isWhole && float.type.name === 'FLOAT') {
    const isKnown = other.kind === 'constant';
    return inOrder(float, isKnown ? constant(Math.fround(Number(other.value)), FLOAT) : castTo(other, FLOAT));
  }
  return [asDouble(a), asDouble(b)];
}

/** Exact where one DECIMAL can hold both. */
function withDecimal(exact: Expr, other: Expr): readonly [Expr, Expr] {
  const partner = other.kind === 'constant' ? writtenDecimal(other.digits ?? String(other.value)) : other;
  const isExact = partner && types.isNumeric(partner.type) && commonType([exact.type, partner.type]).name === 'DECIMAL';
  return isExact ? [exact, partner] : [asDouble(exact), asDouble(other)];
}

function writtenDecimal(written: string): Expr | undefined {
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(written) ?? [];
  if (whole === undefined || whole.length + fraction.length > types.MAX_DECIMAL_DIGITS) return undefined;
  return constant(written, types.decimal(whole.length + fraction.length, fraction.length));
}

function asTimestamp(text: Expr, environment: Environment): Expr {
  if (text.kind === 'constant') return timestampConstant(text.value as string, environment);
  if (isRowless(text)) return castTo(text, types.TIMESTAMP);
  const message = `a TIMESTAMP and a ${spellType(text.type)} column do not compare: CAST one of them`;
  throw new SqlError('cannotConvert', message);
}

function asBytes(value: Expr, type: DataType): Expr {
  if (value.type.name === type.name) return value;
  const written = value.kind === 'constant' && isText(value.type) ? (value.value as string) : undefined;
  if (type.name === 'GEOMETRY') {
    if (written !== undefined) return constant(geometryArgument(written), type);
  } else {
    if (isBinary(value.type)) return value;
    if (written !== undefined) return constant(bytesOfString(written), type);
    // Long enough for any characters, and never of length 0.
    if (isText(value.type)) return castTo(value, types.varbinary(types.NCHAR_BYTES * value.type.length + 1));
  }
  throw new SqlError('cannotConvert', `a ${type.name} and a ${value.type.name} do not compare`);
}
