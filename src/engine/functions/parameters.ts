import { SqlError } from '../../core/errors.js';
import { ticksOf } from '../../core/time/duration.js';
import type { Precision } from '../../core/time/precision.js';
import { type DataType, isInteger, isNumeric, isText } from '../../core/types.js';
import type { Constant, Expr } from '../../sql/plan/expr.js';
import type { Parameter, TypeClass } from '../../sql/plan/signature.js';

// The vocabulary of `takes` and `returns`.

/** A bare NULL belongs to every class. */
export function typeClass(description: string, includes: (type: DataType) => boolean): TypeClass {
  return { description, includes: (type) => type.name === 'NULL' || includes(type) };
}

/** The class without the bare NULL, which some of TDengine's functions refuse. */
export function typed({ description, includes }: TypeClass): TypeClass {
  return { description, includes: (type) => type.name !== 'NULL' && includes(type) };
}

export const ANY = typeClass('a value', () => true);
export const NUMBER = typeClass('a number', isNumeric);
export const INTEGER = typeClass('an integer', isInteger);
export const TEXT = typeClass('text', isText);

export const parameter = (name: string, accepts: TypeClass): Parameter => ({ name, accepts });
export const fixed = (name: string, accepts: TypeClass): Parameter => ({ name, accepts, constant: true });
export const optional = (base: Parameter): Parameter => ({ ...base, occurs: 'optional' });
export const many = (base: Parameter): Parameter => ({ ...base, occurs: 'many' });
export const anyNumberOf = (base: Parameter): Parameter => ({ ...base, occurs: 'any' });

export const always = (type: DataType) => (): DataType => type;
export const sameAsFirst = ([first]: readonly Expr[]): DataType => first.type;

/** The value of a `fixed` parameter that must lie within limits. */
export function numberWithin(arg: Expr, name: string, min: number, max: number): number {
  const { value } = arg as Constant;
  if (value !== null && Number(value) >= min && Number(value) <= max) return Number(value);
  throw new SqlError('argumentRange', `${name} must be from ${min} to ${max}, not ${value}`);
}

/** The value of a `fixed` parameter that must be one of a few, in small letters. */
export function oneOf(arg: Expr, name: string, choices: readonly string[]): string {
  const value = String((arg as Constant).value).toLowerCase();
  if (choices.includes(value)) return value;
  throw new SqlError('argumentValue', `${name} must be one of ${choices.join(', ')}, not ${value}`);
}

/** The ticks in a unit of time, which is written as one of it: `1s`. */
export function timeUnit({ duration }: Constant, precision: Precision): bigint {
  const ticks = duration?.count === 1n ? ticksOf(duration, precision) : undefined;
  if (ticks === undefined) throw new SqlError('invalidTimeUnit', 'the unit must be 1b, 1u, 1a, 1s, 1m, 1h, 1d or 1w');
  if (ticks > 0n) return ticks;
  throw new SqlError('timeUnitTooSmall', `the unit 1${duration?.unit} is finer than the database's ${precision}`);
}
