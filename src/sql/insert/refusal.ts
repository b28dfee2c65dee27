import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import { isString, type Literal } from './literal.js';

export function badValue(reason: string): SqlError {
  return new SqlError('invalidInsert', reason);
}

/** Puts a place, such as "column `a` in row 2 of `t`", before the reason for which a value was refused. */
export function refusedAt(place: string, error: unknown, literal?: Literal): unknown {
  if (!(error instanceof SqlError)) return error;
  const value = literal === undefined ? 'the value' : spell(literal);
  return new SqlError(error.code, `${place} cannot take ${value}: ${error.message}`, literal?.start);
}

function spell(literal: Literal): string {
  const { text, shift } = literal;
  const shortened = excerptOf(text);
  const base = isString(literal) ? `'${shortened}'` : shortened;
  if (shift === undefined) return base;
  return shift.count < 0n ? `${base} - ${-shift.count}${shift.unit}` : `${base} + ${shift.count}${shift.unit}`;
}
