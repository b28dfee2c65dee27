import { type BytesVector, type FixedVector, isNull, type Vector } from '../../../core/batch.js';
import { isFloating, isInteger, isText } from '../../../core/types.js';
import type { Comparator } from '../../../sql/parse/query-tree.js';
import { type Column, type Constant, type Expr, isOperation } from '../../../sql/plan/expr.js';
import { FLOAT_TOLERANCE } from '../../compile/expressions/operators.js';
import { type Frame, vectorIn } from './frame.js';
import { nearestDoubles } from './numbers.js';

// Conditions that compare a column with constants, and any AND, OR and NOT of them. As in `compile/`, a comparison with
// NULL is false. Any other condition is left to DuckDB.

/** By row: 1 where the condition holds, or else 0. */
export type Test = (frame: Frame) => Uint8Array;

/** The numbers from `low` to `high`; or with `isOutside`, all the others. */
interface Bounds {
  readonly low: number;
  readonly high: number;
  readonly isOutside: boolean;
}

const MAX_LISTED_TEXTS = 16;

export function testOf(condition: Expr): Test | undefined {
  if (condition.kind === 'constant') return ({ rowCount }) => new Uint8Array(rowCount).fill(condition.value ? 1 : 0);
  if (condition.kind !== 'operation') return undefined;
  if (isOperation(condition, 'and', 'or', 'not')) return combination(condition.operator, condition.args.map(testOf));

  const [subject, ...others] = condition.args;
  const column = columnIn(subject);
  const constants = others.filter((other): other is Constant => other.kind === 'constant' && other.value !== null);
  if (column === undefined || constants.length < others.length) return undefined;
  if (condition.operator === 'isNull') return (frame) => nullMarks(vectorIn(frame, column), frame.rowCount);
  if (!isOperation(condition, 'in', '=', '<>', '<', '<=', '>', '>=')) return undefined;

  const ofValues = isText(subject.type)
    ? textTest(condition.operator, constants)
    : numberTest(condition.operator, subject, constants);
  return ofValues && ((frame) => withoutNulls(ofValues(vectorIn(frame, column)), vectorIn(frame, column)));
}

/** A column, perhaps widened to DOUBLE. */
function columnIn(value: Expr): Column | undefined {
  if (value.kind === 'column') return value;
  if (!isOperation(value, 'cast') || value.type.name !== 'DOUBLE') return undefined;
  const [source] = value.args;
  return source.kind === 'column' && (isInteger(source.type) || isFloating(source.type)) ? source : undefined;
}

function combination(operator: 'and' | 'or' | 'not', parts: readonly (Test | undefined)[]): Test | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return (frame) => {
    const [marks, ...others] = parts.map((part) => part(frame));
    for (const other of others) {
      for (let row = 0; row < marks.length; row++) {
        marks[row] = operator === 'and' ? marks[row] & other[row] : marks[row] | other[row];
      }
    }
    if (operator === 'not') for (let row = 0; row < marks.length; row++) marks[row] ^= 1;
    return marks;
  };
}

function nullMarks({ validity }: Vector, rowCount: number): Uint8Array {
  const marks = new Uint8Array(rowCount);
  for (let row = 0; validity && row < rowCount; row++) marks[row] = Number(isNull(validity, row));
  return marks;
}

function withoutNulls(marks: Uint8Array, { validity }: Vector): Uint8Array {
  for (let row = 0; validity && row < marks.length; row++) if (isNull(validity, row)) marks[row] = 0;
  return marks;
}

type ValueTest = (vector: Vector) => Uint8Array;

function textTest(operator: Comparator | 'in', constants: readonly Constant[]): ValueTest | undefined {
  const isKnown = operator === '=' || operator === '<>' || operator === 'in';
  const areTexts = constants.every(({ type }) => isText(type));
  if (!isKnown || !areTexts || constants.length > MAX_LISTED_TEXTS) return undefined;
  const texts = constants.map(({ value }) => Buffer.from(value as string));
  return (vector) => {
    const marks = new Uint8Array((vector as BytesVector).offsets.length - 1);
    for (let row = 0; row < marks.length; row++) {
      const isListed = texts.some((text) => isTextAt(vector as BytesVector, row, text));
      marks[row] = Number(isListed !== (operator === '<>'));
    }
    return marks;
  };
}

function isTextAt({ offsets, bytes }: BytesVector, row: number, text: Buffer): boolean {
  const start = offsets[row];
  if (offsets[row + 1] - start !== text.length) return false;
  for (let at = 0; at < text.length; at++) if (bytes[start + at] !== text[at]) return false;
  return true;
}

/** A 64-bit integer may be rounded on its way to a double, but never across a constant that is a safe integer. */
function numberTest(
  operator: Comparator | 'in',
  { type }: Expr,
  constants: readonly Constant[],
): ValueTest | undefined {
  const isWhole = (of: Expr['type']): boolean => isInteger(of) || of.name === 'TIMESTAMP' || of.name === 'BOOL';
  const numbers = constants.map(({ value }) => Number(value));
  if (isFloating(type)) {
    const isKnown = operator !== 'in' && isFloating(constants[0].type) && Number.isFinite(numbers[0]);
    return isKnown ? boundsTest(boundsOf(operator, numbers[0], FLOAT_TOLERANCE)) : undefined;
  }
  const areWhole = isWhole(type) && constants.every((constant) => isWhole(constant.type));
  if (!areWhole || !numbers.every(Number.isSafeInteger)) return undefined;
  if (operator !== 'in') return boundsTest(boundsOf(operator, numbers[0], 0));
  const listed = new Set(numbers);
  return (vector) => Uint8Array.from(nearestDoubles(vector as FixedVector), (value) => Number(listed.has(value)));
}

function boundsOf(operator: Comparator, value: number, tolerance: number): Bounds {
  const low = operator === '<=' || operator === '>' ? -Infinity : value - tolerance;
  const high = operator === '>=' || operator === '<' ? Infinity : value + tolerance;
  return { low, high, isOutside: operator === '<>' || operator === '<' || operator === '>' };
}

function boundsTest({ low, high, isOutside }: Bounds): ValueTest {
  return (vector) => {
    const values = nearestDoubles(vector as FixedVector);
    const marks = new Uint8Array(values.length);
    for (let row = 0; row < marks.length; row++) {
      // As in DuckDB, NaN is the greatest number.
      const value = Number.isNaN(values[row]) ? Infinity : values[row];
      marks[row] = (value >= low && value <= high) === isOutside ? 0 : 1;
    }
    return marks;
  };
}
